// SPDX-License-Identifier: MIT
#pragma once

#include "system/machine.hpp"
#include "system/units.hpp"

namespace wfq::control {

struct Kubernetes {
    /// Whether pods and classes of service are weighed by their cpu.weight.
    bool follow_cpu = false;
    /// What system.slice is then owed beside all the pods together. It is high because the node's
    /// services do little I/O, wait for each piece of it, and take the node down if they stall.
    double system_share = 0.8;

    bool operator==(const Kubernetes&) const = default;
};

/// The weight of a pod, a class of service or system.slice that has been given none directly.
std::optional<Weight> kubernetes_weight(const Machine& machine, const Kubernetes& settings,
                                        const Cgroup& group);

/// The other group whose kubernetes_weight() depends on this one's files, if any.
std::optional<Cgroup> weighed_by(const Machine& machine, const Cgroup& group);

}  // namespace wfq::control
