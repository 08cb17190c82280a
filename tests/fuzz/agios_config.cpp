// SPDX-License-Identifier: MIT
// links: wfq_agios_config
#include "libwfq/agios/config.hpp"
#include "system/error.hpp"

// libconfig 1.5 does not free the text of a token at which it finds a syntax error.
extern "C" const char* __lsan_default_suppressions() {
    return "leak:libconfig\n";
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string text(data, data + size);
    try {
        wfq::agios::parse_weights(text, 3);
    } catch (const wfq::Error&) {
    }
    try {
        wfq::agios::parse_config(text);
    } catch (const wfq::Error&) {
    }
    return 0;
}
