// SPDX-License-Identifier: MIT
#include "ctl/cli/options.hpp"
#include "ctl/cli/output.hpp"
#include "ctl/elevator/selection.hpp"
#include "ctl/elevator/toggles.hpp"
#include "system/table.hpp"

namespace wfq::cli::sharing {
namespace {

struct TuneOptions {
    std::optional<std::string> disk;
    std::vector<std::string> settings;
    bool json = false;
};

Json with_numbers(const std::map<std::string, std::string>& values) {
    auto object = Json::object();
    for (const auto& [key, value] : values) {
        const auto number = Json::parse(value, nullptr, false);
        object[key] = number.is_number() ? number : Json(value);
    }
    return object;
}

void print_toggles(const Disk& disk, const elevator::Toggles& toggles) {
    Table table{{{disk.name(), Table::Align::left}, {""}}};
    for (const auto& [key, value] : toggles.values) {
        table.add({"  " + key, value});
    }
    table.add({"  model"});
    for (const auto& [key, value] : toggles.model) {
        table.add({"    " + key, value});
    }
    print(table.text());
}

void tune_disks(const TuneOptions& options) {
    if (options.disk && options.disk->find('=') != std::string::npos &&
        !is_present(*options.disk)) {
        throw Error("no disk is named",
                    "name it first: wfqctl tune DISK " + shell_word(*options.disk));
    }
    const auto disks =
        options.disk ? resolve_disks(options.disk) : elevator::selected_disks(Machine{});
    if (disks.empty()) {
        throw Error("no disk uses wfq", "run `wfqctl enable DISK` first");
    }
    elevator::tune(disks, options.settings);
    auto all = Json::array();
    for (const auto& disk : disks) {
        const auto toggles = elevator::read_toggles(disk);
        all.push_back({{"disk", disk.name()},
                       {"toggles", with_numbers(toggles.values)},
                       {"model", with_numbers(toggles.model)}});
        if (!options.json) {
            print_toggles(disk, toggles);
        }
    }
    if (options.json) {
        print_json({{"disks", all}});
    }
}

void add_tune(CLI::App& app) {
    const auto options = std::make_shared<TuneOptions>();
    auto* command =
        app.add_subcommand("tune", "Read or set the toggles, and show the learnt model");
    add_optional(command, "DISK", options->disk, disk_help);
    command->add_option("SETTING", options->settings, "KEY=VALUE; all are applied, or none");
    command->add_flag("--json", options->json, json_help);
    command->footer(R"(Settings, which last until the disk's scheduler changes:
  cost=time|bytes        share the disk's time, or its bandwidth
  quantum=SIZE           credit for each round at weight 100; 0 lets wfq choose
  slice_idle=TIME        the longest wait for a group that pauses; a bare number is in ms
  strict_guarantees=0|1  hold groups to their weights even where nobody is slowed
  FIGURE=N               pin a figure of the model, by the name that this command shows
  model=auto             learn the model again

Examples:
  wfqctl tune                              every disk that uses wfq
  wfqctl tune sda cost=bytes quantum=64KiB
  wfqctl tune sda slice_idle=500us)");
    command->callback([options] { tune_disks(*options); });
}

const Commands tune_command{add_tune};

}  // namespace
}  // namespace wfq::cli::sharing
