// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/doctor/doctor.hpp"
#include "ctl/usage/usage.hpp"

namespace wfq::doctor {

/// Finds the disks that `name` means, or all that matter if it is empty, and checks them.
std::vector<Disk> check_disks(const Machine& machine, const std::string& name, Findings& findings);

/// Says where the weights of a device that is stacked on others take effect, if they do.
void check_stack(const Machine& machine, const Disk& device, Findings& findings);

/// Looks above `disks` for the layers that lose the owner of the I/O that they pass on.
void check_layers_above(const Machine& machine, const std::vector<Disk>& disks, Findings& findings);

void check_module(const Machine& machine, const Question& question, Findings& findings);

/// False if there is no cgroup v2 tree with an io controller to look at.
bool check_cgroup_mounts(const Machine& machine, Findings& findings);

/// Checks `asked` or, without it, every group that has a weight.
void check_groups(const Machine& machine, const weights::Hierarchy& nodes,
                  const std::optional<Cgroup>& asked, const std::vector<Disk>& disks,
                  Findings& findings);

/// Whether groups competed for the disk, and whether each then got what it was owed.
void check_shares(const usage::Interval& interval, const std::optional<Cgroup>& asked,
                  const Disk& disk, Findings& findings);

}  // namespace wfq::doctor
