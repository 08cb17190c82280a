// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/weights/lines.hpp"
#include "system/io_stat.hpp"
#include "system/machine.hpp"

#include <vector>

namespace wfq::weights {

struct Node {
    Cgroup group;
    std::uint64_t id = 0;
    std::size_t parent = 0;  ///< An index; the root's is its own, 0.
    std::size_t depth = 0;
    /// Without the io controller, a group's I/O counts as its parent's.
    bool has_io = true;
    /// Empty for the root, without the io controller, and while the module is not loaded.
    Lines weights = {};
    std::map<DeviceNumber, KeyValues> stat = {};     ///< io.wfq.stat
    std::map<DeviceNumber, KeyValues> io_stat = {};  ///< io.stat, which takes descendants in
    /// For how long some task in or below it has waited for I/O, on any disk, by io.pressure.
    std::optional<Duration> stalled = std::nullopt;
    /// "namespace/name" of the Kubernetes pod that it is or lies in, if any.
    std::string pod = {};

    /// What to call it in a tree, and in a sentence: its name, or its path. A pod goes by its own.
    [[nodiscard]] std::string short_label() const;
    [[nodiscard]] std::string label() const;

    /// A figure of io.wfq.stat, which leaves descendants out; 0 if there is none.
    [[nodiscard]] double figure(DeviceNumber disk, const std::string& key) const;
};

/// Every group but the anchors, each followed by its descendants.
using Hierarchy = std::vector<Node>;

Hierarchy read_hierarchy(const Machine& machine);

/// Throws if the group has gone.
std::size_t index_of(const Hierarchy& nodes, const Cgroup& group);

/// Adds each node's value to those of all its ancestors.
template <typename Value>
std::vector<Value> with_descendants(const Hierarchy& nodes, std::vector<Value> values) {
    for (std::size_t i = nodes.size(); i-- > 1;) {
        values[nodes[i].parent] += values[i];
    }
    return values;
}

/// The part of `disk`, 0 to 1, that each node and its descendants are owed while exactly the
/// `busy` nodes have I/O of their own.
std::vector<double> owed_shares(const Hierarchy& nodes, DeviceNumber disk,
                                const std::vector<bool>& busy);

/// The same while every innermost group with the io controller is busy.
std::vector<double> owed_when_all_busy(const Hierarchy& nodes, DeviceNumber disk);

/// The same at this moment, as the scheduler reports it.
std::vector<double> owed_now(const Hierarchy& nodes, DeviceNumber disk);

}  // namespace wfq::weights
