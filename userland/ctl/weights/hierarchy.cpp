// SPDX-License-Identifier: MIT
#include "ctl/weights/hierarchy.hpp"

#include "ctl/weights/anchor.hpp"
#include "ctl/weights/pods.hpp"
#include "system/file.hpp"

#include <algorithm>

namespace wfq::weights {
namespace {

std::optional<Duration> read_stalled(const Cgroup& group) {
    try {
        if (const auto text = group.read("io.pressure")) {
            const KeyValues some{text->substr(0, text->find('\n'))};
            return std::chrono::microseconds{some.count("total")};
        }
    } catch (const SystemError&) {
        // With psi=0, some kernels have the file and refuse to read it.
        return std::nullopt;
    }
    return std::nullopt;
}

}  // namespace

std::string Node::short_label() const {
    return !pod.empty() && is_pod(group) ? pod : group.name();
}

std::string Node::label() const {
    if (pod.empty()) {
        return group.path();
    }
    return is_pod(group) ? "pod " + pod : "a container of pod " + pod;
}

double Node::figure(DeviceNumber disk, const std::string& key) const {
    const auto found = stat.find(disk);
    return found == stat.end() ? 0 : found->second.number(key);
}

Hierarchy read_hierarchy(const Machine& machine) {
    const PodNames pods{machine};
    Hierarchy nodes;
    std::vector<std::size_t> ancestors;
    for (const auto& group : machine.cgroups().subtree()) {
        if (is_anchor(group)) {
            continue;
        }
        while (!ancestors.empty() && !nodes[ancestors.back()].group.contains(group)) {
            ancestors.pop_back();
        }
        nodes.push_back({.group = group,
                         .id = group.id().value_or(0),
                         .parent = ancestors.empty() ? 0 : ancestors.back(),
                         .depth = ancestors.size(),
                         .has_io = group.is_root() || group.has_controller("io"),
                         .weights = read_lines(group).value_or(Lines{}),
                         .stat = parse_io_stat(group.read(wfq_stat_file).value_or("")),
                         .io_stat = parse_io_stat(group.read("io.stat").value_or("")),
                         .stalled = read_stalled(group),
                         .pod = pods.of(group)});
        ancestors.push_back(nodes.size() - 1);
    }
    return nodes;
}

std::size_t index_of(const Hierarchy& nodes, const Cgroup& group) {
    const auto found = std::ranges::find(nodes, group, &Node::group);
    if (found == nodes.end()) {
        throw Error(group.path() + " has gone", "`wfqctl tree` lists the groups");
    }
    return found - nodes.begin();
}

std::vector<double> owed_shares(const Hierarchy& nodes, DeviceNumber disk,
                                const std::vector<bool>& busy) {
    // The weight that competes inside each node. Its own I/O counts as one more child.
    std::vector<double> inside(nodes.size());
    for (std::size_t i = nodes.size(); i-- > 0;) {
        inside[i] += busy[i] ? Weight::usual : 0;
        if (i > 0 && inside[i] > 0) {
            inside[nodes[i].parent] += weight_on(nodes[i].weights, disk).value();
        }
    }
    std::vector<double> shares(nodes.size());
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        const auto parent = nodes[i].parent;
        if (inside[i] > 0) {
            shares[i] = i == 0 ? 1
                               : shares[parent] * weight_on(nodes[i].weights, disk).value() /
                                     inside[parent];
        }
    }
    return shares;
}

std::vector<double> owed_when_all_busy(const Hierarchy& nodes, DeviceNumber disk) {
    std::vector<bool> busy(nodes.size());
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (nodes[i].has_io) {
            busy[nodes[i].parent] = false;
            busy[i] = true;
        }
    }
    return owed_shares(nodes, disk, busy);
}

std::vector<double> owed_now(const Hierarchy& nodes, DeviceNumber disk) {
    std::vector<double> own;
    own.reserve(nodes.size());
    for (const auto& node : nodes) {
        own.push_back(node.figure(disk, "share") / 100);
    }
    return with_descendants(nodes, std::move(own));
}

}  // namespace wfq::weights
