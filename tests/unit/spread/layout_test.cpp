// SPDX-License-Identifier: MIT
#include "fixture.hpp"
#include "spread/records.hpp"

namespace wfq::spread {
namespace {

const Geometry four_targets{7, 4, Bytes{4096}};

TEST(SpreadLayout, EveryChangedOrCutRecordIsRefused) {
    const Manifest manifest{{17, 18, Bytes{5000}, ~TargetMask{0}},
                            {{"a name\nwith a line ", EntryKind::file, Bytes{}, Bytes{4990}},
                             {"b", EntryKind::link, Bytes{4990}, Bytes{10}, {{0777, -5, 6}}}}};
    const std::string text = encode(manifest);
    EXPECT_EQ(decode_manifest(text, four_targets), manifest);
    for (std::size_t at = 0; at < text.size(); ++at) {
        std::string changed = text;
        changed[at] ^= 1;
        EXPECT_THROW(decode_manifest(changed, four_targets), Error) << at;
        EXPECT_THROW(decode_manifest(text.substr(0, at), four_targets), Error) << at;
    }
}

// Existing stores depend on these; a change here needs a new record_version.
TEST(SpreadLayout, TheFormatsAreFixed) {
    EXPECT_EQ(decode_marker("wfq-spread-target 1 7 4 4096 2\n18df84b10617c3c5\n"),
              (Marker{four_targets, 2, Roster::first(4)}));
    EXPECT_THAT(encode(Marker{four_targets, 2, {9, {1, 0, 1, 1, 8}}}),
                testing::StartsWith("wfq-spread-target 2 7 4 4096 2 9 1 0 1 1 8\n"));
    EXPECT_THAT(encode(Manifest{{17, 18, Bytes{5}, 11},
                                {{"d", EntryKind::folder, {}, {}, {{0700, 3, 4}}},
                                 {"d/f", EntryKind::file, {}, Bytes{5}}}}),
                testing::StartsWith(
                    "wfq-spread-file 2 17 18 5 11\n1 0 0 448 3 4 1 d\n0 0 5 -1 0 0 3 d/f\n"));
    EXPECT_EQ(object_name({17, 3, checksum_of(17, 3, "bytes")}), "3-374fc8330cdab287");
    EXPECT_EQ((Parcel{.id = 17, .stripe = mask_of_first(61)}.home(3)), 51);
}

TEST(SpreadLayout, HomesRotateOverTheStripe) {
    const Parcel parcel{.id = 17, .stripe = mask_of(1) | mask_of(5) | mask_of(63)};
    EXPECT_THAT((std::set{parcel.home(0), parcel.home(1), parcel.home(2)}), ElementsAre(1, 5, 63));
}

}  // namespace
}  // namespace wfq::spread
