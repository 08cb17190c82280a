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

std::vector<double> own_prices(const weights::Hierarchy& before, const weights::Hierarchy& after,
                               DeviceNumber disk) {
    std::map<std::uint64_t, double> earlier;
    for (const auto& node : before) {
        earlier[node.id] = node.figure(disk, "price");
    }
    std::vector<double> prices;
    for (const auto& node : after) {
        // The count starts again when wfq is selected anew.
        const double now = node.figure(disk, "price");
        prices.push_back(now >= earlier[node.id] ? now - earlier[node.id] : now);
    }
    return prices;
}

}  // namespace

std::vector<Row> make_rows(const weights::Hierarchy& before, const weights::Hierarchy& after,
                           const probes::Snapshot& traffic, DeviceNumber disk, bool uses_wfq,
                           Duration interval) {
    auto own = own_traffic(after, traffic, disk);
    std::vector<bool> busy(own.size());
    std::transform(own.begin(), own.end(), busy.begin(),
                   [](const probes::Traffic& done) { return done.requests() > 0; });
    const auto owed = weights::owed_shares(after, disk, busy);
    const auto totals = weights::with_descendants(after, std::move(own));
    const auto prices = weights::with_descendants(after, own_prices(before, after, disk));
    const auto use = [&](std::size_t i) {
        return uses_wfq ? prices[i] : static_cast<double>(totals[i].bytes().count);
    };

    std::vector<Row> rows;
    std::vector<std::size_t> row_of(after.size());
    for (std::size_t i = 0; i < after.size(); ++i) {
        const auto& node = after[i];
        if (!node.has_io) {
            continue;
        }
        const auto& done = totals[i];
        const auto latency = done.latency();
        row_of[i] = rows.size();
        rows.push_back({.group = node.group,
                        .parent = row_of[node.parent],
                        .depth = node.depth,
                        .weight = node.weights.empty()
                                      ? std::nullopt
                                      : std::optional{weights::weight_on(node.weights, disk)},
                        .read = done.read.bytes / interval,
                        .write = done.write.bytes / interval,
                        .iops = static_cast<double>(done.requests()) / to_seconds(interval),
                        .p50 = latency.percentile(50),
                        .p99 = latency.percentile(99),
                        .scheduler_p99 = done.in_scheduler.percentile(99),
                        .device_p99 = done.in_device.percentile(99),
                        .got = use(0) > 0 ? use(i) / use(0) : 0,
                        .owed = uses_wfq ? std::optional{owed[i]} : std::nullopt});
    }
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
        if (row.iops == 0 && *std::max_element(row.history.begin(), row.history.end()) == 0) {
            row.history.clear();
        }
    }
}

}  // namespace wfq::top
