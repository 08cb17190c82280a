// SPDX-License-Identifier: MIT
#pragma once

#include "system/units.hpp"

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace wfq::bench {

/// One section of a fio job file, which gets a cgroup and a file of its own.
struct Job {
    std::string name;
    /// Only those that shape the I/O: where and for how long is the benchmark's business.
    std::map<std::string, std::string> options{};
    std::optional<Weight> weight = std::nullopt;
    bool target = false;
    bool sporadic = false;

    /// Checks an option of a job file, under any of fio's names for it. Those that could reach
    /// another file or run a command are dropped or refused.
    void set_option(std::string option, const std::string& value);

    [[nodiscard]] bool writes() const;
    [[nodiscard]] bool direct() const;
    [[nodiscard]] bool writes_back() const { return writes() && !direct(); }
    /// How many processes run it.
    [[nodiscard]] std::uint64_t copies() const;
    /// The most requests that it has outstanding.
    [[nodiscard]] std::uint64_t depth() const;
    /// The options as one line. Jobs that share it need be measured alone only once.
    [[nodiscard]] std::string signature() const;
    /// The signature, then what a `wfq:` comment would say of it.
    [[nodiscard]] std::string description() const;
    /// The options as lines of a job file.
    [[nodiscard]] std::string option_lines() const;
};

struct Workload {
    std::string name;
    std::vector<Job> jobs;

    [[nodiscard]] bool writes() const;
    /// Only the built-in ones have a slash in their names.
    [[nodiscard]] bool is_users_own() const { return name.find('/') == std::string::npos; }
};

}  // namespace wfq::bench
