// SPDX-License-Identifier: MIT
// links: wfq_spread
#include "spread/records.hpp"
#include "system/error.hpp"

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace wfq::spread;
    const std::string_view text(reinterpret_cast<const char*>(data), size);
    const Geometry geometry{1, 4, min_object_size};
    parse_object_name(text);
    parse_parcel_id(text);
    try {
        const Manifest named{{1, 2, wfq::Bytes{3}}, {{std::string(text)}, {"next"}}};
        if (decode_manifest(encode(named), geometry) != named) {
            std::abort();
        }
        if (size % 2 == 0) {
            decode_manifest(text, geometry);
        } else {
            decode_marker(text);
        }
    } catch (const wfq::Error&) {
        return 0;
    }
    return 0;
}
