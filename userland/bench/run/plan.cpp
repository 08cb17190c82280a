// SPDX-License-Identifier: MIT
#include "bench/run/plan.hpp"

#include "bench/run/catalog.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace wfq::bench {
namespace {

constexpr int max_solo_repetitions = 3;

bool is_wanted(const Settings& settings, const std::string& experiment) {
    if (!settings.experiments.empty()) {
        return std::ranges::count(settings.experiments, experiment) != 0;
    }
    return experiment == "matrix" || (settings.workloads.empty() && settings.job_files.empty());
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
      policies_(find_policies(settings.policies)) {
    for (auto& workload : matrix_workloads(settings)) {
        if (!is_wanted(settings, "matrix")) {
            break;
        }
        if (workload.writes() && access == Access::device_read_only) {
            left_out_.push_back({workload.name, "it writes, and the device may only be read"});
            continue;
        }
        for (auto& job : workload.jobs) {
            // A device is one inode, all of whose writeback would be charged to one cgroup.
            if (job.writes() && access == Access::device_overwrite) {
                job.options["direct"] = "1";
            }
        }
        matrix_.push_back(std::move(workload));
    }
    if (is_wanted(settings, "shares")) {
        shares_ = share_workloads();
    }
    if (is_wanted(settings, "cpu")) {
        for (const int groups : std::set(settings.cpu_groups.begin(), settings.cpu_groups.end())) {
            cpu_.push_back(cpu_workload(groups));
        }
    }
    if (matrix_.empty() && shares_.empty() && cpu_.empty()) {
        throw Error("every chosen workload writes, and --device only reads",
                    "use --dir, or --overwrite if the device's data may be destroyed");
    }
}

std::vector<std::string> Plan::experiments() const {
    std::vector<std::string> names{matrix_.empty() ? "" : "matrix", shares_.empty() ? "" : "shares",
                                   cpu_.empty() ? "" : "cpu"};
    std::erase(names, "");
    return names;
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

void Plan::add_experiment(std::vector<Step>& steps, StepKind kind,
                          const std::vector<Workload>& workloads) const {
    auto order = policies_;
    if (kind == StepKind::shares) {
        std::erase_if(order, [](const Policy& policy) {
            return !policy.has_weights() && policy.name != no_policy.name;
        });
    }
    for (int repetition = 1; repetition <= repetitions_ && !order.empty(); ++repetition) {
        for (const auto& policy : order) {
            for (const auto& workload : workloads) {
                steps.push_back({kind, workload, policy, repetition});
            }
        }
        std::rotate(order.begin(), order.begin() + 1, order.end());
    }
}

std::vector<Step> Plan::steps() const {
    std::vector<Step> steps;
    add_solos(steps);
    if (std::ranges::any_of(policies_, &Policy::needs_disk_figures)) {
        for (const auto& job : disk_figure_jobs()) {
            if (!job.writes() || access_ != Access::device_read_only) {
                steps.push_back({StepKind::disk_figure, {job.name, {job}}});
            }
        }
    }
    add_experiment(steps, StepKind::matrix, matrix_);
    add_experiment(steps, StepKind::shares, shares_);
    add_experiment(steps, StepKind::cpu, cpu_);
    return steps;
}

std::size_t Plan::places() const {
    return most_jobs(matrix_);
}

std::size_t Plan::groups() const {
    return std::max({most_jobs(matrix_), most_jobs(shares_), most_jobs(cpu_)});
}

bool is_done(const Step& step, const results::Results& results) {
    const auto& name = step.workload.name;
    const auto same_turn = [&](const auto& run) {
        return run.repetition == step.repetition && run.policy == step.policy.name;
    };
    const auto same_cell = [&](const auto& run) { return same_turn(run) && run.workload == name; };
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
            return std::ranges::any_of(results.cpu_runs, [&](const auto& run) {
                return same_turn(run) && run.groups == std::ssize(step.workload.jobs);
            });
    }
    return false;
}

}  // namespace wfq::bench
