// SPDX-License-Identifier: MIT
// links: wfq_control
#include "ctl/control/config.hpp"
#include "system/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string_view text{reinterpret_cast<const char*>(data), size};
    try {
        wfq::control::parse_config(text, "fuzz", wfq::Disks{"/nonexistent"});
    } catch (const wfq::Error&) {
    }
    return 0;
}
