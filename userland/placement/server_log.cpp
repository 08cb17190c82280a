// SPDX-License-Identifier: MIT
#include "placement/server_log.hpp"

#include <algorithm>
#include <cmath>

namespace wfq::placement {
namespace {

/// What a completion leaves of those before it: a change of speed shows within about four.
constexpr double history_kept = 0.75;

/// An avoided server completes nothing, so its bad name has to fade or it would never be used
/// again. The half-life is this many times the work that earned the name, which keeps the cost of
/// finding it still slow to a small share of the time.
constexpr double half_life_in_busy_times = 4;

}  // namespace

double median(std::vector<double> values) {
    const auto middle = values.begin() + (values.size() - 1) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

double ServerLog::Row::waited_ns(Time now) const {
    return static_cast<double>(std::max(now - progressed, Time{}).count());
}

double ServerLog::Row::trust(Time now) const {
    if (unfinished_bytes > 0 || busy_ns == 0) {
        return 1;
    }
    return std::exp2(-waited_ns(now) / (half_life_in_busy_times * busy_ns));
}

ServerLog::ServerLog(Server servers) : rows_(servers, Row{.probability = 1.0 / servers}) {}

void ServerLog::place(Server server, std::uint64_t bytes, Time now) {
    Row& chosen = rows_.at(server);
    if (chosen.unfinished_bytes == 0) {
        const double trust = chosen.trust(now);
        chosen.busy_ns *= trust;
        chosen.served_bytes *= trust;
        chosen.progressed = now;
    }
    chosen.unfinished_bytes += bytes;
    if (rows_.size() == 1) {
        return;
    }
    double total = 0;
    for (const Row& row : rows_) {
        total += static_cast<double>(row.load());
    }
    // In units of the mean load: e to the minus a count of bytes is zero.
    const double load = static_cast<double>(chosen.load()) * size() / total;
    const double kept = chosen.probability * std::exp(-load);
    const double share = (chosen.probability - kept) / (size() - 1);
    for (Row& row : rows_) {
        row.probability += share;
    }
    chosen.probability = kept;
}

void ServerLog::complete(Server server, std::uint64_t bytes, Time now) {
    Row& row = rows_.at(server);
    // Counting from the last completion leaves out the wait behind this client's own requests.
    row.busy_ns = row.busy_ns * history_kept + row.waited_ns(now);
    row.served_bytes = row.served_bytes * history_kept + static_cast<double>(bytes);
    row.progressed = std::max(row.progressed, now);
    row.unfinished_bytes -= bytes;
}

void ServerLog::cancel(Server server, std::uint64_t bytes) {
    rows_.at(server).unfinished_bytes -= bytes;
}

void ServerLog::set_background(Server server, std::uint64_t bytes) {
    rows_.at(server).background_bytes = bytes;
}

std::optional<double> ServerLog::median_ns_per_byte() const {
    std::vector<double> known;
    for (const Row& row : rows_) {
        if (row.available && row.busy_ns > 0) {
            known.push_back(row.busy_ns / row.served_bytes);
        }
    }
    return known.empty() ? std::nullopt : std::optional(median(std::move(known)));
}

std::vector<double> ServerLog::slowness(Time now) const {
    std::vector<double> all(rows_.size(), 1);
    const auto usual = median_ns_per_byte();
    for (Server server = 0; usual && server < size(); ++server) {
        const Row& row = rows_[server];
        if (row.busy_ns > 0) {
            all[server] = std::pow(row.busy_ns / row.served_bytes / *usual, row.trust(now));
        }
        if (row.unfinished_bytes > 0) {
            // A stalled server reports nothing, but is at least as slow as if it finished now.
            const double at_best = row.waited_ns(now) / static_cast<double>(row.unfinished_bytes);
            all[server] = std::max(all[server], at_best / *usual);
        }
    }
    return all;
}

}  // namespace wfq::placement
