// SPDX-License-Identifier: MIT
#include "ctl/why/advice.hpp"

#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace wfq::why {
namespace {

/// A wait for less than this part of the time is not worth changing anything for.
constexpr double notable_wait = 0.2;
/// Nor are rivals that take less than this part of the disk.
constexpr double notable_take = 0.1;
/// The advice is a weight of this many times the group's own or its rival's, whichever is more.
constexpr double weight_factor = 3;
/// Beyond this many times its rival's, more weight adds less than a tenth.
constexpr double ample_weight = 10;

/// The child of `ancestor` that is or holds `node`.
std::size_t branch_below(const weights::Hierarchy& nodes, std::size_t ancestor, std::size_t node) {
    while (nodes[node].parent != ancestor) {
        node = nodes[node].parent;
    }
    return node;
}

/// Two groups compete where their paths part, so that is where a weight must change.
Advice advise_weight(const usage::Interval& interval, std::size_t node, const DiskAnswer& disk) {
    auto nodes = interval.nodes();
    const auto number = disk.disk.number();
    const auto rival = disk.takers.front().node;
    auto fork = node;
    while (!nodes[fork].group.contains(nodes[rival].group)) {
        fork = nodes[fork].parent;
    }
    auto& ours = nodes[branch_below(nodes, fork, node)];
    const auto& theirs = nodes[fork == rival ? rival : branch_below(nodes, fork, rival)];
    const double weight = weights::weight_on(ours.weights, number).value();
    const double against =
        fork == rival ? Weight::usual : weights::weight_on(theirs.weights, number).value();
    const auto contest =
        fmt::format("{} (weight {}) competes with {} (weight {})", ours.label(), weight,
                    fork == rival ? taker_label(theirs) : theirs.label(), against);
    if (weight >= ample_weight * against || (weight >= Weight::most && fork == rival)) {
        return {"rivals", fmt::format("{}, and more weight would add little. Cap the other with "
                                      "io.max, or move one of them to another disk.",
                                      contest)};
    }
    // At the greatest weight, only the rival's can still move.
    const bool raises = weight < Weight::most;
    auto& changed = raises ? ours : nodes[branch_below(nodes, fork, rival)];
    const auto wanted = Weight::nearest(raises ? weight_factor * std::max(weight, against)
                                               : against / weight_factor);
    const bool has_line = changed.weights.contains(number);
    changed.weights[number] = wanted;
    std::vector<bool> busy;
    for (const auto& used : interval.usage(number)) {
        busy.push_back(used.is_busy());
    }
    return {"weight",
            fmt::format("{}. Giving {} a weight of {} would raise the due on {} from {} to {}.",
                        contest, raises ? "it" : "the latter", wanted.value(), disk.disk.name(),
                        share_to_string(disk.standing.owed),
                        share_to_string(weights::owed_shares(nodes, number, busy)[node])),
            fmt::format("wfqctl weight {} {}{}", shell_word(changed.group.path()), wanted.value(),
                        has_line ? " --disk " + shell_word(disk.disk.name()) : "")};
}

void advise_on_disk(const Observation& seen, const Answer& answer, const DiskAnswer& disk,
                    std::vector<Advice>& advice) {
    const auto name = disk.disk.name();
    const auto& waits = disk.waits;
    const double waited =
        std::max({waits.held, waits.tags, waits.device.value_or(disk.standing.waited)});
    const bool has_rivals = !disk.takers.empty() && 1 - disk.standing.got >= notable_take;
    if (!disk.uses_wfq && (has_rivals || !seen.traffic)) {
        advice.push_back(
            {"not-selected",
             fmt::format("{} uses {}, so weights do nothing there.", name, disk.disk.scheduler()),
             "wfqctl enable " + shell_word(name)});
    } else if (waited < notable_wait) {
        return;
    } else if (!has_rivals) {
        advice.push_back(
            {"disk", fmt::format("It has {} nearly to itself, so no weight can help: "
                                 "the disk is the limit, or its own requests wait "
                                 "behind each other. Put its bulk I/O in a group apart, "
                                 "do less I/O, or use a faster disk.",
                                 name)});
    } else if (disk.standing.falls_short && answer.limits.empty()) {
        advice.push_back({"short-of-due",
                          fmt::format("It waits for {} and still gets far less than its due, which "
                                      "should not happen. If doctor finds no other cause, please "
                                      "send its bundle with a bug report.",
                                      name),
                          "wfqctl doctor --interval 10 --bundle wfq-bundle.json"});
    } else {
        advice.push_back(advise_weight(seen.interval, answer.node, disk));
    }
}

/// The last group in the tree's order, so an innermost one, that was stalled on I/O and is apart
/// from `node`.
std::optional<std::size_t> stalled_stranger(const usage::Interval& interval, std::size_t node) {
    const auto& nodes = interval.nodes();
    for (std::size_t i = nodes.size(); i-- > 1;) {
        if (interval.pressure(i).value_or(0) >= notable_wait &&
            !nodes[i].group.contains(nodes[node].group) &&
            !nodes[node].group.contains(nodes[i].group)) {
            return i;
        }
    }
    return std::nullopt;
}

Advice advise_on_blocking(const Observation& seen, const Answer& answer) {
    // A flush carries no data and passes no scheduler, so neither the probes nor wfq time it.
    if (seen.blocked_in == "submit_bio_wait" || seen.blocked_in == "blkdev_issue_flush") {
        return {"flush",
                "It probably waits for the disk to flush its write cache, as fsync asks. Sync less "
                "often, keep bulk writers off this disk, or use one with a protected cache."};
    }
    for (const auto& disk : answer.disks) {
        if (!disk.takers.empty()) {
            return {
                "other-group",
                fmt::format("It probably waits for the I/O of {}, through a file, a lock or a "
                            "journal that they share. Give them separate files or file systems, "
                            "or give that group more weight so that it lets go sooner.",
                            taker_label(seen.interval.nodes()[disk.takers.front().node]))};
        }
    }
    // A large request can wait behind io.max for longer than the watch, and so show in no count.
    const auto& nodes = seen.interval.nodes();
    if (const auto own = usage::nearest_limited(nodes, answer.node);
        own && answer.pressure.value_or(0) >= notable_wait) {
        return {"io-max", fmt::format("It probably has a large request waiting behind the io.max "
                                      "of {}. Raise or remove that limit.",
                                      own->path())};
    }
    if (const auto other = stalled_stranger(seen.interval, answer.node)) {
        const auto limited = usage::nearest_limited(nodes, *other);
        return {"other-group",
                fmt::format("It may wait for a file or a lock that {} holds, which is itself "
                            "stalled on I/O. {}",
                            nodes[*other].label(),
                            limited ? fmt::format("Raise the io.max of {}, or use a weight in its "
                                                  "place.",
                                                  limited->path())
                                    : "Ask why of that group.")};
    }
    return {"elsewhere",
            "No other group used a disk, so it waits for something else, such as a network file "
            "system or memory."};
}

}  // namespace

