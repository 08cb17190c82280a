// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/doctor/doctor.hpp"
#include "ctl/weights/hierarchy.hpp"

namespace wfq::doctor {

/// Finds the disks that `name` means, or all that matter if it is empty, and checks them.
std::vector<Disk> check_disks(const Machine& machine, const std::string& name, Findings& findings);

/// False if there is no cgroup v2 tree with an io controller to look at.
bool check_cgroup_mounts(const Machine& machine, Findings& findings);

/// Checks `asked` or, without it, every group that has a weight.
void check_groups(const Machine& machine, const weights::Hierarchy& nodes,
                  const std::optional<Cgroup>& asked, const std::vector<Disk>& disks,
                  Findings& findings);

/// Compares two readings of the tree.
void check_contention(const weights::Hierarchy& before, const weights::Hierarchy& after,
                      const std::optional<Cgroup>& asked, const Disk& disk, Findings& findings);

}  // namespace wfq::doctor
