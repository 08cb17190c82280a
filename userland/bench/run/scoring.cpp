// SPDX-License-Identifier: MIT
#include "bench/run/scoring.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace wfq::bench {
namespace {

constexpr std::size_t timeline_points = 20;
constexpr std::size_t share_points = 120;

double weight_of(const Job& job) {
    return job.weight.value_or(Weight()).value();
}

double own_bytes(const Observation& seen) {
    double sum = 0;
    for (const auto& job : seen.jobs) {
        sum += job.bytes;
    }
    return sum;
}

/// What fio and the probes may differ by at the window's edges: a queue's worth, or readahead.
double edge_bytes(const Job& job, const JobTotals& totals) {
    const double request = totals.fio.bytes / std::max(totals.fio.requests, 1.0);
    return request * (job.depth() + 8) + (job.direct() ? 0 : 4e6);
}

/// fio's clock and ours start its count this far apart even when all is well, in seconds.
constexpr double fio_delay_tolerance = 0.02;

/// What the probes saw of a job while fio was counting. The slice in which fio began makes it a
/// range.
struct BytesSeen {
    double least = 0;
    double most = 0;
};

/// None if fio counted some of the warm-up too, which the probes did not watch.
std::optional<BytesSeen> seen_while_fio_counted(const Observation& seen, std::size_t job) {
    const auto& totals = seen.jobs[job];
    if (totals.fio_delay < -fio_delay_tolerance) {
        return std::nullopt;
    }
    BytesSeen bytes{totals.bytes, totals.bytes};
    double elapsed = 0;
    for (const auto& slice : seen.slices) {
        bytes.least -= elapsed < totals.fio_delay ? slice.bytes[job] : 0;
        elapsed += slice.seconds;
        bytes.most -= elapsed <= totals.fio_delay ? slice.bytes[job] : 0;
    }
    return bytes;
}

/// A job that is off when the window opens starts its count late, yet misses nothing.
double fio_rate(const Trial& trial, const Observation& seen, std::size_t job) {
    const auto& totals = seen.jobs[job];
    const double seconds = seen.seconds - (trial.schedule.front()[job] ? totals.fio_delay : 0);
    return seconds > 0 ? totals.fio.bytes / seconds : 0;
}

/// fio's figure for a buffered writer is the page cache's, and cannot be checked.
bool disagrees_with_fio(const Job& job, const JobTotals& totals, std::optional<BytesSeen> probed) {
    if (job.writes_back()) {
        return false;
    }
    const double slack = 0.1 * totals.fio.bytes + edge_bytes(job, totals);
    const bool bytes_differ = probed && (totals.fio.bytes < probed->least - slack ||
                                         totals.fio.bytes > probed->most + slack);
    // A call can outlast its request, by waiting for a tag or in a throttle, but not the reverse.
    const bool outlasts_call = job.direct() && job.depth() == 1 && totals.requests >= 100 &&
                               totals.fio.latency.p50_us > 0 &&
                               totals.latency.p50_us > 1.25 * totals.fio.latency.p50_us;
    return bytes_differ || outlasts_call;
}

/// A writer that is switched off holds its weight for as long as its writeback goes on.
double active_weight(const Trial& trial, const Observation& seen, std::size_t slice) {
    double sum = 0;
    for (std::size_t job = 0; job < trial.jobs.size(); ++job) {
        const bool draining = trial.jobs[job].writes_back() && seen.slices[slice].bytes[job] > 0;
        sum += trial.schedule[slice][job] || draining ? weight_of(trial.jobs[job]) : 0;
    }
    return sum;
}

std::vector<double> timeline_of(const Observation& seen, std::size_t job) {
    const auto points = std::min(timeline_points, seen.slices.size());
    std::vector<double> bytes(points);
    std::vector<double> seconds(points);
    for (std::size_t slice = 0; slice < seen.slices.size(); ++slice) {
        const auto point = slice * points / seen.slices.size();
        bytes[point] += seen.slices[slice].bytes[job];
        seconds[point] += seen.slices[slice].seconds;
    }
    for (std::size_t point = 0; point < points; ++point) {
        bytes[point] = seconds[point] > 0 ? std::round(bytes[point] / seconds[point]) : 0;
    }
    return bytes;
}

/// For each job, the number of completions after which it is gone: it has been switched off, and
/// its queue has drained.
std::vector<std::size_t> departures(const Trial& trial, const Observation& seen) {
    std::vector<double> stop(trial.jobs.size());
    for (std::size_t slice = 0; slice < seen.slices.size(); ++slice) {
        for (std::size_t job = 0; job < stop.size(); ++job) {
            stop[job] += trial.schedule[slice][job] ? seen.slices[slice].seconds : 0;
        }
    }
    std::vector<std::size_t> gone(stop.size());
    for (std::size_t index = 0; index < seen.completions.size(); ++index) {
        const auto& done = seen.completions[index];
        for (std::size_t job = 0; job < stop.size(); ++job) {
            gone[job] = done.job == job || done.seconds <= stop[job] ? index + 1 : gone[job];
        }
    }
    return gone;
}

/// The largest gap, in points, in the window of completions that ends before `end`.
std::optional<double> share_error(const Trial& trial, std::span<const std::size_t> gone,
                                  std::span<const double> percents, std::size_t end) {
    double weights = 0;
    std::size_t present = 0;
    for (std::size_t job = 0; job < gone.size(); ++job) {
        if (gone[job] >= end) {
            weights += weight_of(trial.jobs[job]);
            ++present;
        } else if (gone[job] > end - share_window) {
            return std::nullopt;
        }
    }
    if (present < std::min<std::size_t>(2, gone.size())) {
        return std::nullopt;
    }
    double error = 0;
    for (std::size_t job = 0; job < gone.size(); ++job) {
        const double owed = gone[job] >= end ? 100 * weight_of(trial.jobs[job]) / weights : 0;
        error = std::max(error, std::abs(percents[job] - owed));
    }
    return error;
}

}  // namespace

