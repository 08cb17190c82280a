// SPDX-License-Identifier: MIT
#include "ctl/weights/pods.hpp"

#include "system/file.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace wfq::weights {
namespace {

/// The systemd driver writes kubepods/burstable as kubepods.slice/kubepods-burstable.slice.
std::string last_word(const Cgroup& group) {
    auto name = group.name();
    if (constexpr std::string_view slice = ".slice"; name.ends_with(slice)) {
        name.resize(name.size() - slice.size());
        name.erase(0, name.rfind('-') + 1);
        std::ranges::replace(name, '_', '-');
    }
    return name;
}

constexpr std::string_view pod_prefix = "pod";

}  // namespace

bool is_pods_root(const Cgroup& group) {
    return last_word(group) == "kubepods";
}

bool is_class_of_service(const Cgroup& group) {
    const auto word = last_word(group);
    return (word == "burstable" || word == "besteffort") && is_pods_root(group.parent());
}

bool is_pod(const Cgroup& group) {
    return last_word(group).starts_with(pod_prefix) &&
           (is_pods_root(group.parent()) || is_class_of_service(group.parent()));
}

std::optional<Cgroup> pod_holding(Cgroup group) {
    for (; !group.is_root(); group = group.parent()) {
        if (is_pod(group)) {
            return group;
        }
    }
    return std::nullopt;
}

PodNames::PodNames(const Machine& machine) {
    for (const auto& folder : list_folder(machine.at("var/log/pods"))) {
        // NAMESPACE_NAME_UID; neither a namespace nor a name can hold an underscore.
        const std::string name = folder.filename();
        if (const auto parts = split(name, "_"); parts.size() == 3) {
            by_uid_[std::string{parts[2]}] = fmt::format("{}/{}", parts[0], parts[1]);
        }
    }
}

std::string PodNames::of(const Cgroup& group) const {
    const auto pod = by_uid_.empty() ? std::nullopt : pod_holding(group);
    const auto found =
        pod ? by_uid_.find(last_word(*pod).substr(pod_prefix.size())) : by_uid_.end();
    return found == by_uid_.end() ? "" : found->second;
}

}  // namespace wfq::weights
