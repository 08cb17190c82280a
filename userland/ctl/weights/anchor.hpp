// SPDX-License-Identifier: MIT
#pragma once

#include "system/cgroup.hpp"

/// systemd takes the io controller away from a slice in which no unit asks for it, at a reload or
/// when a unit stops, and that deletes the weights there. But the kernel refuses while a child
/// hands the controller further down, and systemd accepts the refusal. An anchor is such a child.
/// It holds no processes, and needs no word with systemd, so it works from a container too.
namespace wfq::weights {

inline constexpr std::string_view anchor_name = "wfq-anchor";

inline bool is_anchor(const Cgroup& group) {
    return group.name() == anchor_name;
}

/// Keeps the io and memory controllers on below `parent`, if systemd could turn them off.
void anchor_controllers(const Cgroup& parent);

/// Removes the anchor below `parent`, unless a group there still has a weight.
void release_controllers(const Cgroup& parent);

}  // namespace wfq::weights
