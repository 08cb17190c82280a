// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/usage/limits.hpp"
#include "ctl/why/observation.hpp"

namespace wfq::why {

/// Another group that used a disk, by its own I/O.
struct Taker {
    std::size_t node = 0;
    double got = 0;
    Rate rate = {};
    /// Its busiest.
    std::vector<usage::ProcessIo> processes = {};
};

/// Parts of the interval, from 0 to 1, for which the group had a request in each place. They
/// overlap when it has several requests. For a parent, each is that of the member with the most.
struct Waits {
    /// None without the probes.
    std::optional<double> device = std::nullopt;
    /// In the scheduler, for any reason.
    double held = 0;
    /// By usage::holds; all 0 if the scheduler gives no reasons.
    std::array<double, usage::holds.size()> held_for = {};
    double tags = 0;
};

struct DiskAnswer {
    Disk disk;
    bool uses_wfq = false;
    bool was_used = false;
    Rate rate = {};
    double iops = 0;
    /// Under another scheduler, `got` is by bytes and nothing is owed.
    usage::Standing standing = {};
    Waits waits = {};
    /// Of a request: the means before its issue and after, and the 99th percentile of both.
    std::optional<Duration> mean_in_scheduler = std::nullopt;
    std::optional<Duration> mean_in_device = std::nullopt;
    std::optional<Duration> p99 = std::nullopt;
    /// The greatest first.
    std::vector<Taker> takers = {};
};

struct Advice {
    /// A name for scripts, such as "weight".
    std::string cause;
    std::string text;
    /// Empty unless one shell command will do.
    std::string command = {};
};

struct Answer {
    /// The group that was asked about or, if it has no io controller, the ancestor that stands in.
    std::size_t node = 0;
    std::optional<double> pressure = std::nullopt;
    std::vector<DiskAnswer> disks = {};
    std::vector<usage::ReachedLimit> limits = {};
    /// The parts of the interval that its own requests do not explain: spent behind one of
    /// `limits`, or else blocked on something that is not its own I/O. None without the probes.
    double throttled = 0;
    std::optional<double> blocked_elsewhere = std::nullopt;
    /// The most useful first; never empty.
    std::vector<Advice> advice = {};
};

/// Covers those of `disks` that the group used or, if it used none, those that others did.
Answer explain(const Observation& seen, const Cgroup& group, const std::vector<Disk>& disks);

/// The answer in plain sentences, a line to each string.
std::vector<std::string> narrate(const Observation& seen, const Answer& answer);

}  // namespace wfq::why
