// SPDX-License-Identifier: MIT
#pragma once

#include "bench/run/trial.hpp"
#include "probes/probes.hpp"
#include "system/disk.hpp"

namespace wfq::bench {

/// Watches some cgroups, the disk and the CPUs, from its construction until finish().
class Meter {
public:
    /// Without probes, it sees only the disk's and the CPUs' own counts.
    Meter(const Disk& disk, std::span<const Cgroup> groups, probes::Probes* probes, Watch watch);

    [[nodiscard]] Duration elapsed() const;
    void end_slice();
    /// Lacks only fio's figures.
    Observation finish();

private:
    struct Counters {
        double idle_seconds = 0;
        double cpus = 0;
        double disk_bytes = 0;
        double disk_requests = 0;
        std::uint64_t dropped = 0;
        std::vector<double> cpu_seconds{};
    };

    [[nodiscard]] Counters read_counters() const;
    [[nodiscard]] std::vector<probes::Traffic> read_traffic() const;
    void collect_completions();

    const Disk& disk_;
    std::span<const Cgroup> groups_;
    probes::Probes* probes_;
    Watch watch_;
    std::vector<probes::Source> sources_;

    Counters first_counters_;
    std::vector<probes::Traffic> first_;
    std::vector<probes::Traffic> latest_;
    std::chrono::steady_clock::time_point start_;
    Observation seen_;
};

}  // namespace wfq::bench
