// SPDX-License-Identifier: MIT
#pragma once

#include "bench/run/plan.hpp"
#include "bench/run/rig.hpp"

#include <set>

namespace wfq::bench {

/// Carries out the steps of a plan, adding each outcome to the results.
class Stepper {
public:
    Stepper(const Settings& settings, Duration settle, Rig& rig, Switchboard& switchboard,
            results::Results& results);

    /// Returns the outcome in a few words.
    std::string take(const Step& step);

private:
    [[nodiscard]] Trial trial_for(const Step& step, Duration warmup) const;
    [[nodiscard]] std::vector<Member> members_of(const Step& step) const;
    [[nodiscard]] double alone(const Job& job, double results::Solo::*figure) const;
    Duration select(const Step& step);
    std::string record(const Step& step, const Trial& trial, const Observation& seen);

    const Settings& settings_;
    Duration settle_;
    Rig& rig_;
    Switchboard& switchboard_;
    results::Results& results_;
    std::set<std::string> familiar_;  ///< The kinds of job that the policy in charge has met.
};

}  // namespace wfq::bench
