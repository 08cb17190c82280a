// SPDX-License-Identifier: MIT
#include "spread/membership.hpp"

#include "spread/cli/commands.hpp"
#include "spread/cli/output.hpp"
#include "system/table.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace wfq::cli::spread_commands {
namespace {

struct MembershipArguments {
    std::string store;
    std::string target;
    bool allow_loss = false;
    bool progress = false;
    bool json = false;
};

void run_targets(const MembershipArguments& given) {
    const spread::Store store(given.store);
    const spread::Targets targets(store.catalog());
    const std::vector<std::uint64_t> objects = store.catalog().count_by_target(std::nullopt);
    Json listed = Json::array();
    Table table(
        {{"NUMBER"}, {"PATH", Table::Align::left}, {"OBJECTS"}, {"STATE", Table::Align::left}});
    for (const spread::Target& target : targets.in(targets.members())) {
        const spread::TargetNumber number = target.number();
        const bool draining = (targets.active() & spread::mask_of(number)) == 0;
        listed.push_back({{"number", number},
                          {"path", target.path().string()},
                          {"objects", objects[number]},
                          {"draining", draining},
                          {"online", target.is_online()}});
        table.add({std::to_string(number), target.path(), std::to_string(objects[number]),
                   (draining ? "draining, " : "") +
                       (target.is_online() ? "online" : "offline: " + target.why_offline())});
    }
    if (given.json) {
        print_json({{"targets", listed}});
    } else {
        print(table.text());
    }
}

void run_add(const MembershipArguments& given) {
    spread::Store store(given.store);
    const spread::TargetNumber number = spread::add_target(store, given.target);
    print(
        fmt::format("{} is target {}, and takes new objects.\n", printable(given.target), number));
}

void run_drain(const MembershipArguments& given) {
    spread::Store store(given.store);
    const auto number = spread::find_target(store.catalog().membership(), given.target);
    ProgressLine progress(given.progress, std::nullopt);
    const auto [objects, has_left, untidy] =
        spread::drain_target(store, number, given.allow_loss, progress.callback());
    progress.clear();
    warn(has_left ? "lost part of" : "cannot move", objects.problems);
    warn("drained, but could not empty", untidy);
    if (given.json) {
        Json report = to_json(objects);
        report["left"] = has_left;
        print_json(report);
    } else {
        print(fmt::format("Moved {} objects ({}) off target {}{}.\n", objects.moved,
                          to_string(objects.bytes), number,
                          has_left ? ", which has left the store" : ""));
    }
    if (!has_left) {
        throw Error(fmt::format("{} objects could not move, so the target stays, and takes no "
                                "new ones",
                                objects.stuck),
                    "mend that and drain again; add --allow-loss to give up what cannot be read; "
                    "or put it back in service with `wfq-spread add`");
    }
    if (objects.stuck > 0) {
        warn("note:", {fmt::format("{} objects are lost; `wfq-spread verify` names every file "
                                   "that must be removed or put again",
                                   objects.stuck)});
    }
}

}  // namespace

void add_membership_commands(CLI::App& app) {
    const auto given = std::make_shared<MembershipArguments>();

    CLI::App* targets = add_command(app, "targets", "List the targets", given->store);
    targets->add_flag("--json", given->json, "Print JSON");
    targets->callback([given] { run_targets(*given); });

    CLI::App* add = add_command(app, "add", "Add a target", given->store);
    add->add_option("TARGET", given->target, "A directory on its own disk or server")->required();
    add->callback([given] { run_add(*given); });

    CLI::App* drain = add_command(
        app, "drain", "Move a target's objects to the others, and take it out", given->store);
    drain->add_option("TARGET", given->target, "Its path or its number")->required();
    drain->add_flag("--allow-loss", given->allow_loss, "Give up objects that cannot be read");
    drain->add_flag("--json", given->json, "Print JSON");
    ProgressLine::add_flags(*drain, given->progress);
    drain->footer(R"(Examples:
  wfq-spread add store /mnt/new
  wfq-spread drain store /mnt/old)");
    drain->callback([given] { run_drain(*given); });
}

}  // namespace wfq::cli::spread_commands
