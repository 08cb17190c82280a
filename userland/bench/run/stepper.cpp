// SPDX-License-Identifier: MIT
#include "bench/run/stepper.hpp"

#include "bench/run/scoring.hpp"
#include "results/scores.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace wfq::bench {
namespace {

std::string flag_words(const std::vector<std::string>& flags) {
    return flags.empty() ? "" : fmt::format(" [{}]", fmt::join(flags, ", "));
}

std::string run_words(const results::Run& run) {
    auto words = fmt::format("worst {:.2f}, use {:.2f}, {}, CPU {:.0f} %{}; MB/s (guarantee):",
                             results::worst_guarantee(run), results::use(run),
                             to_string(Rate{results::total_rate(run)}), 100 * run.cpu_busy,
                             flag_words(run.flags));
    for (const auto& group : run.groups) {
        words += fmt::format(" {:.1f} ({:.2f})", group.rate / 1e6, results::guarantee(group));
    }
    return words;
}

template <typename Record>
Record stamped(Record record, const Step& step) {
    record.workload = step.workload.name;
    record.policy = step.policy.name;
    record.repetition = step.repetition;
    return record;
}

Duration from_seconds(double seconds) {
    return std::chrono::duration_cast<Duration>(std::chrono::duration<double>(seconds));
}

}  // namespace

Stepper::Stepper(const Settings& settings, Duration settle, Rig& rig, Switchboard& switchboard,
                 results::Results& results)
    : settings_(settings),
      settle_(settle),
      rig_(rig),
      switchboard_(switchboard),
      results_(results) {}

double Stepper::alone(const Job& job, double results::Solo::*figure) const {
    const auto signature = job.signature();
    std::vector<double> values;
    for (const auto& solo : results_.solos) {
        if (solo.job == signature) {
            values.push_back(solo.*figure);
        }
    }
    return values.empty() ? 0 : results::spread_of(values).mean;
}

/// Returns the warm-up. A policy that learns gets longer whenever it meets a new kind of job.
Duration Stepper::select(const Step& step) {
    if (switchboard_.select(step.policy, results_.disk_figures)) {
        familiar_.clear();
    }
    bool novel = false;
    for (const auto& job : step.workload.jobs) {
        novel |= familiar_.insert(job.signature()).second;
    }
    return settings_.warmup + (novel && step.policy.learns() ? settle_ : Duration{});
}

Trial Stepper::trial_for(const Step& step, Duration warmup) const {
    const auto& jobs = step.workload.jobs;
    // Every policy meets the same offsets, and the same on and off times.
    const std::uint32_t seed = settings_.seed * 1000 + step.repetition;
    Trial trial{jobs, warmup, settings_.duration, {}, seed};
    if (step.kind == StepKind::disk_figure) {
        // One deep queue is steady at once.
        trial.warmup /= 3;
        trial.window /= 3;
    }
    trial.schedule = random_schedule(jobs, trial.window, seed);
    if (step.kind == StepKind::shares) {
        // On a slow disk, each phase is stretched to hold a few windows of requests.
        const double pace = std::max(alone(jobs[0], &results::Solo::requests_per_second), 10.0);
        trial.window = std::max(trial.window, from_seconds(3 * share_window * jobs.size() / pace));
        trial.schedule = heaviest_stops_first(jobs, trial.window);
        trial.watch = Watch::completions;
    } else if (step.kind == StepKind::cpu) {
        trial.schedule.resize(1);
        trial.watch = Watch::cpu_only;
    }
    return trial;
}

std::vector<Member> Stepper::members_of(const Step& step) const {
    std::vector<Member> members;
    for (const auto& job : step.workload.jobs) {
        members.push_back({rig_.job_group(members.size()), job.target ? target_role : active_role,
                           job.weight.value_or(Weight())});
    }
    if (step.kind == StepKind::matrix) {
        for (const auto& group : rig_.inactive_groups()) {
            members.push_back({group, inactive_role, settings_.weights[inactive_role]});
        }
    }
    return members;
}

std::string Stepper::take(const Step& step) {
    const auto trial = trial_for(step, select(step));
    const auto members = members_of(step);
    // io.latency aims for twice the time that the target's requests take alone.
    const auto target = std::ranges::find_if(trial.jobs, &Job::target);
    const double pace =
        target == trial.jobs.end() ? 1 : alone(*target, &results::Solo::requests_per_second);
    switchboard_.assign(members, from_seconds(2 / std::max(pace, 1.0)), step.kind == StepKind::cpu);
    return record(step, trial, rig_.run(trial, [&] { switchboard_.release(members); }));
}

std::string Stepper::record(const Step& step, const Trial& trial, const Observation& seen) {
    const auto& name = step.workload.name;
    switch (step.kind) {
        case StepKind::alone: {
            const auto& solo = results_.solos.emplace_back(
                results::Solo{name, step.repetition, seen.jobs[0].bytes / seen.seconds,
                              seen.jobs[0].requests / seen.seconds, flags_for(trial, seen)});
            return to_string(Rate{solo.rate}) + flag_words(solo.flags);
        }
        case StepKind::disk_figure: {
            // io.cost prices what is submitted, before any merging.
            const double unit = name.ends_with("iops") ? 4096 : 1;
            const double figure = seen.jobs[0].bytes / seen.seconds / unit;
            results_.disk_figures[name] = figure;
            return count_to_string(figure) + flag_words(flags_for(trial, seen));
        }
        case StepKind::matrix: {
            std::vector<double> rates;
            for (const auto& job : trial.jobs) {
                rates.push_back(alone(job, &results::Solo::rate));
            }
            return run_words(
                results_.runs.emplace_back(stamped(score_run(trial, seen, rates), step)));
        }
        case StepKind::shares: {
            const auto& run =
                results_.share_runs.emplace_back(stamped(score_shares(trial, seen), step));
            return fmt::format("error {:.1f} points, at worst {:.1f}, {}{}", run.mean_error_points,
                               run.worst_error_points, to_string(Rate{run.rate}),
                               flag_words(run.flags));
        }
        case StepKind::cpu:
            break;
    }
    if (seen.disk_requests == 0) {
        throw Error("the disk counted no requests", "write 1 to its queue/iostats");
    }
    const auto& run = results_.cpu_runs.emplace_back(results::CpuRun{
        std::string(step.policy.name), static_cast<int>(trial.jobs.size()), step.repetition,
        seen.disk_requests, 1e9 * seen.busy_seconds / seen.disk_requests});
    return fmt::format("{:.0f} ns a request", run.ns_per_request);
}

}  // namespace wfq::bench
