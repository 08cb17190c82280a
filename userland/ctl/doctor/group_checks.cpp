// SPDX-License-Identifier: MIT
#include "ctl/doctor/checks.hpp"

#include "ctl/control/status.hpp"
#include "ctl/weights/following.hpp"
#include "system/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace wfq::doctor {
namespace {

std::string writing(const std::string& value, const Cgroup& group, const std::string& file) {
    return fmt::format("echo {} > {}", shell_word(value),
                       shell_word((group.folder() / file).native()));
}

bool has_weight(const weights::Node& node) {
    return !weights::chosen(node.weights).empty();
}

/// Keeps a weight that is set, and otherwise only turns the controllers on.
std::string turning_on_controllers(const weights::Node& node) {
    return fmt::format("wfqctl weight {} {}", shell_word(node.group.path()),
                       weights::weight_on(node.weights, weights::every_disk).value());
}

void check_controllers(const weights::Node& node, Findings& findings) {
    const auto& path = node.group.path();
    if (!node.has_io) {
        findings.push_back(
            {Severity::problem, "io-controller",
             fmt::format("the io controller is off for {}, so its I/O counts as an ancestor's",
                         path),
             turning_on_controllers(node)});
    } else if (!node.group.has_controller("memory")) {
        findings.push_back({Severity::warning, "writeback",
                            fmt::format("the memory controller is off for {}, so its buffered "
                                        "writes count as an ancestor's",
                                        path),
                            turning_on_controllers(node)});
    }
}

void check_siblings(const weights::Hierarchy& nodes, const weights::Node& node,
                    Findings& findings) {
    const bool has_sibling = std::any_of(nodes.begin() + 1, nodes.end(), [&](const auto& other) {
        return other.parent == node.parent && &other != &node;
    });
    // A parent that has a weight is where the advice below would lead.
    if (has_sibling || has_weight(nodes[node.parent])) {
        return;
    }
    // Only the root may hold processes beside its children.
    const auto& parent = nodes[node.parent].group;
    findings.push_back(
        {parent.is_root() ? Severity::note : Severity::problem, "no-sibling",
         fmt::format("{} has no sibling, and a weight only divides a parent's share{}",
                     node.group.path(),
                     parent.is_root() ? "; it competes with the root's own processes alone" : ""),
         parent.is_root() ? ""
                          : fmt::format("give the weight to {}, or move the groups that it should "
                                        "compete with in there",
                                        parent.path())});
}

void check_limits(const Cgroup& group, const Disk& disk, Findings& findings) {
    const auto number = to_string(disk.number());
    for (const auto& [file, check, cleared] :
         {std::tuple{"io.max", "io-max", "rbps=max wbps=max riops=max wiops=max"},
          std::tuple{"io.latency", "io-latency", "target=max"}}) {
        std::vector<std::string> limits;
        auto lines = parse_io_stat(group.read(file).value_or(""));
        for (const auto& [key, value] : lines[disk.number()].all()) {
            if (value != "max") {
                limits.push_back(fmt::format("{}={}", key, value));
            }
        }
        if (!limits.empty()) {
            findings.push_back(
                {Severity::warning, check,
                 fmt::format("{} of {} throttles {} ({}) before wfq sees the I/O", file,
                             group.path(), disk.name(), fmt::join(limits, " ")),
                 writing(number + " " + cleared, group, file)});
        }
    }
}

void check_disk_lines(const Machine& machine, const weights::Node& node, Findings& findings) {
    for (const auto& [number, weight] : node.weights) {
        const auto device =
            number == weights::every_disk ? std::nullopt : machine.disks().find(number);
        const auto lacks_line = [&](const Disk& disk) {
            return !node.weights.contains(disk.number());
        };
        if (device && std::ranges::any_of(device->scheduled(), lacks_line)) {
            findings.push_back(
                {Severity::problem, "wrong-disk",
                 fmt::format("{} has a weight for {}, whose I/O is scheduled on {}",
                             node.group.path(), device->name(), device->scheduled().front().name()),
                 fmt::format("wfqctl weight {} {} --disk {}", shell_word(node.group.path()),
                             weight.value(), shell_word(device->name()))});
        }
    }
}

void check_io_cost(const Cgroup& root, const Disk& disk, Findings& findings) {
    if (parse_io_stat(root.read("io.cost.qos").value_or(""))[disk.number()].count("enable") == 1) {
        findings.push_back({Severity::problem, "io-cost",
                            fmt::format("io.cost is on for {}, and divides it by io.weight before "
                                        "wfq sees the I/O",
                                        disk.name()),
                            writing(to_string(disk.number()) + " enable=0", root, "io.cost.qos")});
    }
}

void report_unfollowed(const std::vector<std::string>& paths, Findings& findings) {
    if (!paths.empty()) {
        findings.push_back(
            {Severity::problem, "not-followed",
             fmt::format(
                 "{}{} set io.weight or io.bfq.weight, which wfq follows only through its daemon",
                 paths.front(),
                 paths.size() > 1 ? fmt::format(" and {} more", paths.size() - 1) : ""),
             "start `wfqctl daemon`"});
    }
}

void check_goals(const control::Status& status, Findings& findings) {
    for (const auto& goal : status.goals) {
        if (goal.state == control::GoalState::unreachable) {
            const auto parent = Cgroup{""}.child(goal.group).parent();
            const bool can_move_up =
                !parent.is_root() &&
                std::ranges::count(status.goals, parent.path(), &control::GoalStatus::group) == 0;
            findings.push_back({Severity::warning, "goal-unreachable",
                                fmt::format("no weight gives {} its goal of {}; it gets {}",
                                            goal.name, to_string(goal.goal), to_string(goal.got)),
                                can_move_up
                                    ? "ease the goal or, if the competition is outside the group's "
                                      "parent, give the goal to the parent"
                                    : "ease the goal, or move load off the disk"});
        }
    }
}

}  // namespace

