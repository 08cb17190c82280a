// SPDX-License-Identifier: MIT
#include "ctl/cli/options.hpp"
#include "ctl/cli/output.hpp"
#include "ctl/top/session.hpp"
#include "ctl/top/terminal.hpp"

namespace wfq::cli::sharing {
namespace {

struct TopOptions {
    std::vector<std::string> disks;
    std::string interval = "1";
    std::optional<std::string> count;
    std::string order{top::order_names.front()};
    bool all = false;
    bool processes = false;
    bool json = false;
};

Json row_to_json(const top::Row& row, bool with_processes) {
    Json json{{"group", printable(row.group.path())},
              {"weight", row.weight ? Json(row.weight->value()) : Json()},
              {"read_bytes_per_second", row.read.bytes_per_second},
              {"write_bytes_per_second", row.write.bytes_per_second},
              {"iops", row.iops},
              {"p50_ns", nanoseconds_or_null(row.p50)},
              {"p99_ns", nanoseconds_or_null(row.p99)},
              {"scheduler_p99_ns", nanoseconds_or_null(row.scheduler_p99)},
              {"device_p99_ns", nanoseconds_or_null(row.device_p99)},
              {"got", row.got},
              {"owed", number_or_null(row.owed)},
              {"own", row.own ? Json{{"got", row.own->got}, {"owed", number_or_null(row.own->owed)}}
                              : Json()},
              {"pressure", number_or_null(row.pressure)},
              {"pod", text_or_null(row.pod)}};
    if (with_processes) {
        json["processes"] = processes_to_json(row.processes);
    }
    return json;
}

Json frame_to_json(const top::Frame& frame, const top::ViewOptions& view) {
    auto disks = Json::array();
    for (const auto& disk : frame.disks) {
        auto groups = Json::array();
        for (const auto* row : top::visible_rows(disk, view)) {
            groups.push_back(row_to_json(*row, view.processes));
        }
        disks.push_back(
            {{"disk", disk.disk.name()}, {"scheduler", disk.scheduler}, {"groups", groups}});
    }
    return {
        {"interval_ns", frame.interval.count()},
        {"dropped", {{"uncounted", frame.dropped.uncounted}, {"untimed", frame.dropped.untimed}}},
        {"disks", disks}};
}

top::Session session_of(const TopOptions& options) {
    using namespace std::chrono_literals;
    const auto order =
        std::ranges::find(top::order_names, options.order) - top::order_names.begin();
    top::Session session{resolve_disks(options.disks),
                         parse_duration(options.interval),
                         parse_unsigned(options.count.value_or("0")).value_or(0),
                         {.order = static_cast<top::Order>(order),
                          .all = options.all,
                          .processes = options.processes}};
    if (session.interval < 10ms) {
        throw Error("the interval is too short", "use 10ms or more");
    }
    if (options.count && session.count == 0) {
        throw Error(fmt::format("\"{}\" is not a count", *options.count),
                    "use a whole number above 0");
    }
    return session;
}

void watch(const TopOptions& options) {
    auto session = session_of(options);
    if (!options.json && !options.count && top::Terminal::is_available()) {
        top::run_interactive(Machine{}, session);
        return;
    }
    if (isatty(STDOUT_FILENO) != 0) {
        session.view.width = top::Terminal::size().width;
        session.view.unicode = top::Terminal::speaks_unicode();
    }
    top::run_printing(Machine{}, session, [&](const top::Frame& frame) {
        if (options.json) {
            print_json(frame_to_json(frame, session.view));
            return;
        }
        for (const auto& line : top::render(frame, session.view)) {
            print(line.text + "\n");
        }
    });
}

void add_top(CLI::App& app) {
    const auto options = std::make_shared<TopOptions>();
    auto* command =
        app.add_subcommand("top", "Watch who is getting each disk, under any scheduler");
    command->add_option("DISK", options->disks, disk_help);
    command->add_option("-i,--interval", options->interval, "Seconds, or a time such as 500ms")
        ->capture_default_str();
    add_optional(command, "-n,--count", options->count, "Print this many frames and stop");
    command->add_option("--sort", options->order, "The order of siblings")
        ->check(CLI::IsMember(
            std::vector<std::string>{top::order_names.begin(), top::order_names.end()}));
    command->add_flag("-a,--all", options->all, "Show idle groups too");
    command->add_flag("-p,--processes", options->processes, "Show each group's processes");
    command->add_flag("--json", options->json, "Print a line of JSON for each frame");
    command->footer(
        R"(A group's figures include those of the groups below it. GOT is its share of the disk's time,
and OWED its due among the groups that were busy. P50 and P99 are scheduler and device together.
PSI is its I/O pressure: the part of the time for which some task of it waited for I/O.

Keys: up and down select a group; +, - and w change its weight; s sorts; a shows idle groups;
p shows processes; q quits. The output is plain text when piped, or with --count.

Examples:
  wfqctl top
  wfqctl top /srv --count 10 --interval 5 > io.log
  wfqctl top --count 1 --json | jq '.disks[].groups[] | {group, got, owed}')");
    command->callback([options] { watch(*options); });
}

const Commands top_command{add_top};

}  // namespace
}  // namespace wfq::cli::sharing
