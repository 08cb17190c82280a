// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/usage/processes.hpp"
#include "ctl/usage/usage.hpp"
#include "probes/traffic.hpp"

/// Why a group's I/O is slow: observe() watches, explain() reasons, and narrate() words it.
namespace wfq::why {

struct Observation {
    usage::Interval interval;
    /// None without the privileges for the probes.
    std::optional<probes::Snapshot> traffic = std::nullopt;
    /// Whether the latencies in `traffic` include waits for tags already.
    bool has_tag_waits = true;
    usage::Processes processes = {};
    /// The part of the time for which some thread of the group slept uninterruptibly. Unlike
    /// pressure, that covers waits for locks and for the journal.
    double blocked = 0;
    /// The kernel function in which its threads slept most often, if that is known.
    std::string blocked_in = {};
};

Observation observe(const Machine& machine, const Cgroup& group, Duration length);

}  // namespace wfq::why