bool check_cgroup_mounts(const Machine& machine, Findings& findings) {
    const auto mounts = machine.mounts();
    const bool version1 = std::ranges::any_of(mounts, [](const Mount& mount) {
        return mount.type == "cgroup" && mount.has_option("blkio");
    });
    if (version1 || std::ranges::count(mounts, "cgroup2", &Mount::type) == 0) {
        findings.push_back({Severity::problem, "cgroup-v1",
                            version1 ? "cgroup v1 holds the I/O controller, and wfq needs it in v2"
                                     : "cgroup v2 is not mounted",
                            "boot with systemd.unified_cgroup_hierarchy=1 cgroup_no_v1=all"});
        return false;
    }
    if (!machine.cgroups().has_controller("io")) {
        findings.push_back({Severity::problem, "io-controller",
                            "cgroup v2 has no io controller here",
                            "in a container, run this on the host; else take cgroup_disable=io "
                            "off the kernel's command line"});
        return false;
    }
    return true;
}

void check_groups(const Machine& machine, const weights::Hierarchy& nodes,
                  const std::optional<Cgroup>& asked, const std::vector<Disk>& disks,
                  Findings& findings) {
    const auto& root = nodes.front().group;
    const auto daemon = control::read_status(machine);
    if (!asked && std::none_of(nodes.begin() + 1, nodes.end(),
                               [](const auto& node) { return node.has_io; })) {
        findings.push_back({Severity::problem, "io-controller",
                            "no group has the io controller, so all I/O is the root cgroup's",
                            "`wfqctl weight GROUP N` turns it on"});
    }
    std::vector<std::string> unfollowed;
    for (const auto& node : nodes) {
        const auto& group = node.group;
        if (group.is_root() || (asked && !group.contains(*asked))) {
            continue;
        }
        const bool asks_elsewhere = !weights::followed_lines(machine, group).empty();
        if (has_weight(node) || asks_elsewhere || asked == group) {
            check_controllers(node, findings);
        }
        if (has_weight(node) || asks_elsewhere) {
            check_siblings(nodes, node, findings);
        }
        if (asks_elsewhere && !has_weight(node) && !daemon) {
            unfollowed.push_back(group.path());
        }
        check_disk_lines(machine, node, findings);
        for (const auto& disk : disks) {
            check_limits(group, disk, findings);
        }
    }
    report_unfollowed(unfollowed, findings);
    for (const auto& disk : disks) {
        check_io_cost(root, disk, findings);
    }
    if (daemon) {
        check_goals(*daemon, findings);
    }
}

}  // namespace wfq::doctor
