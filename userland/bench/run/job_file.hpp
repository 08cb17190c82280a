// SPDX-License-Identifier: MIT
#pragma once

#include "bench/run/job.hpp"

namespace wfq::bench {

inline constexpr std::size_t max_job_file_bytes = 64 << 10U;
inline constexpr std::size_t max_jobs = 64;

/// Reads fio's job file format. A comment `# wfq: weight=N target sporadic` speaks of the section
/// that it lies in or directly above. One that could mean either is refused.
std::vector<Job> parse_jobs(std::string_view text, const std::string& file_name);

}  // namespace wfq::bench
