// SPDX-License-Identifier: MIT
#include "ctl/cli/options.hpp"
#include "ctl/cli/output.hpp"
#include "ctl/elevator/selection.hpp"
#include "ctl/weights/group_names.hpp"
#include "ctl/weights/hierarchy.hpp"
#include "system/table.hpp"

namespace wfq::cli::sharing {
namespace {

struct TreeOptions {
    std::optional<std::string> disk;
    std::string group = "/";
    bool json = false;
};

/// With no disk, it shows the default weights.
Json show_tree(const weights::Hierarchy& nodes, const Cgroup& top, const std::optional<Disk>& disk,
               bool json) {
    const auto number = disk ? disk->number() : weights::every_disk;
    const auto when_busy = weights::owed_when_all_busy(nodes, number);
    const auto now = weights::owed_now(nodes, number);
    auto groups = Json::array();
    Table table{{{"GROUP", Table::Align::left}, {"WEIGHT"}, {"OWED_ALL_BUSY"}, {"OWED_NOW"}}};
    std::size_t top_depth = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        const auto& node = nodes[i];
        if (!top.contains(node.group)) {
            continue;
        }
        top_depth = node.group == top ? node.depth : top_depth;
        const auto weight = weights::weight_on(node.weights, number);
        groups.push_back({{"group", printable(node.group.path())},
                          {"weight", node.weights.empty() ? Json() : Json(weight.value())},
                          {"io_controller", node.has_io},
                          {"owed_all_busy", when_busy[i]},
                          {"owed_now", now[i]},
                          {"pod", text_or_null(node.pod)}});
        table.add({node.group == top
                       ? top.path()
                       : std::string(2 * (node.depth - top_depth), ' ') + node.short_label(),
                   node.weights.empty() ? "-" : to_string(weight),
                   node.has_io ? share_to_string(when_busy[i]) : "io off",
                   now[i] > 0 ? share_to_string(now[i]) : "-"});
    }
    if (!json) {
        print_line(disk ? fmt::format("{}: {}{}", disk->name(), disk->scheduler(),
                                      elevator::is_selected(*disk)
                                          ? ""
                                          : " (not wfq, so weights do nothing)")
                        : "No disk uses wfq, so these weights do nothing yet.");
        print(table.text());
    }
    return {{"disk", disk ? Json(disk->name()) : Json()},
            {"scheduler", disk ? Json(disk->scheduler()) : Json()},
            {"groups", groups}};
}

void show_trees(const TreeOptions& options) {
    const Machine machine;
    const auto top = weights::find_group(machine, options.group);
    const auto disks =
        options.disk ? resolve_disks(options.disk) : elevator::selected_disks(machine);
    const auto nodes = weights::read_hierarchy(machine);
    auto trees = Json::array();
    for (const auto& disk : disks) {
        print(options.json || trees.empty() ? "" : "\n");
        trees.push_back(show_tree(nodes, top, disk, options.json));
    }
    if (disks.empty()) {
        trees.push_back(show_tree(nodes, top, std::nullopt, options.json));
    }
    if (options.json) {
        print_json({{"disks", trees}});
    }
}

void add_tree(CLI::App& app) {
    const auto options = std::make_shared<TreeOptions>();
    auto* command = app.add_subcommand("tree", "Show the groups, their weights and their shares");
    add_optional(command, "DISK", options->disk, disk_help);
    command->add_option("--group", options->group, "Only this group and those below it");
    command->add_flag("--json", options->json, json_help);
    command->footer(
        R"(OWED_ALL_BUSY is the share of the disk that a group keeps if every group is busy.
OWED_NOW is its share among those that are busy at this moment.

Examples:
  wfqctl tree                             every disk that uses wfq
  wfqctl tree /srv --group system.slice)");
    command->callback([options] { show_trees(*options); });
}

const Commands tree_command{add_tree};

}  // namespace
}  // namespace wfq::cli::sharing
