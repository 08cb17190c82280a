// SPDX-License-Identifier: MIT
#pragma once

#include "system/machine.hpp"
#include "system/units.hpp"

namespace wfq::weights {

/// Runs `command` in a new group below `parent`, passing signals on to it. Whatever it leaves
/// running is killed with the group. Returns its exit status, as a shell gives it.
int run_weighted(const Machine& machine, const Cgroup& parent, const std::vector<Disk>& disks,
                 Weight weight, const std::vector<std::string>& command);

}  // namespace wfq::weights
