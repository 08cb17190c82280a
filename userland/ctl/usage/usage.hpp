// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/weights/hierarchy.hpp"

#include <array>

/// What groups did with a disk between two readings of the tree.
namespace wfq::usage {

/// A reason for which wfq holds requests. io.wfq.stat has its time as held_NAME_us.
struct Hold {
    const char* name;
    const char* meaning;
};

inline constexpr std::array holds{
    Hold{"share", "it was ahead of its share while others were owed theirs"},
    Hold{"turn", "another group had the disk to itself"},
    Hold{"depth", "the disk had enough work in flight"},
    Hold{"settle", "the disk was finishing buffered writes"},
    Hold{"measure", "the disk was being measured"},
};

std::string stat_key(const Hold& hold);

/// One group's own use of one disk. What the module does not report is 0.
struct Usage {
    double price = 0;
    Bytes bytes = {};
    std::uint64_t requests = 0;
    Duration held = {};
    std::array<Duration, holds.size()> held_for = {};
    Duration tag_wait = {};
    std::uint64_t tag_waits = 0;
    /// Whether it had requests at the end, or shortly before.
    bool is_active = false;

    /// A group that is starved completes nothing, and is busy all the same.
    [[nodiscard]] bool is_busy() const {
        return is_active || price > 0 || requests > 0 || held > Duration{} || tag_wait > Duration{};
    }
};

/// From two of a group's lines in io.wfq.stat.
Usage usage_between(const KeyValues& before, const KeyValues& after);

/// How a group, with its descendants, fared on one disk. Shares are from 0 to 1.
struct Standing {
    /// Its part of the price that all groups were charged.
    double got = 0;
    /// Its due among the groups that were busy.
    double owed = 0;
    /// The part of the time for which it is known to have waited for this disk.
    double waited = 0;
    /// It got far less than its due, though it asked for more.
    bool falls_short = false;
};

/// Two readings of the tree. Every result has an entry for each node of the later one.
class Interval {
public:
    Interval(weights::Hierarchy before, weights::Hierarchy after, Duration length);

    [[nodiscard]] const weights::Hierarchy& nodes() const { return after_; }
    [[nodiscard]] Duration length() const { return length_; }
    /// The part of the interval that `time` is, up to all of it.
    [[nodiscard]] double part(Duration time) const;

    [[nodiscard]] std::vector<Usage> usage(DeviceNumber disk) const;
    [[nodiscard]] std::vector<Standing> standings(DeviceNumber disk,
                                                  const std::vector<Usage>& usage) const;
    /// The part of the time for which some task in or below the node waited for I/O on any disk.
    [[nodiscard]] std::optional<double> pressure(std::size_t node) const;
    /// How fast a figure of the node's io.stat grew, in a second.
    [[nodiscard]] double io_rate(std::size_t node, DeviceNumber disk, const std::string& key) const;

private:
    /// Null for a group that is new.
    [[nodiscard]] const weights::Node* earlier(std::size_t node) const;
    [[nodiscard]] bool is_main_disk(std::size_t node, DeviceNumber disk) const;

    std::map<std::uint64_t, weights::Node> before_;
    weights::Hierarchy after_;
    Duration length_;
};

}  // namespace wfq::usage
