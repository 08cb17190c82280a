// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/control/goal.hpp"
#include "system/machine.hpp"

namespace wfq::control {

struct GoalStatus {
    /// As the configuration has it.
    std::string name;
    /// The disks' names; empty for every disk.
    std::string disk;
    /// The cgroup's path; empty while there is none.
    std::string group;
    Goal goal;
    GoalState state = GoalState::no_group;
    Weight weight;
    /// What the group got in the last second, in the terms of a goal.
    Goal got;
};

/// "20.0 MB/s, p99 2.00 ms"
std::string to_string(const Goal& goal);

/// What a running daemon tells other commands, through a file in the state folder.
struct Status {
    pid_t pid = 0;
    std::vector<GoalStatus> goals;
};

std::string to_json(const Status& status);
void publish_status(const Machine& machine, const Status& status);
void withdraw_status(const Machine& machine);
/// None if no daemon runs.
std::optional<Status> read_status(const Machine& machine);

}  // namespace wfq::control
