// SPDX-License-Identifier: MIT
#pragma once

#include "bench/run/plan.hpp"
#include "bench/run/program_rig.hpp"
#include "bench/run/rig.hpp"

#include <set>

namespace wfq::bench {

/// Carries out the steps of a plan, adding each outcome to the results.
class Stepper {
public:
    Stepper(const Settings& settings, Duration settle, const Storage& storage, Rig& rig,
            Switchboard& switchboard, Signals& signals, results::Results& results);

    /// Returns the outcome in a few words.
    std::string take(const Step& step);

private:
    [[nodiscard]] Trial trial_for(const Step& step, Duration warmup) const;
    [[nodiscard]] std::vector<Member> members_of(const Step& step) const;
    [[nodiscard]] double alone(const Job& job, double results::Solo::*figure) const;
    Duration select(const Step& step);
    std::string run_fio(const Step& step, Duration warmup);
    std::string record(const Step& step, const Trial& trial, const Observation& seen);
    std::string measure_cpu(const Step& step, Duration warmup);
    std::string measure_enforcing(const Step& step, Duration warmup);
    ProgramRig& program_rig();
    std::string run_program_alone(const Step& step, Duration warmup);
    std::string run_pairing(const Step& step, Duration warmup);

    const Settings& settings_;
    Duration settle_;
    const Storage& storage_;
    Rig& rig_;
    Switchboard& switchboard_;
    Signals& signals_;
    results::Results& results_;
    std::optional<ProgramRig> program_rig_;
    std::set<std::string> familiar_;  ///< The kinds of job that the policy in charge has met.
};

}  // namespace wfq::bench
