// SPDX-License-Identifier: MIT
#pragma once

#include "system/machine.hpp"
#include "system/units.hpp"

namespace wfq::weights {

/// The id of 64 digits in a group's name: ID, docker-ID.scope, cri-containerd-ID.scope and so on.
std::optional<std::string_view> long_container_id(std::string_view group_name);

/// Under systemd, crun puts a container's weight on an only child, where it divides nothing.
bool speaks_for_parent(const Cgroup& group);

/// The id of the container whose group this is: a long one, or any that runc or crun has a
/// folder of state for.
std::optional<std::string> container_id(const Machine& machine, const Cgroup& group);

/// The weight that runc was given for the container, as its state has it.
std::optional<Weight> recorded_weight(const Machine& machine, const std::string& id);

/// Where there is no io.bfq.weight, runc and crun stretch a container's 10 to 1000 over the 1 to
/// 10000 of io.weight. This undoes it; none if no container's weight gives `written`.
std::optional<Weight> unstretched(Weight written);

}  // namespace wfq::weights
