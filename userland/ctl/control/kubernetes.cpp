// SPDX-License-Identifier: MIT
#include "ctl/control/kubernetes.hpp"

#include "ctl/weights/following.hpp"
#include "ctl/weights/pods.hpp"
#include "system/text.hpp"

#include <algorithm>

namespace wfq::control {
namespace {

Cgroup system_slice(const Machine& machine) {
    return machine.cgroups().child("system.slice");
}

/// The runtime puts a blockio class on the container, where it competes with nothing outside its
/// pod. The highest class in a pod counts.
std::optional<Weight> blockio_class(const Machine& machine, const Cgroup& pod) {
    std::optional<Weight> highest;
    for (const auto& container : pod.children()) {
        highest = std::max(highest, weights::line_for(weights::followed_lines(machine, container),
                                                      weights::every_disk));
    }
    return highest;
}

std::optional<double> cpu_weight(const Cgroup& group) {
    const auto weight = parse_unsigned(group.read("cpu.weight").value_or(""));
    return weight ? std::optional<double>{*weight} : std::nullopt;
}

std::optional<Weight> pod_weight(const Machine& machine, const Kubernetes& settings,
                                 const Cgroup& pod) {
    const auto rank = blockio_class(machine, pod);
    // BestEffort pods all have a cpu.weight of 1, which would leave a class no room to lower it.
    const bool are_equal = pod.parent().name().find("besteffort") != std::string::npos;
    const auto requested = settings.follow_cpu && !are_equal ? cpu_weight(pod) : std::nullopt;
    if (!requested) {
        return rank;
    }
    // A class multiplies. In place of the request, a class of 50 would put a pod above one that
    // asks for a whole CPU, whose cpu.weight is 39.
    return Weight::nearest(*requested * rank.value_or(Weight{}).value() / Weight::usual);
}

Weight system_weight(const Machine& machine, const Kubernetes& settings) {
    Weight pods;
    for (const char* name : {"kubepods", "kubepods.slice"}) {
        if (const auto lines = weights::read_lines(machine.cgroups().child(name))) {
            pods = weights::weight_on(*lines, weights::every_disk);
        }
    }
    return Weight::nearest(pods.value() * settings.system_share / (1 - settings.system_share));
}

}  // namespace

std::optional<Weight> kubernetes_weight(const Machine& machine, const Kubernetes& settings,
                                        const Cgroup& group) {
    if (weights::is_pod(group)) {
        return pod_weight(machine, settings, group);
    }
    if (!settings.follow_cpu) {
        return std::nullopt;
    }
    if (group == system_slice(machine)) {
        return system_weight(machine, settings);
    }
    const auto requested = weights::is_class_of_service(group) ? cpu_weight(group) : std::nullopt;
    return requested ? std::optional{Weight::nearest(*requested)} : std::nullopt;
}

std::optional<Cgroup> weighed_by(const Machine& machine, const Cgroup& group) {
    return weights::is_pods_root(group) ? system_slice(machine)
                                        : weights::pod_holding(group.parent());
}

}  // namespace wfq::control
