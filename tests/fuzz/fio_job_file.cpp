// SPDX-License-Identifier: MIT
// links: wfq_bench
#include "bench/run/job_file.hpp"
#include "system/error.hpp"

#include <cstdint>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        for (const auto& job :
             wfq::bench::parse_jobs({reinterpret_cast<const char*>(data), size}, "")) {
            // Nothing may start a line or a section of its own in the file that fio is given.
            if (job.signature().find_first_of("\r\n[$") != std::string::npos) {
                std::abort();
            }
        }
    } catch (const wfq::Error&) {
    }
    return 0;
}
