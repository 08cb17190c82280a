// SPDX-License-Identifier: MIT
#include "fixture.hpp"

namespace wfq::spread {
namespace {

TEST(SpreadLayout, EveryChangedOrCutRecordIsRefused) {
    const StoredFile file{17, 18, Bytes{5000}, "a name\nwith a line"};
    const std::string text = encode(file);
    EXPECT_EQ(decode_manifest(text), file);
    for (std::size_t at = 0; at < text.size(); ++at) {
        std::string changed = text;
        changed[at] ^= 1;
        EXPECT_THROW(decode_manifest(changed), Error) << at;
        EXPECT_THROW(decode_manifest(text.substr(0, at)), Error) << at;
    }
}

// Existing stores depend on these; a change here needs a new layout_version.
TEST(SpreadLayout, VersionOneIsFixed) {
    EXPECT_EQ(encode(Marker{{7, 4, Bytes{4096}}, 2}),
              "wfq-spread-target 1 7 4 4096 2\n18df84b10617c3c5\n");
    EXPECT_EQ(object_name({17, 3, checksum_of(17, 3, "bytes")}), "3-374fc8330cdab287");
    EXPECT_EQ((Geometry{7, 61, Bytes{4096}}.home(17, 3)), 51);
}

}  // namespace
}  // namespace wfq::spread
