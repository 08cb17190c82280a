// SPDX-License-Identifier: MIT
#include "ctl/cli/options.hpp"
#include "ctl/cli/output.hpp"
#include "ctl/weights/group_names.hpp"
#include "ctl/why/answer.hpp"

namespace wfq::cli::sharing {
namespace {

struct WhyOptions {
    std::string group;
    std::string interval = "3";
    bool json = false;
};

Json waits_to_json(const why::Waits& waits) {
    auto reasons = Json::object();
    for (std::size_t i = 0; i < usage::holds.size(); ++i) {
        reasons[usage::holds[i].name] = waits.held_for[i];
    }
    return {{"device", number_or_null(waits.device)},
            {"held", waits.held},
            {"held_for", reasons},
            {"tags", waits.tags}};
}

Json disk_answer_to_json(const weights::Hierarchy& nodes, const why::DiskAnswer& disk) {
    auto takers = Json::array();
    for (const auto& taker : disk.takers) {
        takers.push_back({{"group", printable(nodes[taker.node].group.path())},
                          {"pod", text_or_null(nodes[taker.node].pod)},
                          {"got", taker.got},
                          {"bytes_per_second", taker.rate.bytes_per_second},
                          {"processes", processes_to_json(taker.processes)}});
    }
    return {{"disk", disk.disk.name()},
            {"scheduler", disk.disk.scheduler()},
            {"bytes_per_second", disk.rate.bytes_per_second},
            {"iops", disk.iops},
            {"got", disk.standing.got},
            {"owed", disk.uses_wfq ? Json(disk.standing.owed) : Json()},
            {"short_of_due", disk.standing.falls_short},
            {"scheduler_mean_ns", nanoseconds_or_null(disk.mean_in_scheduler)},
            {"device_mean_ns", nanoseconds_or_null(disk.mean_in_device)},
            {"p99_ns", nanoseconds_or_null(disk.p99)},
            {"time", waits_to_json(disk.waits)},
            {"taken_by", takers}};
}

Json answer_to_json(const why::Observation& seen, const why::Answer& answer) {
    const auto& nodes = seen.interval.nodes();
    auto disks = Json::array();
    for (const auto& disk : answer.disks) {
        disks.push_back(disk_answer_to_json(nodes, disk));
    }
    auto all_advice = Json::array();
    for (const auto& advice : answer.advice) {
        all_advice.push_back({{"cause", advice.cause},
                              {"text", printable(advice.text)},
                              {"command", text_or_null(advice.command)}});
    }
    return {{"group", printable(nodes[answer.node].group.path())},
            {"pod", text_or_null(nodes[answer.node].pod)},
            {"interval_ns", seen.interval.length().count()},
            {"pressure", number_or_null(answer.pressure)},
            {"disks", disks},
            {"io_max", answer.throttled},
            {"blocked_elsewhere", number_or_null(answer.blocked_elsewhere)},
            {"blocked_in", text_or_null(seen.blocked_in)},
            {"advice", all_advice}};
}

void answer_why(const WhyOptions& options) {
    const Machine machine;
    const auto interval = parse_duration(options.interval);
    if (interval < std::chrono::milliseconds{100}) {
        throw Error("the interval is too short", "use 100ms or more");
    }
    const auto group = weights::find_group(machine, options.group);
    auto disks = machine.disks().all();
    // A stacked device and a path of dm-multipath would count the same I/O a second time.
    std::erase_if(disks,
                  [](const Disk& disk) { return !disk.has_queue() || disk.multipath_device(); });
    const auto seen = why::observe(machine, group, interval);
    const auto answer = why::explain(seen, group, disks);
    if (options.json) {
        print_json(answer_to_json(seen, answer));
        return;
    }
    for (const auto& line : why::narrate(seen, answer)) {
        print_line(line);
    }
}

void add_why(CLI::App& app) {
    const auto options = std::make_shared<WhyOptions>();
    auto* command = app.add_subcommand("why", "Watch a group, and say why its I/O is slow");
    command->add_option("GROUP", options->group, group_help)->required();
    command->add_option("-i,--interval", options->interval, "Seconds, or a time such as 500ms")
        ->capture_default_str();
    command->add_flag("--json", options->json, json_help);
    command->footer(
        R"(It says what the group got against its due, where its time went, which groups and processes
took the disk, and what to change. It changes nothing. Run it as root, while the group is slow.

Examples:
  wfqctl why mariadb.service
  wfqctl why shop/checkout-0 --interval 10    a pod
  wfqctl why 4242 --json | jq -r '.advice[].text')");
    command->callback([options] { answer_why(*options); });
}

const Commands why_command{add_why};

}  // namespace
}  // namespace wfq::cli::sharing