std::vector<std::string> flags_for(const Trial& trial, const Observation& seen) {
    bool cpu_limited = seen.keeps_cpus_busy();
    bool missed_disk = own_bytes(seen) == 0;
    bool disagrees = false;
    for (std::size_t index = 0; index < trial.jobs.size(); ++index) {
        const auto& job = trial.jobs[index];
        const auto& totals = seen.jobs[index];
        cpu_limited |= totals.cpu_seconds > saturated * seen.seconds * job.copies();
        const auto probed = seen_while_fio_counted(seen, index);
        missed_disk |= !job.writes_back() && probed &&
                       totals.fio.bytes > 2 * probed->most + edge_bytes(job, totals);
        disagrees |= disagrees_with_fio(job, totals, probed);
    }
    std::vector<std::string> flags;
    const auto flag = [&](bool raised, const char* name) {
        if (raised) {
            flags.emplace_back(name);
        }
    };
    flag(cpu_limited, "cpu-limited");
    flag(missed_disk, "missed-disk");
    flag(disagrees && !missed_disk, "fio-disagrees");
    flag(seen.disk_bytes > 1.1 * own_bytes(seen) + 4e6, "other-io");
    flag(seen.dropped, "probes-dropped");
    return flags;
}

results::Run score_run(const Trial& trial, const Observation& seen, std::span<const double> alone) {
    results::Run run;
    run.seconds = seen.seconds;
    run.cpu_busy = seen.cpu_busy();
    run.flags = flags_for(trial, seen);
    for (std::size_t index = 0; index < trial.jobs.size(); ++index) {
        const auto& job = trial.jobs[index];
        double on_seconds = 0;
        double on_bytes = 0;
        double owed_seconds = 0;
        for (std::size_t slice = 0; slice < seen.slices.size(); ++slice) {
            if (trial.schedule[slice][index]) {
                const auto& [seconds, bytes] = seen.slices[slice];
                on_seconds += seconds;
                on_bytes += bytes[index];
                owed_seconds += seconds * weight_of(job) / active_weight(trial, seen, slice);
            }
        }
        const auto& totals = seen.jobs[index];
        run.groups.push_back(
            {.name = job.name,
             .weight = static_cast<int>(weight_of(job)),
             .target = job.target,
             .rate = totals.bytes / seen.seconds,
             .fio_rate = fio_rate(trial, seen, index),
             .alone_rate = alone[index],
             .on_rate = on_seconds > 0 ? on_bytes / on_seconds : 0,
             .due_rate = on_seconds > 0 ? alone[index] * owed_seconds / on_seconds : 0,
             .latency = totals.latency,
             .fio_latency = totals.fio.latency,
             .timeline = timeline_of(seen, index)});
    }
    return run;
}

results::ShareRun score_shares(const Trial& trial, const Observation& seen) {
    results::ShareRun run;
    run.rate = own_bytes(seen) / seen.seconds;
    run.flags = flags_for(trial, seen);
    for (const auto& job : trial.jobs) {
        run.shares.push_back({job.name, {}});
    }
    const auto& completions = seen.completions;
    const auto gone = departures(trial, seen);
    const auto stride = completions.size() / share_points + 1;
    std::vector<double> bytes(trial.jobs.size());
    std::vector<double> percents(trial.jobs.size());
    std::size_t judged = 0;
    for (std::size_t end = 1; end <= completions.size(); ++end) {
        bytes[completions[end - 1].job] += completions[end - 1].bytes;
        if (end < share_window) {
            continue;
        }
        const double total = std::accumulate(bytes.begin(), bytes.end(), 0.0);
        for (std::size_t job = 0; job < bytes.size(); ++job) {
            percents[job] = 100 * bytes[job] / total;
            if (end % stride == 0) {
                run.shares[job].x.push_back(static_cast<double>(end));
                run.shares[job].values.push_back(std::round(10 * percents[job]) / 10);
            }
        }
        if (const auto error = share_error(trial, gone, percents, end)) {
            ++judged;
            run.mean_error_points += (*error - run.mean_error_points) / judged;
            run.worst_error_points = std::max(run.worst_error_points, *error);
        }
        bytes[completions[end - share_window].job] -= completions[end - share_window].bytes;
    }
    if (judged == 0) {
        // Lest it pass for a good result.
        run.mean_error_points = run.worst_error_points = 100;
        run.flags.emplace_back("too-few-requests");
    }
    return run;
}

results::Timing score_operations(std::span<const Operation> operations, double from, double to) {
    double done = 0;
    double busy = 0;
    std::vector<double> times;
    for (const auto& [began, ended] : operations) {
        const double inside = std::min(ended, to) - std::max(began, from);
        if (inside > 0) {
            done += inside / (ended - began);
            busy += inside;
            times.push_back(ended - began);
        }
    }
    if (times.empty()) {
        return {};
    }
    std::ranges::sort(times);
    return {.per_second = done / (to - from),
            .mean_ms = 1e3 * busy / done,
            .median_ms = 1e3 * times[times.size() / 2],
            .slowest_ms = 1e3 * times.back()};
}

}  // namespace wfq::bench