std::string taker_label(const weights::Node& node) {
    return node.group.is_root() ? "the root cgroup" : node.label();
}

std::vector<Advice> advise(const Observation& seen, const Answer& answer, std::size_t asked) {
    const auto& nodes = seen.interval.nodes();
    std::vector<Advice> advice;
    if (asked != answer.node) {
        advice.push_back(
            {"io-controller",
             fmt::format("The io controller is off for {}, so its I/O counts as that "
                         "of {}. Setting a weight turns it on.",
                         nodes[asked].label(), taker_label(nodes[answer.node])),
             fmt::format("wfqctl weight {} 100", shell_word(nodes[asked].group.path()))});
    }
    for (const auto& limit : answer.limits) {
        advice.push_back(
            {"io-max",
             fmt::format("Raise or remove {}={} in the io.max of {}; no weight gets past it.",
                         limit.key, limit.value, limit.group.path()),
             fmt::format("echo '{} {}=max' > {}", to_string(limit.device), limit.key,
                         shell_word((limit.group.folder() / "io.max").native()))});
    }
    if (answer.blocked_elsewhere >= notable_wait) {
        advice.push_back(advise_on_blocking(seen, answer));
    }
    for (const auto& disk : answer.disks) {
        if (disk.was_used) {
            advise_on_disk(seen, answer, disk, advice);
        }
    }
    if (advice.empty() && !seen.traffic &&
        std::max(answer.pressure.value_or(0), seen.blocked) >= notable_wait) {
        advice.push_back(
            {"privileges", "It waited, but not in wfq. Ask again as root to see where."});
    }
    if (advice.empty()) {
        advice.push_back(
            {"none",
             "Nothing here: it hardly waited for a disk, so that is not what slows it. "
             "If it is slow only at times, ask again at such a time."});
    }
    return advice;
}

}  // namespace wfq::why
