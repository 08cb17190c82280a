// SPDX-License-Identifier: MIT
#include "ctl/usage/usage.hpp"

#include <algorithm>

namespace wfq::usage {
namespace {

/// A group falls short below this part of its due, if that is this much of the disk or more, and
/// if it waited for this part of the time. A short watch of a busy disk is no more exact than that.
constexpr double short_ratio = 0.6;
constexpr double least_shortfall = 0.1;
constexpr double least_wait = 0.5;

/// The counts start again when wfq is selected anew.
std::uint64_t growth(const KeyValues& before, const KeyValues& after, const std::string& key) {
    const auto earlier = before.count(key);
    const auto later = after.count(key);
    return later >= earlier ? later - earlier : later;
}

const KeyValues& line_of(const std::map<DeviceNumber, KeyValues>& lines, DeviceNumber disk) {
    static const KeyValues none;
    const auto found = lines.find(disk);
    return found == lines.end() ? none : found->second;
}

}  // namespace

std::string stat_key(const Hold& hold) {
    return std::string{"held_"} + hold.name + "_us";
}

Usage usage_between(const KeyValues& before, const KeyValues& after) {
    const auto grown = [&](const std::string& key) { return growth(before, after, key); };
    const auto time = [&](const std::string& key) { return std::chrono::microseconds{grown(key)}; };
    Usage usage{.price = static_cast<double>(grown("price")),
                .bytes = {grown("rbytes") + grown("wbytes")},
                .requests = grown("rios") + grown("wios") + grown("dios"),
                .held = time("held_us"),
                .tag_wait = time("held_tags_us"),
                .tag_waits = grown("tag_waits"),
                .is_active = after.number("share") > 0};
    for (std::size_t i = 0; i < holds.size(); ++i) {
        usage.held_for[i] = time(stat_key(holds[i]));
    }
    return usage;
}

Interval::Interval(weights::Hierarchy before, weights::Hierarchy after, Duration length)
    : after_(std::move(after)), length_(std::max(length, Duration{1})) {
    for (auto& node : before) {
        const auto id = node.id;
        before_.emplace(id, std::move(node));
    }
}

const weights::Node* Interval::earlier(std::size_t node) const {
    const auto found = before_.find(after_[node].id);
    return found == before_.end() ? nullptr : &found->second;
}

double Interval::part(Duration time) const {
    return std::clamp(to_seconds(time) / to_seconds(length_), 0.0, 1.0);
}

std::vector<Usage> Interval::usage(DeviceNumber disk) const {
    std::vector<Usage> all(after_.size());
    for (std::size_t i = 0; i < after_.size(); ++i) {
        if (const auto* before = earlier(i); after_[i].stat.contains(disk)) {
            all[i] = usage_between(before != nullptr ? line_of(before->stat, disk) : KeyValues{},
                                   line_of(after_[i].stat, disk));
        }
    }
    return all;
}

std::optional<double> Interval::pressure(std::size_t node) const {
    const auto* before = earlier(node);
    const auto stalled = after_[node].stalled;
    if (!stalled) {
        return std::nullopt;
    }
    return part(*stalled - (before != nullptr ? before->stalled.value_or(*stalled) : Duration{}));
}

double Interval::io_rate(std::size_t node, DeviceNumber disk, const std::string& key) const {
    const auto* before = earlier(node);
    return static_cast<double>(
               growth(before != nullptr ? line_of(before->io_stat, disk) : KeyValues{},
                      line_of(after_[node].io_stat, disk), key)) /
           to_seconds(length_);
}

bool Interval::is_main_disk(std::size_t node, DeviceNumber disk) const {
    const auto requests = [&](DeviceNumber number) {
        return io_rate(node, number, "rios") + io_rate(node, number, "wios");
    };
    // A volume and the disk beneath it both count the same requests, hence the slack.
    return std::ranges::all_of(after_[node].io_stat, [&](const auto& line) {
        return requests(line.first) <= 2 * requests(disk);
    });
}

std::vector<Standing> Interval::standings(DeviceNumber disk,
                                          const std::vector<Usage>& usage) const {
    const auto count = after_.size();
    std::vector<bool> busy(count);
    std::vector<double> prices(count);
    std::vector<double> progress(count);
    std::vector<Standing> all(count);
    for (std::size_t i = count; i-- > 0;) {
        busy[i] = usage[i].is_busy();
        prices[i] = usage[i].price;
        progress[i] = after_[i].figure(disk, "got") / 100;
        // Pressure names no disk, so it counts only against the one that the group mostly uses.
        const double stalled = busy[i] && is_main_disk(i, disk) ? pressure(i).value_or(0) : 0;
        auto& waited = all[i].waited;
        waited = std::max({waited, stalled, part(usage[i].held), part(usage[i].tag_wait)});
        auto& above = all[after_[i].parent].waited;
        above = std::max(above, waited);
    }
    const auto owed = weights::owed_shares(after_, disk, busy);
    prices = weights::with_descendants(after_, std::move(prices));
    progress = weights::with_descendants(after_, std::move(progress));
    for (std::size_t i = 0; i < count; ++i) {
        auto& standing = all[i];
        standing.got = prices[0] > 0 ? prices[i] / prices[0] : 0;
        standing.owed = owed[i];
        // Groups that overlap get more than the whole disk between them, so a small part of the
        // total may still be a group's due. The module's own figure tells.
        const double got = std::max(standing.got, progress[i]);
        standing.falls_short = prices[0] > 0 && got < short_ratio * owed[i] &&
                               owed[i] - got >= least_shortfall && standing.waited >= least_wait;
    }
    return all;
}

}  // namespace wfq::usage
