// SPDX-License-Identifier: MIT
#include "ctl/why/answer.hpp"

#include "ctl/why/advice.hpp"

#include <algorithm>

namespace wfq::why {
namespace {

constexpr std::size_t most_takers = 5;
constexpr std::size_t most_processes = 3;
constexpr double least_taken = 0.005;

/// Another scheduler reports nothing, so the probes stand in for it.
usage::Usage usage_by_probes(const probes::Traffic& done) {
    return {.price = static_cast<double>(done.bytes().count),
            .bytes = done.bytes(),
            .requests = done.requests(),
            .held = done.scheduler_time};
}

void add_waits(const usage::Interval& interval, const usage::Usage& used, Waits& waits) {
    waits.held = std::max(waits.held, interval.part(used.held));
    waits.tags = std::max(waits.tags, interval.part(used.tag_wait));
    for (std::size_t i = 0; i < waits.held_for.size(); ++i) {
        waits.held_for[i] = std::max(waits.held_for[i], interval.part(used.held_for[i]));
    }
}

std::vector<Taker> takers_of(const Observation& seen, const std::vector<usage::Usage>& used,
                             const Cgroup& group) {
    const auto& nodes = seen.interval.nodes();
    double total = 0;
    for (const auto& one : used) {
        total += one.price;
    }
    std::vector<Taker> takers;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (used[i].price <= least_taken * total || group.contains(nodes[i].group)) {
            continue;
        }
        Taker taker{i, used[i].price / total, used[i].bytes / seen.interval.length()};
        if (const auto found = seen.processes.find(nodes[i].id); found != seen.processes.end()) {
            for (const auto& process : found->second) {
                if (process.throughput() > 0 && taker.processes.size() < most_processes) {
                    taker.processes.push_back(process);
                }
            }
        }
        takers.push_back(std::move(taker));
    }
    std::ranges::stable_sort(takers, std::greater{}, &Taker::got);
    takers.resize(std::min(takers.size(), most_takers));
    return takers;
}

DiskAnswer explain_disk(const Observation& seen, std::size_t node, const Disk& disk) {
    const auto& interval = seen.interval;
    const auto& nodes = interval.nodes();
    DiskAnswer answer{.disk = disk, .uses_wfq = disk.scheduler() == "wfq"};
    auto used = interval.usage(disk.number());
    probes::Traffic traffic;
    Bytes bytes;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        const probes::Source source{nodes[i].id, disk.number()};
        auto done = seen.traffic && seen.traffic->contains(source) ? seen.traffic->at(source)
                                                                   : probes::Traffic{};
        if (!answer.uses_wfq) {
            used[i] = usage_by_probes(done);
        }
        if (!nodes[node].group.contains(nodes[i].group)) {
            continue;
        }
        done.add_tag_waits(seen.has_tag_waits ? 0 : used[i].tag_waits, used[i].tag_wait);
        traffic += done;
        bytes += used[i].bytes;
        answer.iops += static_cast<double>(used[i].requests) / to_seconds(interval.length());
        answer.was_used = answer.was_used || used[i].is_busy();
        add_waits(interval, used[i], answer.waits);
        if (seen.traffic) {
            answer.waits.device =
                std::max(answer.waits.device.value_or(0), interval.part(done.device_time));
        }
    }
    // Without the probes, only io.stat shows that a group used another scheduler's disk.
    if (!answer.uses_wfq && !seen.traffic) {
        const auto rate = [&](const char* key) {
            return interval.io_rate(node, disk.number(), key);
        };
        answer.rate = {rate("rbytes") + rate("wbytes")};
        answer.iops = rate("rios") + rate("wios");
        answer.was_used = answer.iops > 0;
        return answer;
    }
    answer.rate = bytes / interval.length();
    answer.standing = interval.standings(disk.number(), used)[node];
    answer.standing.falls_short = answer.standing.falls_short && answer.uses_wfq;
    if (const auto timed = traffic.in_device.count(); timed > 0) {
        answer.mean_in_scheduler = traffic.scheduler_time / timed;
        answer.mean_in_device = traffic.device_time / timed;
        answer.p99 = traffic.latency().percentile(99);
    }
    answer.takers = takers_of(seen, used, nodes[node].group);
    return answer;
}

}  // namespace

Answer explain(const Observation& seen, const Cgroup& group, const std::vector<Disk>& disks) {
    const auto& nodes = seen.interval.nodes();
    const auto asked = weights::index_of(nodes, group);
    Answer answer{.node = asked, .pressure = seen.interval.pressure(asked)};
    while (!nodes[answer.node].has_io) {
        answer.node = nodes[answer.node].parent;
    }
    double outstanding = 0;
    for (const auto& disk : disks) {
        const auto& waits = answer.disks.emplace_back(explain_disk(seen, answer.node, disk)).waits;
        outstanding += waits.device.value_or(0) + waits.held + waits.tags;
    }
    const bool used_any = std::ranges::any_of(answer.disks, &DiskAnswer::was_used);
    std::erase_if(answer.disks, [&](const DiskAnswer& disk) {
        return used_any ? !disk.was_used : disk.takers.empty();
    });
    answer.limits = usage::reached_limits(seen.interval, answer.node);
    if (!answer.limits.empty()) {
        answer.throttled = std::max(0.0, 1 - outstanding);
    }
    if (seen.traffic) {
        const double stalled = std::max(answer.pressure.value_or(0), seen.blocked);
        answer.blocked_elsewhere = std::max(0.0, stalled - outstanding - answer.throttled);
    }
    answer.advice = advise(seen, answer, asked);
    return answer;
}

}  // namespace wfq::why
