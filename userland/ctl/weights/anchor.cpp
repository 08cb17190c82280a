// SPDX-License-Identifier: MIT
#include "ctl/weights/anchor.hpp"

#include "ctl/weights/lines.hpp"
#include "system/file.hpp"

#include <algorithm>

namespace wfq::weights {
namespace {

/// systemd leaves the inside of a delegated unit alone, and supports no groups inside any other.
bool is_slice(const Cgroup& group) {
    return group.is_root() ? group.child("init.scope").exists() : group.name().ends_with(".slice");
}

bool has_weighted_child(const Cgroup& parent) {
    return std::ranges::any_of(parent.children(), [](const Cgroup& child) {
        return !chosen(read_lines(child).value_or(Lines{})).empty();
    });
}

}  // namespace

void anchor_controllers(const Cgroup& parent) {
    if (!is_slice(parent)) {
        return;
    }
    const auto anchor = parent.child(anchor_name);
    make_folder(anchor.folder());
    if (anchor.has_controller("io")) {
        anchor.write("cgroup.subtree_control",
                     anchor.has_controller("memory") ? "+io +memory" : "+io");
    }
}

void release_controllers(const Cgroup& parent) {
    const auto anchor = parent.child(anchor_name);
    if (!anchor.exists() || has_weighted_child(parent)) {
        return;
    }
    anchor.remove();
    // Somebody may have set a weight just now, and found the anchor still in place.
    if (has_weighted_child(parent)) {
        anchor_controllers(parent);
    }
}

}  // namespace wfq::weights
