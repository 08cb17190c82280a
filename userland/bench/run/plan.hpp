// SPDX-License-Identifier: MIT
#pragma once

#include "bench/run/job.hpp"
#include "bench/run/pairing.hpp"
#include "bench/run/policy.hpp"
#include "results/results.hpp"

namespace wfq::bench {

enum class StepKind { alone, disk_figure, matrix, shares, cpu, enforcing, program_alone, program };

struct Step {
    StepKind kind;
    Workload workload;
    Policy policy = no_policy;
    int repetition = 1;
    Pairing pairing{};  ///< For programs, whose workload has only a name.

    [[nodiscard]] bool uses_fio() const {
        return kind == StepKind::alone || kind == StepKind::disk_figure ||
               kind == StepKind::matrix || kind == StepKind::shares;
    }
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
    /// Those of the matrix, the user's own and the mixes, which are all scored alike.
    [[nodiscard]] const std::vector<Workload>& workloads() const { return matrix_; }
    [[nodiscard]] const std::vector<Pairing>& pairings() const { return pairings_; }
    [[nodiscard]] const std::vector<results::Unavailable>& unavailable() const { return left_out_; }
    [[nodiscard]] const std::vector<std::string>& experiments() const { return experiments_; }
    /// Also records the reason.
    void leave_out(const Policy& policy, const std::string& reason);

    [[nodiscard]] std::vector<Step> steps() const;
    /// How many cgroups run jobs, and how many of those need a file of their own.
    [[nodiscard]] std::size_t groups() const;
    [[nodiscard]] std::size_t places() const;

private:
    void choose_workloads(const char* experiment, std::vector<Workload> workloads);
    void choose_pairings(const Settings& settings);
    [[nodiscard]] bool takes_part(const Policy& policy, StepKind kind) const;
    [[nodiscard]] bool measures_disk_figures() const;
    void add_solos(std::vector<Step>& steps) const;
    void add_program_solos(std::vector<Step>& steps) const;
    void add_turns(std::vector<Step>& steps, const std::vector<Step>& cells) const;

    int repetitions_;
    Access access_;
    std::vector<std::string> experiments_;
    std::vector<Policy> policies_;
    std::vector<std::string> named_policies_;  ///< By the user, for every experiment.
    std::vector<Workload> matrix_;
    std::vector<Workload> shares_;
    std::vector<Workload> cpu_;
    std::vector<Pairing> pairings_;
    std::vector<results::Unavailable> left_out_;
};

/// Whether `results` holds the outcome of `step` already.
bool is_done(const Step& step, const results::Results& results);

}  // namespace wfq::bench
