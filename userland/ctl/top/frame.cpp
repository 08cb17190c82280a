// SPDX-License-Identifier: MIT
#include "ctl/top/frame.hpp"

#include <algorithm>

namespace wfq::top {
namespace {

constexpr std::size_t longest_history = 60;

std::vector<probes::Traffic> own_traffic(const weights::Hierarchy& nodes,
                                         const probes::Snapshot& traffic, DeviceNumber disk) {
    std::map<std::uint64_t, std::size_t> places;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        places[nodes[i].id] = i;
    }
    std::vector<probes::Traffic> own(nodes.size());
    for (const auto& [source, done] : traffic) {
        if (source.disk == disk) {
            own[places[source.cgroup]] += done;
        }
    }
    return own;
}

Figures figures_of(const probes::Traffic& done, Duration interval) {
    const auto latency = done.latency();
    return {.read = done.read.bytes / interval,
            .write = done.write.bytes / interval,
            .iops = static_cast<double>(done.requests()) / to_seconds(interval),
            .p50 = latency.percentile(50),
            .p99 = latency.percentile(99),
            .scheduler_p99 = done.in_scheduler.percentile(99),
            .device_p99 = done.in_device.percentile(99)};
}

/// Rounds each part down, and gives what is left of `whole` to those that lost the most.
void divide_percent(int whole, std::vector<Figures*> parts) {
    const auto exact = [](const Figures* part) { return 100 * part->owed.value_or(0); };
    std::erase_if(parts, [&](const Figures* part) { return exact(part) == 0; });
    for (auto* part : parts) {
        part->owed_percent = static_cast<int>(exact(part));
        whole -= part->owed_percent;
    }
    std::ranges::stable_sort(parts, std::greater{},
                             [&](const Figures* part) { return exact(part) - part->owed_percent; });
    for (auto* part : parts) {
        part->owed_percent += whole-- > 0 ? 1 : 0;
    }
}

void round_dues(std::vector<Row>& rows) {
    std::vector<std::vector<Figures*>> parts(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (auto& own = rows[i].own) {
            parts[i].push_back(&*own);
        }
        if (i > 0) {
            parts[rows[i].parent].push_back(&rows[i]);
        }
    }
    divide_percent(100, {&rows.front()});
    for (std::size_t i = 0; i < rows.size(); ++i) {
        divide_percent(rows[i].owed_percent, parts[i]);
    }
}

}  // namespace

std::vector<Row> make_rows(const Measured& measured, DeviceNumber disk, bool uses_wfq) {
    const auto& interval = measured.interval;
    const auto& nodes = interval.nodes();
    auto own = own_traffic(nodes, measured.traffic, disk);
    auto usage = interval.usage(disk);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (!uses_wfq) {
            usage[i] = {.price = static_cast<double>(own[i].bytes().count),
                        .requests = own[i].requests()};
        } else if (!measured.has_tag_waits) {
            own[i].add_tag_waits(usage[i].tag_waits, usage[i].tag_wait);
        }
    }
    const auto standings = interval.standings(disk, usage);
    const auto totals = weights::with_descendants(nodes, own);
    std::vector<usage::Standing> of_children(nodes.size());
    for (std::size_t i = 1; i < nodes.size(); ++i) {
        of_children[nodes[i].parent].got += standings[i].got;
        of_children[nodes[i].parent].owed += standings[i].owed;
    }
    const auto due = [&](double owed) { return uses_wfq ? std::optional{owed} : std::nullopt; };

    std::vector<Row> rows;
    std::vector<std::size_t> row_of(nodes.size());
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        const auto& node = nodes[i];
        if (!node.has_io) {
            continue;
        }
        row_of[i] = rows.size();
        auto& row = rows.emplace_back();
        static_cast<Figures&>(row) = figures_of(totals[i], interval.length());
        row.got = standings[i].got;
        row.owed = due(standings[i].owed);
        row.group = node.group;
        row.label = node.short_label();
        row.pod = node.pod;
        row.parent = row_of[node.parent];
        row.depth = node.depth;
        if (!node.weights.empty()) {
            row.weight = weights::weight_on(node.weights, disk);
        }
        row.pressure = interval.pressure(i);
        row.is_busy = standings[i].owed > 0 || row.iops > 0;
        if (usage[i].is_busy() && of_children[i].owed > 0) {
            auto figures = figures_of(own[i], interval.length());
            figures.got = std::max(0.0, row.got - of_children[i].got);
            figures.owed = due(standings[i].owed - of_children[i].owed);
            row.own = figures;
        }
        if (const auto found = measured.processes.find(node.id);
            found != measured.processes.end()) {
            row.processes = found->second;
        }
    }
    round_dues(rows);
    return rows;
}

void carry_history(const std::vector<Row>& earlier, std::vector<Row>& rows) {
    std::map<std::string_view, const Row*> by_path;
    for (const auto& row : earlier) {
        by_path[row.group.path()] = &row;
    }
    for (auto& row : rows) {
        if (const auto found = by_path.find(row.group.path()); found != by_path.end()) {
            row.history = found->second->history;
        }
        row.history.push_back(row.throughput());
        if (row.history.size() > longest_history) {
            row.history.erase(row.history.begin());
        }
        if (!row.is_busy && *std::max_element(row.history.begin(), row.history.end()) == 0) {
            row.history.clear();
        }
    }
}

}  // namespace wfq::top
