// SPDX-License-Identifier: MIT
#pragma once

#include "system/machine.hpp"
#include "system/units.hpp"

namespace wfq::weights {

/// The limits, as "memory.max of /a (1073741824)", that bind `from` but not a new child of `to`.
std::vector<std::string> limits_left_behind(const Cgroup& from, const Cgroup& to);

/// Runs `command` in a new group below `parent`, passing signals on to it. Whatever it leaves
/// running is killed with the group. Returns its exit status, as a shell gives it.
int run_weighted(const Machine& machine, const Cgroup& parent, const std::vector<Disk>& disks,
                 Weight weight, const std::vector<std::string>& command);

}  // namespace wfq::weights
