// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/usage/processes.hpp"
#include "ctl/usage/usage.hpp"
#include "probes/probes.hpp"
#include "system/disk.hpp"

namespace wfq::top {

/// Of some I/O on one disk over one interval.
struct Figures {
    Rate read = {};
    Rate write = {};
    double iops = 0;
    std::optional<Duration> p50 = std::nullopt;
    std::optional<Duration> p99 = std::nullopt;
    std::optional<Duration> scheduler_p99 = std::nullopt;
    std::optional<Duration> device_p99 = std::nullopt;
    /// Its part of the price that wfq charged; under other schedulers, of the bytes.
    double got = 0;
    /// Its due among the groups that were busy. None unless the disk uses wfq.
    std::optional<double> owed = std::nullopt;
    /// The same in whole percent, rounded so that the parts of a group add up to the group.
    int owed_percent = 0;

    [[nodiscard]] double throughput() const {
        return read.bytes_per_second + write.bytes_per_second;
    }
};

/// One group. Its figures take its descendants in.
struct Row : Figures {
    Cgroup group{""};
    /// Its name, or a pod's "namespace/name".
    std::string label;
    /// The pod that it is or lies in, if any.
    std::string pod;
    std::size_t parent = 0;  ///< An index into the same rows.
    std::size_t depth = 0;
    std::optional<Weight> weight;
    /// The part of the time for which some task waited for I/O, on any disk.
    std::optional<double> pressure;
    /// Whether it or a descendant did I/O, or waited to.
    bool is_busy = false;
    /// Its own I/O, where that competes with a busy child's.
    std::optional<Figures> own;
    /// Those whose I/O is its own.
    std::vector<usage::ProcessIo> processes;
    /// Bytes a second in the intervals so far, this one last.
    std::vector<double> history;

    /// Whether it has been busy as far back as the history goes.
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

/// What was measured over one interval, on all disks.
struct Measured {
    usage::Interval interval;
    probes::Snapshot traffic;
    /// Whether the latencies in `traffic` include waits for tags already.
    bool has_tag_waits = true;
    usage::Processes processes = {};
};

/// The traffic of groups that are gone counts as the root's, but gives it no due.
std::vector<Row> make_rows(const Measured& measured, DeviceNumber disk, bool uses_wfq);

/// Continues the histories of `earlier` in `rows`.
void carry_history(const std::vector<Row>& earlier, std::vector<Row>& rows);

}  // namespace wfq::top
