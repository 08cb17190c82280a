// SPDX-License-Identifier: MIT
#include "bench/run/plan.hpp"

#include "bench/run/catalog.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

namespace wfq::bench {
namespace {

constexpr int max_solo_repetitions = 3;

/// Those that give a program's user a choice worth making.
constexpr std::array<std::string_view, 5> usual_for_programs{"mq-deadline", "bfq", bfq_low_latency,
                                                             "io.cost", "wfq"};

/// Unless experiments are named, choosing workloads or programs means only those.
bool is_wanted(const Settings& settings, const std::string& experiment) {
    if (!settings.experiments.empty()) {
        return std::ranges::count(settings.experiments, experiment) != 0;
    }
    if (experiment == "mixes") {
        return !settings.workloads.empty();
    }
    if (experiment == "programs") {
        return !settings.programs.empty();
    }
    const bool chose_workloads = !settings.workloads.empty() || !settings.job_files.empty();
    return chose_workloads ? experiment == "matrix" : settings.programs.empty();
}

std::vector<Step> cells_of(StepKind kind, const std::vector<Workload>& workloads) {
    std::vector<Step> cells;
    for (const auto& workload : workloads) {
        // One group has nobody to be held back for.
        if (kind != StepKind::enforcing || workload.jobs.size() > 1) {
            cells.push_back({kind, workload});
        }
    }
    return cells;
}

Step step_of(StepKind kind, const Pairing& pairing, int repetition) {
    return {kind, {pairing.name(), {}}, no_policy, repetition, pairing};
}

std::size_t most_jobs(const std::vector<Workload>& workloads) {
    std::size_t most = 1;
    for (const auto& workload : workloads) {
        most = std::max(most, workload.jobs.size());
    }
    return most;
}

}  // namespace

Plan::Plan(const Settings& settings, Access access)
    : repetitions_(settings.repetitions),
      access_(access),
      policies_(find_policies(settings)),
      named_policies_(settings.policies) {
    std::ranges::copy(settings.elevators, std::back_inserter(named_policies_));
    // Names are checked even for an experiment that is not wanted.
    if (auto workloads = matrix_workloads(settings); is_wanted(settings, "matrix")) {
        choose_workloads("matrix", std::move(workloads));
    }
    if (auto workloads = mix_workloads(settings); is_wanted(settings, "mixes")) {
        choose_workloads("mixes", std::move(workloads));
    }
    if (is_wanted(settings, "shares")) {
        experiments_.emplace_back("shares");
        shares_ = share_workloads();
    }
    if (is_wanted(settings, "cpu")) {
        experiments_.emplace_back("cpu");
        for (const int groups : std::set(settings.cpu_groups.begin(), settings.cpu_groups.end())) {
            cpu_.push_back(cpu_workload(groups));
        }
    }
    choose_pairings(settings);
    if (experiments_.empty() && left_out_.empty()) {
        throw Error("none of the chosen workloads belongs to the chosen experiments",
                    "leave out --experiments");
    }
    if (experiments_.empty() && access != Access::files) {
        throw Error("every chosen workload writes, and --device only reads",
                    "use --dir; for fio's, --overwrite does too if the data may be destroyed");
    }
    if (experiments_.empty()) {
        const auto& [name, reason] = left_out_.front();
        throw Error(fmt::format("nothing is left to run; {} is unavailable: {}", name, reason),
                    "install it, or choose other --programs");
    }
    const bool only_programs = !pairings_.empty() && experiments_.size() == 1;
    std::erase_if(policies_, [&](const Policy& policy) {
        return (only_programs || !takes_part(policy, StepKind::matrix)) &&
               (pairings_.empty() || !takes_part(policy, StepKind::program));
    });
}

void Plan::choose_workloads(const char* experiment, std::vector<Workload> workloads) {
    const auto earlier = matrix_.size();
    for (auto& workload : workloads) {
        if (workload.writes() && access_ == Access::device_read_only) {
            left_out_.push_back({workload.name, "it writes, and the device may only be read"});
            continue;
        }
        for (auto& job : workload.jobs) {
            // A device is one inode, all of whose writeback would be charged to one cgroup.
            if (job.writes() && access_ == Access::device_overwrite) {
                job.options["direct"] = "1";
            }
        }
        matrix_.push_back(std::move(workload));
    }
    if (matrix_.size() > earlier) {
        experiments_.emplace_back(experiment);
    }
}

void Plan::choose_pairings(const Settings& settings) {
    const auto chosen = find_pairings(settings.programs);
    if (!is_wanted(settings, "programs")) {
        return;
    }
    if (access_ != Access::files) {
        left_out_.push_back({"programs", "they need a folder, which --dir gives"});
        return;
    }
    const auto can_run = [&](std::string_view name, const std::optional<std::string>& obstacle) {
        if (obstacle && std::ranges::count(left_out_, name, &results::Unavailable::name) == 0) {
            left_out_.push_back({std::string(name), *obstacle});
        }
        return !obstacle;
    };
    for (const auto& pairing : chosen) {
        if (can_run(pairing.program->name, pairing.program->obstacle(settings.dir)) &&
            can_run(pairing.neighbour->name, pairing.neighbour->obstacle())) {
            pairings_.push_back(pairing);
        }
    }
    if (!pairings_.empty()) {
        experiments_.emplace_back("programs");
    }
}

bool Plan::takes_part(const Policy& policy, StepKind kind) const {
    if (kind == StepKind::shares && !policy.has_weights() && policy.name != no_policy.name) {
        return false;
    }
    if (std::ranges::count(named_policies_, policy.name) != 0) {
        return true;
    }
    return kind == StepKind::program ? std::ranges::count(usual_for_programs, policy.name) != 0
                                     : policy.name != bfq_low_latency;
}

bool Plan::measures_disk_figures() const {
    return std::ranges::any_of(policies_, &Policy::needs_disk_figures);
}

void Plan::leave_out(const Policy& policy, const std::string& reason) {
    const std::string name{policy.name};
    left_out_.push_back({name, reason});
    std::erase_if(policies_, [&](const Policy& other) { return other.name == name; });
    if (policies_.empty()) {
        throw Error(fmt::format("no policy is left to run; {} is unavailable: {}", name, reason),
                    "load its module, or choose other --policies");
    }
}

void Plan::add_solos(std::vector<Step>& steps) const {
    for (int repetition = 1; repetition <= std::min(repetitions_, max_solo_repetitions);
         ++repetition) {
        std::set<std::string> measured;
        for (const auto* workloads : {&matrix_, &shares_}) {
            for (const auto& workload : *workloads) {
                for (const auto& job : workload.jobs) {
                    if (measured.insert(job.signature()).second) {
                        steps.push_back({StepKind::alone,
                                         {job.signature(), {{job.name, job.options}}},
                                         no_policy,
                                         repetition});
                    }
                }
            }
        }
    }
}

void Plan::add_program_solos(std::vector<Step>& steps) const {
    for (int repetition = 1; repetition <= std::min(repetitions_, max_solo_repetitions);
         ++repetition) {
        std::set<std::string> measured;
        for (const auto& pairing : pairings_) {
            for (const Pairing solo : {Pairing{pairing.program}, {nullptr, pairing.neighbour}}) {
                if (measured.insert(solo.name()).second) {
                    steps.push_back(step_of(StepKind::program_alone, solo, repetition));
                }
            }
        }
    }
}

void Plan::add_turns(std::vector<Step>& steps, const std::vector<Step>& cells) const {
    auto order = policies_;
    std::erase_if(order, [&](const Policy& policy) {
        return cells.empty() || !takes_part(policy, cells.front().kind);
    });
    for (int repetition = 1; repetition <= repetitions_ && !order.empty(); ++repetition) {
        for (const auto& policy : order) {
            for (const auto& cell : cells) {
                steps.push_back({cell.kind, cell.workload, policy, repetition, cell.pairing});
            }
        }
        std::rotate(order.begin(), order.begin() + 1, order.end());
    }
}

std::vector<Step> Plan::steps() const {
    std::vector<Step> steps;
    add_solos(steps);
    if (measures_disk_figures()) {
        for (const auto& job : disk_figure_jobs()) {
            if (!job.writes() || access_ != Access::device_read_only) {
                steps.push_back({StepKind::disk_figure, {job.name, {job}}});
            }
        }
    }
    add_turns(steps, cells_of(StepKind::matrix, matrix_));
    add_turns(steps, cells_of(StepKind::shares, shares_));
    add_turns(steps, cells_of(StepKind::cpu, cpu_));
    add_turns(steps, cells_of(StepKind::enforcing, cpu_));
    add_program_solos(steps);
    std::vector<Step> cells;
    std::ranges::transform(pairings_, std::back_inserter(cells), [](const Pairing& pairing) {
        return step_of(StepKind::program, pairing, 1);
    });
    add_turns(steps, cells);
    return steps;
}

std::size_t Plan::places() const {
    const bool needs_none =
        matrix_.empty() && shares_.empty() && cpu_.empty() && !measures_disk_figures();
    return needs_none ? 0 : most_jobs(matrix_);
}

std::size_t Plan::groups() const {
    const std::size_t for_programs = pairings_.empty() ? 0 : 2;
    return std::max({most_jobs(matrix_), most_jobs(shares_), most_jobs(cpu_), for_programs});
}

bool is_done(const Step& step, const results::Results& results) {
    const auto& name = step.workload.name;
    const auto same_turn = [&](const auto& run) {
        return run.repetition == step.repetition && run.policy == step.policy.name;
    };
    const auto same_cell = [&](const auto& run) { return same_turn(run) && run.workload == name; };
    const auto same_size = [&](const auto& run) {
        return same_turn(run) && run.groups == std::ssize(step.workload.jobs);
    };
    switch (step.kind) {
        case StepKind::alone:
            return std::ranges::any_of(results.solos, [&](const auto& solo) {
                return solo.repetition == step.repetition && solo.job == name;
            });
        case StepKind::disk_figure:
            return results.disk_figures.contains(name);
        case StepKind::matrix:
            return std::ranges::any_of(results.runs, same_cell);
        case StepKind::shares:
            return std::ranges::any_of(results.share_runs, same_cell);
        case StepKind::cpu:
            return std::ranges::any_of(results.cpu_runs, same_size);
        case StepKind::enforcing:
            return std::ranges::any_of(results.enforcing_runs, same_size);
        case StepKind::program_alone:
            return std::ranges::any_of(results.program_solos, same_cell);
        case StepKind::program:
            return std::ranges::any_of(results.program_runs, same_cell);
    }
    return false;
}

}  // namespace wfq::bench
