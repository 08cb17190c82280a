// SPDX-License-Identifier: MIT
// Runs groups together and alone, and scores them as the benchmark does.
#pragma once

#include "simulator/simulation.hpp"

#include <string>
#include <vector>

namespace wfq::simulator {

/// A group with one task.
struct Member {
    unsigned weight;
    Job job;
};

struct Mix {
    std::string name;
    std::vector<Member> members;
};

struct Score {
    double worst_guarantee = 1e9, use = 0, total_mbps = 0;
    std::vector<double> guarantees, longest_waits_ms;
};

/// Called before the run, to change settings or to trace.
using Prepare = std::function<void(Simulation&)>;

/// What `job` gets with no scheduler and no company.
double alone_mbps(const Disk& disk, const Job& job);

/// The window is `windows` times the usual one.
Score score(const Disk& disk, const std::vector<Member>& members, const Prepare& prepare = {},
            unsigned windows = 1);

/// The benchmark's workloads but the sporadic ones, and mixes that real disks make hard.
const std::vector<Mix>& standard_mixes();

}  // namespace wfq::simulator
