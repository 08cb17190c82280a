// SPDX-License-Identifier: MIT
#include "ctl/doctor/checks.hpp"

#include "ctl/usage/limits.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace wfq::doctor {
namespace {

void check_contention(const weights::Hierarchy& nodes, const std::vector<usage::Usage>& used,
                      const std::optional<Cgroup>& asked, const Disk& disk, Findings& findings) {
    std::vector<Cgroup> busy;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (used[i].price > 0 || used[i].held + used[i].tag_wait > Duration{}) {
            busy.push_back(nodes[i].group);
        }
    }
    const auto inside = [&](const Cgroup& group) { return asked && asked->contains(group); };
    std::string cause;
    if (busy.empty()) {
        cause = "no group used " + disk.name();
    } else if (asked && std::ranges::none_of(busy, inside)) {
        cause = fmt::format("{} did not use {}", asked->path(), disk.name());
    } else if (busy.size() == 1 || std::ranges::all_of(busy, inside)) {
        cause = fmt::format("only {} used {}", asked.value_or(busy.front()).path(), disk.name());
    } else {
        return;
    }
    findings.push_back(
        {Severity::note, "no-contention",
         cause + " just now; a weight is no limit, and counts only while groups compete",
         "look again under load; reads from the page cache never reach the disk"});
}

/// Of the groups with I/O of their own, the one that got the most beyond its due.
std::size_t furthest_ahead(const weights::Hierarchy& nodes,
                           const std::vector<usage::Standing>& standings) {
    std::vector<double> excess(nodes.size());
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        const double here = standings[i].got - standings[i].owed;
        excess[i] += here;
        excess[nodes[i].parent] -= i > 0 ? here : 0;
    }
    return std::ranges::max_element(excess) - excess.begin();
}

}  // namespace

void check_shares(const usage::Interval& interval, const std::optional<Cgroup>& asked,
                  const Disk& disk, Findings& findings) {
    const auto& nodes = interval.nodes();
    const auto used = interval.usage(disk.number());
    check_contention(nodes, used, asked, disk, findings);
    const auto standings = interval.standings(disk.number(), used);
    // Only the innermost groups are reported, since their ancestors fall short through them.
    std::vector<bool> is_explained(nodes.size());
    for (std::size_t i = nodes.size(); i-- > 1;) {
        const auto& node = nodes[i];
        if (standings[i].falls_short && !is_explained[i]) {
            is_explained[i] = true;
            if ((!asked || asked->contains(node.group) || node.group.contains(*asked)) &&
                usage::reached_limits(interval, i).empty()) {
                const auto& ahead = nodes[furthest_ahead(nodes, standings)];
                findings.push_back(
                    {Severity::problem, "short-of-due",
                     fmt::format("{} got {} of {} and is owed {}, though it waited for {} of the "
                                 "time; the most beyond its due went to {}",
                                 node.label(), share_to_string(standings[i].got), disk.name(),
                                 share_to_string(standings[i].owed),
                                 share_to_string(standings[i].waited),
                                 ahead.group.is_root() ? "the root cgroup" : ahead.label()),
                     "wfqctl why " + shell_word(node.group.path())});
            }
        }
        is_explained[node.parent] = is_explained[node.parent] || is_explained[i];
    }
}

}  // namespace wfq::doctor
