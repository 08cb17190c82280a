// SPDX-License-Identifier: MIT
#include "bench/run/stepper.hpp"

#include "bench/run/cpu_cost.hpp"
#include "bench/run/scoring.hpp"
#include "results/scores.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

namespace wfq::bench {
namespace {

std::string flag_words(const std::vector<std::string>& flags) {
    return flags.empty() ? "" : fmt::format(" [{}]", fmt::join(flags, ", "));
}

std::string run_words(const results::Run& run) {
    auto words = fmt::format(
        "worst {:.2f}, use {:.2f}, p99 {:.1f} ms, {}, CPU {:.0f} %{}; MB/s (guarantee):",
        results::worst_guarantee(run), results::use(run), results::target_p99_us(run) / 1e3,
        to_string(Rate{results::total_rate(run)}), 100 * run.cpu_busy, flag_words(run.flags));
    for (const auto& group : run.groups) {
        words += fmt::format(" {:.1f} ({:.2f})", group.rate / 1e6, results::guarantee(group));
    }
    return words;
}

std::string program_words(const results::ProgramRun& run) {
    std::string words;
    if (const auto& timing = run.program; timing.per_second > 0) {
        words = fmt::format("{:.2f} a second, median {:.1f} ms, slowest {:.1f} ms; ",
                            timing.per_second, timing.median_ms, timing.slowest_ms);
    }
    if (!run.neighbour_unit.empty()) {
        words += fmt::format("{} {} a second; ", count_to_string(run.neighbour_rate),
                             run.neighbour_unit);
    }
    return fmt::format("{}CPU {:.0f} %{}", words, 100 * run.cpu_busy, flag_words(run.flags));
}

/// The mean of a figure over the runs of one program or neighbour alone.
template <typename Figure>
double mean_alone(const results::Results& results, std::string_view name, Figure figure) {
    std::vector<double> values;
    for (const auto& solo : results.program_solos) {
        if (solo.workload == name) {
            values.push_back(std::invoke(figure, solo));
        }
    }
    return values.empty() ? 0 : results::spread_of(values).mean;
}

results::Timing timing_alone(const results::Results& results, const Program& program) {
    using results::Timing;
    Timing mean;
    for (const auto figure :
         {&Timing::per_second, &Timing::mean_ms, &Timing::median_ms, &Timing::slowest_ms}) {
        mean.*figure = mean_alone(results, program.name,
                                  [&](const auto& solo) { return solo.program.*figure; });
    }
    return mean;
}

/// How many entries a neighbour's tree needs to outlast the window, with some to spare.
double entries_for(double rate_alone, Duration window) {
    return 1.25 * rate_alone * to_seconds(window);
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

Stepper::Stepper(const Settings& settings, Duration settle, const Storage& storage, Rig& rig,
                 Switchboard& switchboard, Signals& signals, results::Results& results)
    : settings_(settings),
      settle_(settle),
      storage_(storage),
      rig_(rig),
      switchboard_(switchboard),
      signals_(signals),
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
    if (const auto& pairing = step.pairing; step.kind == StepKind::program) {
        novel |= familiar_.emplace(pairing.program->name).second;
        novel |= familiar_.emplace(pairing.neighbour->name).second;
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
    const auto warmup = select(step);
    if (step.uses_fio()) {
        return run_fio(step, warmup);
    }
    rig_.watch(Watch::cpu_only);
    switch (step.kind) {
        case StepKind::cpu:
            return measure_cpu(step, warmup);
        case StepKind::enforcing:
            return measure_enforcing(step, warmup);
        case StepKind::program_alone:
            return run_program_alone(step, warmup);
        default:
            return run_pairing(step, warmup);
    }
}

std::string Stepper::run_fio(const Step& step, Duration warmup) {
    const auto trial = trial_for(step, warmup);
    const auto members = members_of(step);
    // io.latency aims for twice the time that the target's requests take alone.
    const auto target = std::ranges::find_if(trial.jobs, &Job::target);
    const double pace =
        target == trial.jobs.end() ? 1 : alone(*target, &results::Solo::requests_per_second);
    switchboard_.assign(members, from_seconds(2 / std::max(pace, 1.0)), false);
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
        default: {
            const auto& run =
                results_.share_runs.emplace_back(stamped(score_shares(trial, seen), step));
            return fmt::format("error {:.1f} points, at worst {:.1f}, {}{}", run.mean_error_points,
                               run.worst_error_points, to_string(Rate{run.rate}),
                               flag_words(run.flags));
        }
    }
}

std::string Stepper::measure_cpu(const Step& step, Duration warmup) {
    const auto members = members_of(step);
    switchboard_.assign(members, {}, true);
    const auto cost = measure_cpu_cost(storage_, members, warmup, settings_.duration, signals_);
    switchboard_.release(members);
    results_.cpu_runs.push_back({std::string(step.policy.name), static_cast<int>(members.size()),
                                 step.repetition, cost.requests, cost.ns_per_request});
    return fmt::format("{:.0f} ns a request", cost.ns_per_request);
}

std::string Stepper::measure_enforcing(const Step& step, Duration warmup) {
    const auto leaves = enforcing_leaves(step.workload.jobs.size());
    const auto members = create_leaves(rig_.job_group(0).parent(), leaves);
    switchboard_.assign(members, {}, true);
    switchboard_.enforce_always(true);
    const auto cost = measure_cpu_cost(storage_, members, warmup, settings_.duration, signals_);
    switchboard_.enforce_always(false);
    switchboard_.release(members);
    const double misplaced = misplaced_percent(leaves, cost.reads);
    results_.enforcing_runs.push_back({std::string(step.policy.name),
                                       static_cast<int>(members.size()), step.repetition,
                                       cost.requests, cost.ns_per_request, misplaced});
    return fmt::format("{:.0f} ns a request in a tree, {:.1f} % misplaced", cost.ns_per_request,
                       misplaced);
}

ProgramRig& Stepper::program_rig() {
    return program_rig_
               ? *program_rig_
               : program_rig_.emplace(storage_, rig_.job_group(0), rig_.job_group(1), signals_);
}

std::string Stepper::run_program_alone(const Step& step, Duration warmup) {
    // How large a tree must be is found out from a small one, which the neighbour ends too soon.
    constexpr double first_entries = 1000;
    const auto window = settings_.duration;
    double rate = mean_alone(results_, step.workload.name, &results::ProgramRun::neighbour_rate);
    for (double entries = first_entries;; entries *= 2) {
        entries = std::max(entries, entries_for(rate, window));
        const bool can_grow = program_rig().prepare(step.pairing, entries);
        const auto run = program_rig().run(step.pairing, warmup, window, [] {});
        if (!can_grow || run.seconds >= 0.9 * to_seconds(window)) {
            return program_words(results_.program_solos.emplace_back(stamped(run, step)));
        }
        rate = run.neighbour_rate;
    }
}

std::string Stepper::run_pairing(const Step& step, Duration warmup) {
    const auto& pairing = step.pairing;
    const auto window = settings_.duration;
    const auto program_alone = timing_alone(results_, *pairing.program);
    const double neighbour_alone =
        mean_alone(results_, pairing.neighbour->name, &results::ProgramRun::neighbour_rate);
    program_rig().prepare(pairing, entries_for(neighbour_alone, window));

    // One cgroup stands for a machine on which nobody has set a weight, so each is owed half.
    const auto weights = pairing.one_cgroup ? std::array<Weight, 3>{} : settings_.weights;
    const std::vector<Member> members{{rig_.job_group(0), target_role, weights[target_role]},
                                      {rig_.job_group(1), active_role, weights[active_role]}};
    switchboard_.assign(members, from_seconds(2 * program_alone.mean_ms / 1e3), false);
    auto run = program_rig().run(pairing, warmup, window, [&] { switchboard_.release(members); });
    const double own_weight = weights[target_role].value();
    run.share = own_weight / (own_weight + weights[active_role].value());
    run.program_alone = program_alone;
    run.neighbour_alone_rate = neighbour_alone;
    return program_words(results_.program_runs.emplace_back(stamped(run, step)));
}

}  // namespace wfq::bench
