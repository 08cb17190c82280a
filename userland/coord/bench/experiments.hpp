// SPDX-License-Identifier: MIT
#pragma once

#include "coord/bench/testbed.hpp"
#include "results/experiment.hpp"

namespace wfq::coord::bench {

/// A figure that the coordinator is held to.
struct Target {
    std::string what;
    double measured;
    double bound;
    bool is_least;  ///< the bound is the least that will do, not the most

    [[nodiscard]] bool is_met() const { return is_least ? measured >= bound : measured <= bound; }
};

struct Finding {
    results::Experiment experiment;
    std::vector<Target> targets;
};

struct Trial {
    std::string name;
    Finding (*run)(Testbed&);
    bool runs_by_default = true;
};

const std::vector<Trial>& trials();

results::Experiment summarise(const std::vector<Target>& targets);
std::string to_text(const results::Experiment& experiment);

}  // namespace wfq::coord::bench
