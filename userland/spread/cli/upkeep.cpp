// SPDX-License-Identifier: MIT
#include "spread/cli/commands.hpp"
#include "spread/cli/output.hpp"
#include "spread/settle.hpp"
#include "spread/verify.hpp"
#include "system/signals.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace wfq::cli::spread_commands {
namespace {

struct UpkeepArguments {
    std::string store;
    std::vector<std::string> names;
    std::string idle = "2s";
    bool watch = false;
    bool progress = false;
    bool json = false;
};

void print_settled(const spread::Moved& settled, bool json) {
    warn("cannot settle", settled.problems);
    if (json) {
        print_json(to_json(settled));
        return;
    }
    print(fmt::format("Moved {} objects ({}) home{}.\n", settled.moved, to_string(settled.bytes),
                      settled.stuck > 0 ? fmt::format("; {} could not move", settled.stuck) : ""));
}

void watch_and_settle(const UpkeepArguments& given) {
    const Duration idle = parse_duration(given.idle);
    if (idle < std::chrono::milliseconds(10)) {
        throw Error("--idle is too short to tell whether a disk is busy", "give at least 10ms");
    }
    Signals signals;
    bool stopped = false;
    spread::Problems known;
    while (!stopped) {
        const auto settled = spread::settle_when_idle(given.store, [&] {
            stopped = signals.wait(idle).has_value();
            return !stopped;
        });
        if (settled && (settled->moved > 0 || settled->problems != known)) {
            known = settled->problems;
            print_settled(*settled, given.json);
        }
    }
}

void run_settle(const UpkeepArguments& given) {
    spread::Store store(given.store);
    ProgressLine progress(given.progress, std::nullopt);
    const spread::Moved settled = spread::settle(store, progress.callback());
    progress.clear();
    print_settled(settled, given.json);
    if (settled.stuck > 0) {
        throw CLI::RuntimeError(1);
    }
}

void run_verify(const UpkeepArguments& given) {
    spread::Store store(given.store);
    ProgressLine progress(given.progress, std::nullopt);
    const spread::Verdict verdict = spread::verify(store, given.names, progress.callback());
    progress.clear();
    warn("offline:", verdict.offline);
    Json damaged = Json::array();
    std::string lines;
    for (const auto& [name, objects, problem] : verdict.damage) {
        damaged.push_back({{"name", name}, {"objects", objects}, {"problem", problem}});
        lines += printable(fmt::format("{}: {} bad objects: {}", name, objects, problem)) + "\n";
    }
    if (given.json) {
        print_json({{"files", verdict.files},
                    {"bytes", verdict.bytes.count},
                    {"damaged", damaged},
                    {"offline", verdict.offline}});
    } else {
        print(fmt::format("{}Checked {} files ({}): {}.\n", lines, verdict.files,
                          to_string(verdict.bytes), lines.empty() ? "all sound" : "DAMAGED"));
    }
    if (!verdict.damage.empty()) {
        throw CLI::RuntimeError(1);
    }
}

}  // namespace

void add_upkeep_commands(CLI::App& app) {
    const auto given = std::make_shared<UpkeepArguments>();

    CLI::App* settle = add_command(app, "settle", "Move redirected objects home", given->store);
    auto* watch =
        settle->add_flag("--watch", given->watch, "Keep doing so whenever the targets are idle");
    settle->add_option("--idle", given->idle, "How long they must have been idle")
        ->needs(watch)
        ->capture_default_str();
    settle->add_flag("--json", given->json, "Print JSON");
    ProgressLine::add_flags(*settle, given->progress);
    settle->callback([given] { given->watch ? watch_and_settle(*given) : run_settle(*given); });

    CLI::App* verify =
        add_command(app, "verify", "Read stored files and check their checksums", given->store);
    verify->add_option("NAME", given->names, "Files or folders; everything by default");
    verify->add_flag("--json", given->json, "Print JSON");
    ProgressLine::add_flags(*verify, given->progress);
    verify->callback([given] { run_verify(*given); });
}

}  // namespace wfq::cli::spread_commands
