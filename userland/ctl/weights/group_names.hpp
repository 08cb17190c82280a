// SPDX-License-Identifier: MIT
#pragma once

#include "system/machine.hpp"

namespace wfq::weights {

/// The best of `groups` for a cgroup path, a systemd unit (".service" may be left out) or the
/// start of a container's id, in that order; the shallowest of each kind. Several if they tie.
std::vector<Cgroup> groups_called(std::string_view name, const std::vector<Cgroup>& groups);

/// Whether `name` could mean `group`, were there no better match.
bool could_mean(std::string_view name, const Cgroup& group);

/// The one group that such a name, or a process id, means.
Cgroup find_group(const Machine& machine, const std::string& name);

}  // namespace wfq::weights
