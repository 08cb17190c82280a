// SPDX-License-Identifier: MIT
#include "ctl/weights/competition.hpp"

#include "system/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace wfq::weights {
namespace {

constexpr std::size_t most_siblings_named = 4;

bool is_busy(const Node& node, DeviceNumber disk) {
    return std::ranges::any_of(node.stat, [&](const auto& line) {
        return (disk == every_disk || disk == line.first) && line.second.number("share") > 0;
    });
}

}  // namespace

Competition competition_of(const Hierarchy& nodes, std::size_t index, DeviceNumber disk) {
    Competition result{.siblings = {}, .owed_all_busy = owed_when_all_busy(nodes, disk)[index]};
    std::vector<bool> busy(nodes.size());
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        busy[i] = i == index || is_busy(nodes[i], disk);
        if (i > 0 && i != index && nodes[i].parent == nodes[index].parent) {
            result.siblings.push_back(i);
        }
    }
    const auto owed = owed_shares(nodes, disk, busy);
    result.owed_now = owed[index];
    std::ranges::stable_sort(result.siblings, std::greater{}, [&](std::size_t i) {
        return std::pair{owed[i] > 0, weight_on(nodes[i].weights, disk)};
    });
    return result;
}

std::string describe_competition(const Hierarchy& nodes, std::size_t index, DeviceNumber disk) {
    const auto competition = competition_of(nodes, index, disk);
    const auto& node = nodes[index];
    const auto& parent = nodes[node.parent].group;
    std::vector<std::string> rivals;
    for (const auto i : competition.siblings) {
        if (rivals.size() == most_siblings_named) {
            rivals.push_back(fmt::format("{} more", competition.siblings.size() - rivals.size()));
            break;
        }
        rivals.push_back(fmt::format("{} ({})", nodes[i].short_label(),
                                     weight_on(nodes[i].weights, disk).value()));
    }
    if (parent.is_root()) {
        rivals.push_back(fmt::format("the root's own I/O ({})", Weight::usual));
    }
    const auto owed = fmt::format(
        "It is owed {} of the disk beside the groups that are busy now, and {} when all are.",
        share_to_string(competition.owed_now), share_to_string(competition.owed_all_busy));
    if (rivals.empty()) {
        return fmt::format(
            "{} has no sibling, so its weight plays no part; it is {} that competes. {}",
            node.short_label(), parent.path(), owed);
    }
    return fmt::format("{} competes in {} with {}. {}", node.short_label(), parent.path(),
                       fmt::join(rivals, ", "), owed);
}

}  // namespace wfq::weights
