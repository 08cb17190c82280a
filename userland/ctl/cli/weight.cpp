// SPDX-License-Identifier: MIT
#include "ctl/cli/options.hpp"
#include "ctl/cli/output.hpp"
#include "ctl/elevator/selection.hpp"
#include "ctl/weights/competition.hpp"
#include "ctl/weights/group_names.hpp"
#include "ctl/weights/run.hpp"
#include "ctl/weights/setting.hpp"
#include "system/process.hpp"
#include "system/table.hpp"

#include <fmt/format.h>

namespace wfq::cli::sharing {
namespace {

struct WeightOptions {
    std::string group;
    std::optional<std::string> weight;
    std::optional<std::string> disk;
    std::string program;
    bool reset = false;
    bool json = false;
};

void warn_if_unused(const std::vector<Disk>& disks) {
    if (disks.empty() && elevator::selected_disks(Machine{}).empty()) {
        print_note("no disk uses wfq, so the weight does nothing until `wfqctl enable DISK`");
    }
    for (const auto& disk : disks) {
        if (!elevator::is_selected(disk)) {
            print_note(
                fmt::format("the weight does nothing until `wfqctl enable {}`", disk.name()));
        }
    }
}

/// The weights on the disks that were asked for, or else on those that have a line.
Json disk_weights(const weights::Lines& lines, const std::vector<Disk>& asked) {
    auto disks = Json::object();
    for (const auto& disk : asked.empty() ? Disks{}.all() : asked) {
        if (!asked.empty() || lines.contains(disk.number())) {
            disks[disk.name()] = weights::weight_on(lines, disk.number()).value();
        }
    }
    return disks;
}

void print_weight_table(const std::vector<Cgroup>& groups, const std::vector<Disk>& asked) {
    Table table{{{"GROUP", Table::Align::left}, {"DISK", Table::Align::left}, {"WEIGHT"}}};
    for (const auto& group : groups) {
        const auto lines = weights::require_lines(Machine{}, group);
        if (asked.empty()) {
            table.add({group.path(), "default",
                       to_string(weights::weight_on(lines, weights::every_disk))});
        }
        const auto disks = disk_weights(lines, asked);
        for (const auto& [name, weight] : disks.items()) {
            table.add({group.path(), name, weight.dump()});
        }
    }
    print(table.text());
}

/// Shares are told for the first disk that was asked for, or else by the default weights.
DeviceNumber disk_for_shares(const std::vector<Disk>& asked) {
    return asked.empty() ? weights::every_disk : asked.front().number();
}

Json weight_to_json(const weights::Hierarchy& nodes, const Cgroup& group,
                    const std::vector<Disk>& asked) {
    const auto lines = weights::require_lines(Machine{}, group);
    const auto disk = disk_for_shares(asked);
    const auto competition = weights::competition_of(nodes, weights::index_of(nodes, group), disk);
    auto siblings = Json::array();
    for (const auto i : competition.siblings) {
        siblings.push_back({{"group", printable(nodes[i].group.path())},
                            {"weight", weights::weight_on(nodes[i].weights, disk).value()}});
    }
    return {{"group", printable(group.path())},
            {"weight", weights::weight_on(lines, weights::every_disk).value()},
            {"disks", disk_weights(lines, asked)},
            {"competes_with", siblings},
            {"owed_now", competition.owed_now},
            {"owed_all_busy", competition.owed_all_busy}};
}

void weigh(const WeightOptions& options) {
    const Machine machine;
    const auto weight =
        options.weight ? std::optional{parse_weight(*options.weight)} : std::nullopt;
    const auto groups = weights::find_groups(machine, options.group);
    const auto disks = resolve_disks(options.disk);
    for (const auto& group : groups) {
        if (options.reset) {
            weights::reset_weight(machine, group, disks);
        } else if (weight) {
            for (const auto& note : weights::set_weight(machine, group, disks, *weight)) {
                print_note(note);
            }
        }
    }
    if (weight) {
        warn_if_unused(disks);
    }
    if (!options.json) {
        print_weight_table(groups, disks);
    }
    if (!options.json && !weight) {
        return;
    }
    const auto nodes = weights::read_hierarchy(machine);
    for (const auto& group : groups) {
        if (options.json) {
            print_json(weight_to_json(nodes, group, disks));
        } else {
            // Not on standard output, where scripts expect the table alone.
            print_note(weights::describe_competition(nodes, weights::index_of(nodes, group),
                                                     disk_for_shares(disks)));
        }
    }
}

void warn_of_limits_left(const Machine& machine, const Cgroup& parent) {
    const auto own = weights::group_of_process(machine, "self");
    const auto limits =
        own ? weights::limits_left_behind(*own, parent) : std::vector<std::string>{};
    if (!limits.empty()) {
        print_note(fmt::format("the command leaves the limits that bind this process: {}",
                               fmt::join(limits, ", ")));
        print_note(
            "to keep them, give --parent a group inside them that holds no processes, or "
            "weigh this group itself with `wfqctl weight $$ N`");
    }
}

void add_weight(CLI::App& app) {
    const auto options = std::make_shared<WeightOptions>();
    auto* command = app.add_subcommand("weight", "Read or set a group's weight");
    command->add_option("GROUP", options->group, group_help)->required();
    auto* weight =
        add_optional(command, "WEIGHT", options->weight, "1 to 10000; groups start at 100");
    add_optional(command, "--disk", options->disk, "Only on this disk");
    command
        ->add_flag("--reset", options->reset,
                   "Unset it, so that the daemon follows io.weight again")
        ->excludes(weight);
    command->add_flag("--json", options->json, json_help);
    command->footer(
        R"(Siblings divide their parent's share in proportion to their weights. Setting one turns on
the io and memory controllers for the group. It lasts as long as the cgroup does. A pattern or a
unit template stands for all the groups that match it now.

Examples:
  wfqctl weight mariadb.service 500            against the other services
  wfqctl weight 'docker-*.scope' 50
  wfqctl weight 3f4e8a21c9b0 50 --disk /srv    a container, on one disk
  wfqctl weight $$                             this shell's group)");
    command->callback([options] { weigh(*options); });
}

int run_command(const WeightOptions& options, std::vector<std::string> words) {
    if (!words.empty() && words.front() == "--") {
        words.erase(words.begin());
    } else if (!words.empty() && words.front().starts_with('-')) {
        throw Error("wfqctl run has no option " + words.front(), "put -- before the command");
    }
    words.insert(words.begin(), options.program);
    const Machine machine;
    const auto weight = parse_weight(options.weight.value_or(""));
    const auto disks = resolve_disks(options.disk);
    const auto parent = weights::find_group(machine, options.group);
    weights::require_module(machine);
    warn_if_unused(disks);
    warn_of_limits_left(machine, parent);
    try {
        return weights::run_weighted(machine, parent, disks, weight, words);
    } catch (const StartError& error) {
        print_note(fmt::format("{}; {}", error.what(), error.fix()));
        return error.code() == ENOENT ? 127 : 126;
    }
}

void add_run(CLI::App& app) {
    const auto options = std::make_shared<WeightOptions>();
    options->group = "/";
    auto* command = app.add_subcommand("run", "Run a command in a group of its own");
    add_optional(command, "-w,--weight", options->weight, "1 to 10000")->required();
    add_optional(command, "--disk", options->disk, "Give the weight only on this disk");
    command->add_option("--parent", options->group, "The group to create it in")
        ->capture_default_str();
    // The arguments are taken as leftovers, since CLI11 splits a word like [a,b] that fills a list.
    command->add_option("COMMAND", options->program, "The program, followed by its arguments")
        ->required();
    command->prefix_command();
    command->footer(
        R"(The command follows `--`, and its exit status becomes wfqctl's. When it ends, whatever it
left running is killed and the group is removed. The group competes with the other children of
--parent, and is outside the limits of the caller's own group; wfqctl names those that it leaves.

Examples:
  wfqctl run --weight 10 -- tar -cf /backup/home.tar /home
  wfqctl run --weight 500 --parent system.slice -- pg_restore -d shop shop.dump)");
    command->callback([options, command] {
        if (const int status = run_command(*options, command->remaining()); status != 0) {
            throw CLI::RuntimeError(status);
        }
    });
}

const Commands weight_command{add_weight};
const Commands run_in_group_command{add_run};

}  // namespace
}  // namespace wfq::cli::sharing
