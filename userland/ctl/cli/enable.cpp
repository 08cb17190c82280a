// SPDX-License-Identifier: MIT
#include "cli/command.hpp"
#include "ctl/cli/output.hpp"
#include "ctl/elevator/selection.hpp"

namespace wfq::cli::sharing {
namespace {

struct SwitchOptions {
    std::vector<std::string> disks;
    bool persist = false;
    bool all = false;
    bool json = false;
};

void print_switches(const std::vector<elevator::Switch>& switches, std::string_view rule_verb,
                    bool json) {
    auto disks = Json::array();
    for (const auto& done : switches) {
        disks.push_back(
            {{"disk", done.disk},
             {"from", done.from},
             {"to", done.to},
             {"rules", std::vector<std::string>{done.rules.begin(), done.rules.end()}}});
        if (json) {
            continue;
        }
        print_line(done.from == done.to
                       ? fmt::format("{}: {} (unchanged)", done.disk, done.to)
                       : fmt::format("{}: {} -> {}", done.disk, done.from, done.to));
        for (const auto& rule : done.rules) {
            print_line(fmt::format("{}: {} {}", done.disk, rule_verb, rule.string()));
        }
    }
    if (json) {
        print_json({{"disks", disks}});
    }
}

void add_enable(CLI::App& app) {
    const auto options = std::make_shared<SwitchOptions>();
    auto* command = app.add_subcommand("enable", "Load the module and select wfq on a disk");
    command->add_option("DISK", options->disks, disk_help)->required();
    command->add_flag("--persist", options->persist, "Select it at every boot too, by a udev rule");
    command->add_flag("--json", options->json, json_help);
    command->footer(R"(Examples:
  wfqctl enable sda
  wfqctl enable /var/lib/postgresql    the disks beneath a folder
  wfqctl enable --persist vg0/data     those beneath an LVM volume, for good)");
    command->callback([options] {
        print_switches(elevator::enable(Machine{}, resolve_disks(options->disks), options->persist),
                       "wrote", options->json);
    });
}

void add_disable(CLI::App& app) {
    const auto options = std::make_shared<SwitchOptions>();
    auto* command = app.add_subcommand("disable", "Return a disk to its earlier scheduler");
    auto* disks = command->add_option("DISK", options->disks, disk_help);
    command->add_flag("--all", options->all, "Every disk that uses wfq")->excludes(disks);
    command->add_flag("--json", options->json, json_help);
    command->footer(R"(This also removes the udev rule of `enable --persist`.

Examples:
  wfqctl disable sda
  wfqctl disable --all)");
    command->callback([options] {
        if (!options->all && options->disks.empty()) {
            throw Error("no disk is named", "name one, or give --all");
        }
        auto switches =
            options->all ? elevator::disable_all(Machine{}) : std::vector<elevator::Switch>{};
        for (const auto& disk : resolve_disks(options->disks)) {
            switches.push_back(elevator::disable(Machine{}, disk));
        }
        print_switches(switches, "removed", options->json);
    });
}

const Commands enable_command{add_enable};
const Commands disable_command{add_disable};

}  // namespace
}  // namespace wfq::cli::sharing
