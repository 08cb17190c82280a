// SPDX-License-Identifier: MIT
// One run of some jobs, and what was seen of it.
#pragma once

#include "bench/run/fio.hpp"
#include "bench/run/job.hpp"

#include <algorithm>
#include <span>

namespace wfq::bench {

/// The window is cut into equal slices. `schedule[slice][job]` says whether the job is on.
using Schedule = std::vector<std::vector<bool>>;

/// Each sporadic job is on, then off, for a random 10 to 40 % of the window at a time.
Schedule random_schedule(std::span<const Job> jobs, Duration window, std::uint32_t seed);
/// The jobs stop at even intervals, heaviest first. The lightest runs to the end.
Schedule heaviest_stops_first(std::span<const Job> jobs, Duration window);

/// How closely to watch. The probes cost CPU time, and a stream of completions costs more.
enum class Watch { cpu_only, totals, completions };

struct Trial {
    std::vector<Job> jobs;
    Duration warmup;
    Duration window;
    Schedule schedule;
    std::uint32_t seed = 0;
    Watch watch = Watch::totals;
};

struct Slice {
    double seconds = 0;
    std::vector<double> bytes;  ///< At the disk, for each job.
};

struct JobTotals {
    double bytes = 0;
    double requests = 0;
    results::Latency latency{};
    double cpu_seconds = 0;
    FioTotals fio{};
    /// Seconds from the start of the window until fio began to count. From 3.42 on, fio looks at
    /// its ramp_time only once a second, so this may be far from zero either way.
    double fio_delay = 0;
};

struct Completed {
    std::size_t job = 0;
    double seconds = 0;  ///< From the start of the window.
    double bytes = 0;
};

/// A CPU that is busier than this limits what is measured.
inline constexpr double saturated = 0.95;

struct Observation {
    double seconds = 0;
    std::chrono::system_clock::time_point began{};
    std::vector<Slice> slices{};
    std::vector<JobTotals> jobs{};
    std::vector<Completed> completions{};
    double disk_bytes = 0;  ///< By the disk's own count, so with everybody else's.
    double disk_requests = 0;
    double busy_seconds = 0;  ///< Of all CPUs.
    double cpus = 1;
    bool dropped = false;  ///< The probes missed something.

    /// From 0 to 1, over all CPUs.
    [[nodiscard]] double cpu_busy() const { return std::min(busy_seconds / seconds / cpus, 1.0); }
    [[nodiscard]] bool keeps_cpus_busy() const { return cpu_busy() > saturated; }
};

}  // namespace wfq::bench
