// SPDX-License-Identifier: MIT
#pragma once

#include "bench/run/job.hpp"
#include "bench/run/policy.hpp"
#include "results/results.hpp"

namespace wfq::bench {

enum class StepKind { alone, disk_figure, matrix, shares, cpu };

struct Step {
    StepKind kind;
    Workload workload;
    Policy policy = no_policy;
    int repetition = 1;
};

/// What the place to work in allows.
enum class Access { files, device_read_only, device_overwrite };

/// The steps of a benchmark, in order: each job alone, the disk's figures, then each experiment.
/// Within a repetition every policy has a turn, and each repetition starts with the next policy.
class Plan {
public:
    /// Throws if the settings name something unknown, or leave nothing to run.
    Plan(const Settings& settings, Access access);

    [[nodiscard]] const std::vector<Policy>& policies() const { return policies_; }
    [[nodiscard]] const std::vector<Workload>& workloads() const { return matrix_; }
    [[nodiscard]] const std::vector<results::Unavailable>& unavailable() const { return left_out_; }
    [[nodiscard]] std::vector<std::string> experiments() const;
    /// Also records the reason.
    void leave_out(const Policy& policy, const std::string& reason);

    [[nodiscard]] std::vector<Step> steps() const;
    /// How many cgroups run jobs, and how many of those need a file of their own.
    [[nodiscard]] std::size_t groups() const;
    [[nodiscard]] std::size_t places() const;

private:
    void add_solos(std::vector<Step>& steps) const;
    void add_experiment(std::vector<Step>& steps, StepKind kind,
                        const std::vector<Workload>& workloads) const;

    int repetitions_;
    Access access_;
    std::vector<Policy> policies_;
    std::vector<Workload> matrix_;
    std::vector<Workload> shares_;
    std::vector<Workload> cpu_;
    std::vector<results::Unavailable> left_out_;
};

/// Whether `results` holds the outcome of `step` already.
bool is_done(const Step& step, const results::Results& results);

}  // namespace wfq::bench
