// SPDX-License-Identifier: MIT
#pragma once

#include "bench/run/settings.hpp"
#include "system/cgroup.hpp"
#include "system/disk.hpp"
#include "system/signals.hpp"

#include <span>

namespace wfq::bench {

/// A way of controlling I/O: a scheduler, and the file that it reads in each cgroup.
struct Policy {
    std::string_view name;
    std::string_view scheduler;
    std::string_view file{};

    [[nodiscard]] bool has_weights() const { return file.ends_with("weight"); }
    [[nodiscard]] bool is_cost() const { return name.starts_with("io.cost"); }
    [[nodiscard]] bool needs_disk_figures() const { return name == "io.cost-measured"; }
    /// Whether it adapts to the disk, and so does worse just after it is selected.
    [[nodiscard]] bool learns() const { return name == "io.cost" || name == "wfq"; }
};

inline constexpr Policy no_policy{"none", "none"};

/// bfq with its heuristics for interactive programs, as it is unless somebody turns them off.
inline constexpr std::string_view bfq_low_latency = "bfq-low-latency";

/// Those named, or else all; then the further elevators, whose names point into `settings`.
std::vector<Policy> find_policies(const Settings& settings);

struct Member {
    Cgroup group;
    Role role;
    Weight weight;
};

/// Puts one policy at a time in charge of a disk. The journal restores what was there before.
class Switchboard {
public:
    Switchboard(Disk disk, Cgroup root, const Settings& settings, Signals& signals);

    /// Why the policy cannot be used, if so. `sample` is any group with the io controller.
    std::optional<std::string> obstacle(const Policy& policy, const Cgroup& sample);

    /// False if it was in charge already.
    bool select(const Policy& policy, const std::map<std::string, double>& disk_figures);

    /// Gives each group its weight or limit. `target_latency` is what io.latency aims for. With
    /// `unreachable_limits`, io.max and io.cost do their accounting but hold nothing back.
    void assign(std::span<const Member> members, Duration target_latency, bool unreachable_limits);
    /// Under wfq, sets strict_guarantees, or puts it back. Other policies have no such switch.
    void enforce_always(bool always);
    /// Lifts the limits, so that what is left of the jobs' I/O drains at once.
    void release(std::span<const Member> members);

private:
    void set_cost(const Policy& policy, const std::map<std::string, double>& disk_figures);
    void write_line(const Cgroup& group, std::string_view file, const std::string& words) const;

    Disk disk_;
    Cgroup root_;
    const Settings& settings_;
    Signals& signals_;
    Policy current_;  ///< Has no name until one is selected.
};

}  // namespace wfq::bench
