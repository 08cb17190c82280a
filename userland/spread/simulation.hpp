// SPDX-License-Identifier: MIT
#pragma once

#include "placement/policy.hpp"
#include "results/experiment.hpp"
#include "system/units.hpp"

namespace wfq::spread {

/// The defaults are the experiment of the log-assisted straggler-aware scheduler's paper, with
/// our own figures where it gives none: the largest request, the initial load and the threshold.
struct Simulation {
    std::uint32_t servers = 100;
    /// A time window holds one request of each.
    std::uint32_t clients = 200;
    /// The clients are dealt among this many logs, which know nothing of each other's requests.
    std::uint32_t logs = 1;
    std::uint32_t requests = 2000;
    std::uint32_t runs = 100;
    std::uint64_t seed = 1;
    /// The upper ends of the three sizes of request, and how often each comes.
    Bytes small{4'000'000};
    Bytes medium{10'000'000};
    Bytes large{20'000'000};
    std::vector<double> mix{1, 1, 1};
    Bytes initial_load{100'000'000};
    Bytes initial_deviation{5'000'000};
    double straggler_percent = 10;
    double straggler_factor = 5;
    Bytes threshold{8'000'000};
    unsigned levels = 2;
    std::vector<placement::Policy> policies{placement::Policy::rr, placement::Policy::mlml,
                                            placement::Policy::trh, placement::Policy::nltr};
};

/// One policy with or without stragglers. Figures are means over the runs; loads are in bytes.
struct Outcome {
    placement::Policy policy{};
    std::uint32_t stragglers = 0;
    double to_stragglers_percent = 0;
    double redirected_percent = 0;
    double peak_load = 0;
    double load_deviation = 0;
    std::vector<double> first_run_loads{};
};

/// Every policy meets the same servers and requests: first with no stragglers, then with them.
std::vector<Outcome> simulate(const Simulation& setup);

/// The table, and a chart of the load per server for each case.
results::Experiment describe(const Simulation& setup, const std::vector<Outcome>& outcomes);

}  // namespace wfq::spread
