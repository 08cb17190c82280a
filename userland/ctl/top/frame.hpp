// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/weights/hierarchy.hpp"
#include "probes/probes.hpp"
#include "system/disk.hpp"

namespace wfq::top {

/// One group on one disk over one interval, with its descendants.
struct Row {
    Cgroup group;
    std::size_t parent = 0;  ///< An index into the same rows.
    std::size_t depth = 0;
    std::optional<Weight> weight = std::nullopt;
    Rate read = {};
    Rate write = {};
    double iops = 0;
    std::optional<Duration> p50 = std::nullopt;
    std::optional<Duration> p99 = std::nullopt;
    std::optional<Duration> scheduler_p99 = std::nullopt;
    std::optional<Duration> device_p99 = std::nullopt;
    /// Its part of the price that wfq charged; under other schedulers, of the bytes.
    double got = 0;
    /// Its due among the groups that did I/O. None unless the disk uses wfq.
    std::optional<double> owed = std::nullopt;
    /// Bytes a second in the intervals so far, this one last.
    std::vector<double> history = {};

    [[nodiscard]] double throughput() const {
        return read.bytes_per_second + write.bytes_per_second;
    }
    /// Whether it has done I/O as far back as the history goes.
    [[nodiscard]] bool is_recent() const { return !history.empty(); }
};

struct DiskFrame {
    Disk disk;
    std::string scheduler;
    /// Every group that has the io controller, each followed by its descendants.
    std::vector<Row> rows;
};

struct Frame {
    Duration interval{};
    std::vector<DiskFrame> disks;
    probes::Dropped dropped;
};

/// The rows of one disk, from the tree before and after an interval and the traffic within it.
/// The traffic of groups that are gone counts as the root's.
std::vector<Row> make_rows(const weights::Hierarchy& before, const weights::Hierarchy& after,
                           const probes::Snapshot& traffic, DeviceNumber disk, bool uses_wfq,
                           Duration interval);

/// Continues the histories of `earlier` in `rows`.
void carry_history(const std::vector<Row>& earlier, std::vector<Row>& rows);

}  // namespace wfq::top
