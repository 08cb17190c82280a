// SPDX-License-Identifier: MIT
#pragma once

#include "system/units.hpp"

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace wfq::bench {

inline constexpr std::size_t max_job_file_bytes = 64 << 10U;
inline constexpr std::size_t max_jobs = 64;

/// One section of a fio job file, which gets a cgroup and a file of its own.
struct Job {
    std::string name;
    /// Only those that shape the I/O: where and for how long is the benchmark's business.
    std::map<std::string, std::string> options{};
    std::optional<Weight> weight = std::nullopt;
    bool target = false;
    bool sporadic = false;

    [[nodiscard]] bool writes() const;
    [[nodiscard]] bool direct() const;
    [[nodiscard]] bool writes_back() const { return writes() && !direct(); }
    /// How many processes run it.
    [[nodiscard]] std::uint64_t copies() const;
    /// The most requests that it has outstanding.
    [[nodiscard]] std::uint64_t depth() const;
    /// The options as one line. Jobs that share it need be measured alone only once.
    [[nodiscard]] std::string signature() const;
};

struct Workload {
    std::string name;
    std::vector<Job> jobs;

    [[nodiscard]] bool writes() const;
};

/// Reads fio's job file format, in which a comment `# wfq: weight=N target sporadic` speaks of its
/// section. Options that could reach another file or run a command are dropped or refused.
std::vector<Job> parse_jobs(std::string_view text, const std::string& file_name);

}  // namespace wfq::bench
