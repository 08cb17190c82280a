// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/weights/pods.hpp"
#include "system/machine.hpp"

namespace wfq::weights {

/// Whether the name stands for any number of groups: it has wildcards, or is a unit template.
bool is_pattern(std::string_view name);

/// The best of `groups` for a cgroup path, a systemd unit (".service" may be left out), a pod or
/// the start of a container's id, in that order; the shallowest of each kind. Several if they tie.
/// For a pattern, all that it matches.
std::vector<Cgroup> groups_called(std::string_view name, const std::vector<Cgroup>& groups,
                                  const PodNames& pods);

/// Whether `name` could mean `group`, were there no better match.
bool could_mean(std::string_view name, const Cgroup& group, const PodNames& pods);

/// Why no group that systemd or a container runtime makes can have this name, and what to write.
std::optional<std::string> why_never_matches(std::string_view name);

/// None if there is no such process, or its group lies outside this cgroup namespace.
std::optional<Cgroup> group_of_process(const Machine& machine, const std::string& pid);

/// The groups that a pattern matches, or the one that another name or a process id means.
std::vector<Cgroup> find_groups(const Machine& machine, const std::string& name);
/// The same, where there must be only one.
Cgroup find_group(const Machine& machine, const std::string& name);

}  // namespace wfq::weights
