// SPDX-License-Identifier: MIT
// links: wfq_system
#include "system/units.hpp"
#include "system/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string_view text{reinterpret_cast<const char*>(data), size};
    const auto round_trip = [&](auto parse) {
        try {
            wfq::to_string(parse(text));
        } catch (const wfq::Error&) {
        }
    };
    round_trip(wfq::parse_bytes);
    round_trip(wfq::parse_rate);
    round_trip(wfq::parse_duration);
    round_trip(wfq::parse_weight);
    return 0;
}
