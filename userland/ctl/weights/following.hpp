// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/weights/lines.hpp"
#include "system/machine.hpp"

namespace wfq::weights {

/// The weights that the operator asked systemd or a container runtime for, from what those wrote
/// to io.weight and then io.bfq.weight, here and then in a child that speaks for the group.
Lines followed_lines(const Machine& machine, const Cgroup& group);

}  // namespace wfq::weights
