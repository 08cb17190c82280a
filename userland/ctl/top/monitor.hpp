// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/top/frame.hpp"
#include "system/machine.hpp"

namespace wfq::top {

/// Measures the machine, interval by interval.
class Monitor {
public:
    /// With no disks given: those that use wfq, and any other while it sees I/O.
    Monitor(Machine machine, std::vector<Disk> disks, bool with_processes);

    /// Ends the interval that began at the last call, or at the start.
    const Frame& sample();

private:
    void forget_removed_groups();

    Machine machine_;
    std::vector<Disk> disks_;
    probes::Probes probes_;
    weights::Hierarchy nodes_;
    std::optional<usage::ProcessMeter> processes_;
    probes::Snapshot totals_;
    std::chrono::steady_clock::time_point sampled_at_;
    Frame frame_;
};

}  // namespace wfq::top
