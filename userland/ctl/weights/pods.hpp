// SPDX-License-Identifier: MIT
#pragma once

#include "system/machine.hpp"

#include <map>

/// The groups that the kubelet makes, under its systemd driver or its cgroupfs one.
namespace wfq::weights {

/// kubepods, which holds all pods.
bool is_pods_root(const Cgroup& group);
/// The group of all Burstable pods, or of all BestEffort ones. Guaranteed pods have none.
bool is_class_of_service(const Cgroup& group);
bool is_pod(const Cgroup& group);
/// The pod that the group is, or lies in.
std::optional<Cgroup> pod_holding(Cgroup group);

/// A cgroup has only its pod's UID. The kubelet's folders of logs have the names too.
class PodNames {
public:
    PodNames() = default;
    explicit PodNames(const Machine& machine);

    /// "namespace/name" of the pod that the group is or lies in; empty if that is not known.
    [[nodiscard]] std::string of(const Cgroup& group) const;

private:
    std::map<std::string, std::string> by_uid_;
};

}  // namespace wfq::weights
