// SPDX-License-Identifier: MIT
#include "ctl/why/advice.hpp"
#include "ctl/why/answer.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace wfq::why {
namespace {

/// A wait that rounds to nothing is left out.
constexpr double least_told = 0.005;

std::string percent(double part) {
    return fmt::format("{:.0f}%", 100 * part);
}

std::string tell_share(const DiskAnswer& disk) {
    const auto name = disk.disk.name();
    if (!disk.was_used) {
        return fmt::format("It did not use {}.", name);
    }
    const auto done = fmt::format("On {} it moved {} in {} requests a second", name,
                                  to_string(disk.rate), count_to_string(disk.iops));
    if (!disk.uses_wfq) {
        return fmt::format("{}. That disk uses {}, so it is owed nothing there.", done,
                           disk.disk.scheduler());
    }
    const auto& standing = disk.standing;
    return fmt::format("{}. It got {} of the disk's time in use, and was owed {}{}.", done,
                       percent(standing.got), percent(standing.owed),
                       standing.falls_short ? ": far less than its due" : "");
}

void tell_waits(const DiskAnswer& disk, std::vector<std::string>& lines) {
    const auto tell = [&](double part, const std::string& where) {
        if (part >= least_told) {
            lines.push_back(fmt::format("  For {} of the time, {}.", percent(part), where));
        }
    };
    if (disk.mean_in_scheduler && disk.mean_in_device && disk.p99) {
        lines.push_back(fmt::format(
            "  A request waited {} for its turn and took {} in the device, on average; 1 in 100 "
            "took over {} in all.",
            to_string(*disk.mean_in_scheduler), to_string(*disk.mean_in_device),
            to_string(*disk.p99)));
    }
    const auto& waits = disk.waits;
    tell(waits.device.value_or(0), "it had requests in the device");
    for (std::size_t i = 0; i < usage::holds.size(); ++i) {
        tell(waits.held_for[i], fmt::format("wfq held it because {}", usage::holds[i].meaning));
    }
    if (*std::ranges::max_element(waits.held_for) == 0) {
        tell(waits.held, "it had requests waiting in the scheduler");
    }
    tell(waits.tags, "it waited for a tag, which a request needs before it can queue");
}

void tell_takers(const weights::Hierarchy& nodes, const DiskAnswer& disk,
                 std::vector<std::string>& lines) {
    for (const auto& taker : disk.takers) {
        std::vector<std::string> processes;
        processes.reserve(taker.processes.size());
        for (const auto& process : taker.processes) {
            processes.push_back(fmt::format("{} (process {}, {})", process.name, process.pid,
                                            to_string(Rate{process.throughput()})));
        }
        lines.push_back(fmt::format("  {} of the disk went to {}, at {}{}{}.", percent(taker.got),
                                    taker_label(nodes[taker.node]), to_string(taker.rate),
                                    processes.empty() ? "" : ": ", fmt::join(processes, ", ")));
    }
}

}  // namespace

std::vector<std::string> narrate(const Observation& seen, const Answer& answer) {
    const auto& nodes = seen.interval.nodes();
    std::vector<std::string> lines{fmt::format(
        "Watched {} for {}.", taker_label(nodes[answer.node]), to_string(seen.interval.length()))};
    if (answer.pressure) {
        lines.back() += fmt::format(" Some task of it was stalled on I/O for {} of the time.",
                                    percent(*answer.pressure));
    }
    if (answer.disks.empty()) {
        lines.emplace_back("It did not use any disk. Reads from the page cache never reach one.");
    }
    for (const auto& disk : answer.disks) {
        lines.emplace_back();
        lines.push_back(tell_share(disk));
        tell_waits(disk, lines);
        tell_takers(nodes, disk, lines);
    }
    lines.emplace_back();
    if (!answer.limits.empty()) {
        lines.push_back(
            fmt::format("It ran at a limit of io.max, which held it for about {} of the time.",
                        percent(answer.throttled)));
    }
    if (!answer.blocked_elsewhere) {
        lines.emplace_back(
            "Only root can see its time in the device, and so what else it waited for.");
    } else if (*answer.blocked_elsewhere >= 10 * least_told) {
        lines.push_back(fmt::format(
            "For {} of the time it was blocked with no read or write of its own outstanding{}{}.",
            percent(*answer.blocked_elsewhere),
            seen.blocked_in.empty() ? "" : "; it slept most in ", seen.blocked_in));
    }
    lines.emplace_back("What to change:");
    for (const auto& advice : answer.advice) {
        lines.push_back("  " + advice.text);
        if (!advice.command.empty()) {
            lines.push_back("    " + advice.command);
        }
    }
    return lines;
}

}  // namespace wfq::why
