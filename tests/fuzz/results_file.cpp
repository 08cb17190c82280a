// SPDX-License-Identifier: MIT
// links: wfq_results
#include "results/file.hpp"
#include "system/error.hpp"

#include <cstdint>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        wfq::results::parse({reinterpret_cast<const char*>(data), size});
    } catch (const wfq::Error&) {
    }
    return 0;
}
