// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/weights/lines.hpp"
#include "system/machine.hpp"

namespace wfq::weights {

bool module_is_loaded(const Machine& machine);
void require_module(const Machine& machine);

/// Turns on the io controller for `group`, and the memory controller, without which buffered
/// writes are not charged to it. Returns notes for the user.
std::vector<std::string> turn_on_controllers(const Cgroup& group);

/// Sets the weight on `disks`, or the default if there are none, with the controllers that it
/// needs, and anchors those. On failure the weights stay as they were. Returns notes for the user.
std::vector<std::string> set_weight(const Machine& machine, const Cgroup& group,
                                    const std::vector<Disk>& disks, Weight weight);

/// Drops the lines of `disks`, or every line if there are none, and hands them back to the daemon.
void reset_weight(const Machine& machine, const Cgroup& group, const std::vector<Disk>& disks);

/// The group's lines; throws, with the reason, if it has none.
Lines require_lines(const Machine& machine, const Cgroup& group);

}  // namespace wfq::weights
