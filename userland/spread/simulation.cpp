// SPDX-License-Identifier: MIT
#include "spread/simulation.hpp"

#include "placement/scheduler.hpp"
#include "system/error.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace wfq::spread {
namespace {

/// Placing a request touches every server of its log; this is a few minutes of that.
constexpr double most_server_updates = 2e10;
constexpr double most_log_rows = 1e6;

struct Trial {
    std::vector<std::uint64_t> initial_loads;
    std::vector<bool> is_straggler;
    std::vector<placement::Request> requests;
};

void check_setup(const Simulation& setup) {
    const auto require = [](bool holds, const char* rule) {
        if (!holds) {
            throw Error(rule, "see `wfqctl spread simulate --help`");
        }
    };
    const double servers = setup.servers;
    require(setup.servers >= 1 && setup.servers <= placement::max_servers,
            "there must be 1 to 65536 servers");
    require(setup.runs >= 1 && setup.requests >= 1 && setup.requests <= 1'000'000,
            "there must be at least one run, of 1 to 1000000 requests");
    require(setup.logs >= 1 && setup.logs <= setup.clients,
            "there must be at least one log, and a client for each");
    require(servers * setup.logs <= most_log_rows &&
                servers * setup.runs * (1.0 * setup.requests + setup.logs) <= most_server_updates,
            "servers x logs is limited to 1e6, and servers x requests x runs to 2e10");
    require(Bytes{} < setup.small && setup.small < setup.medium && setup.medium < setup.large,
            "the sizes must rise: 0 < small < medium < large");
    require(std::max({setup.large, setup.initial_load, setup.initial_deviation}).count <=
                placement::max_length,
            "sizes and loads are limited to 1 TiB");
    require(setup.mix.size() == 3 &&
                std::ranges::all_of(setup.mix, [](double w) { return w >= 0 && w <= 1e9; }) &&
                std::ranges::max(setup.mix) > 0,
            "the mix is three weights from 0 to 1e9, not all zero");
    require(setup.straggler_percent >= 0 && setup.straggler_percent <= 100,
            "stragglers are 0 to 100 percent of the servers");
    require(setup.straggler_factor >= 1 && setup.straggler_factor <= 1000,
            "the straggler factor is from 1 to 1000");
    require(setup.levels <= placement::max_levels, "nltr has 0 to 16 levels");
}

Trial draw_trial(const Simulation& setup, std::uint32_t stragglers, std::mt19937_64& random) {
    Trial trial;
    trial.is_straggler.resize(setup.servers);
    std::fill_n(trial.is_straggler.begin(), stragglers, true);
    std::shuffle(trial.is_straggler.begin(), trial.is_straggler.end(), random);
    std::normal_distribution<double> normal;
    for (const bool straggler : trial.is_straggler) {
        const double mean = setup.initial_load.count * (straggler ? setup.straggler_factor : 1);
        trial.initial_loads.push_back(
            std::llround(std::max(0.0, mean + normal(random) * setup.initial_deviation.count)));
    }
    const std::array bounds{Bytes{}, setup.small, setup.medium, setup.large};
    std::discrete_distribution<std::size_t> pick_size(setup.mix.begin(), setup.mix.end());
    for (std::uint64_t id = 0; id < setup.requests; ++id) {
        const std::size_t size = pick_size(random);
        std::uniform_int_distribution length(bounds.at(size).count + 1, bounds.at(size + 1).count);
        trial.requests.push_back({id, random(), 0, length(random)});
    }
    return trial;
}

/// The requests are one burst: none completes before the last is placed.
std::vector<placement::Decision> place_trial(const Simulation& setup, const Trial& trial,
                                             placement::Policy policy, std::uint64_t seed) {
    std::vector<placement::Scheduler> logs;
    for (std::uint32_t log = 0; log < setup.logs; ++log) {
        auto& scheduler = logs.emplace_back(placement::Options{
            setup.servers, policy, setup.threshold.count, {}, seed + log, setup.levels});
        for (placement::Server server = 0; server < setup.servers; ++server) {
            scheduler.log().set_background(server, trial.initial_loads[server]);
        }
    }
    std::vector<placement::Decision> decisions;
    for (const placement::Request& request : trial.requests) {
        const std::uint32_t client = request.id % setup.clients;
        logs[client % setup.logs].submit(request, {});
        if (client + 1 < setup.clients && request.id + 1 < setup.requests) {
            continue;
        }
        for (placement::Scheduler& scheduler : logs) {
            while (const auto decision = scheduler.next({})) {
                decisions.push_back(*decision);
            }
        }
    }
    return decisions;
}

void add_run(const Simulation& setup, const Trial& trial,
             const std::vector<placement::Decision>& decisions, Outcome& outcome) {
    const double percent_each = 100.0 / setup.requests / setup.runs;
    std::vector<double> loads(trial.initial_loads.begin(), trial.initial_loads.end());
    for (const placement::Decision& decision : decisions) {
        loads[decision.server] += decision.request.length;
        outcome.to_stragglers_percent += trial.is_straggler[decision.server] ? percent_each : 0;
        outcome.redirected_percent += decision.server != decision.home ? percent_each : 0;
    }
    const double mean = std::accumulate(loads.begin(), loads.end(), 0.0) / setup.servers;
    double squares = 0;
    for (const double load : loads) {
        squares += (load - mean) * (load - mean);
    }
    outcome.peak_load += std::ranges::max(loads) / setup.runs;
    outcome.load_deviation += std::sqrt(squares / setup.servers) / setup.runs;
    if (outcome.first_run_loads.empty()) {
        outcome.first_run_loads = std::move(loads);
    }
}

std::string method_of(const Simulation& setup) {
    return fmt::format(
        "A simulation; no disk is used. {} clients with {} log(s) place {} requests on {} servers; "
        "means of {} runs from seed {}. Requests are up to {}, {} or {} long, in the ratio "
        "{}:{}:{}. The logs start from the servers' initial loads: {} with a deviation of {}, and "
        "{} times that on a straggler. The threshold is {}, and nltr has {} levels.",
        setup.clients, setup.logs, setup.requests, setup.servers, setup.runs, setup.seed,
        to_string(setup.small), to_string(setup.medium), to_string(setup.large), setup.mix[0],
        setup.mix[1], setup.mix[2], to_string(setup.initial_load),
        to_string(setup.initial_deviation), setup.straggler_factor, to_string(setup.threshold),
        setup.levels);
}

}  // namespace

std::vector<Outcome> simulate(const Simulation& setup) {
    check_setup(setup);
    std::vector<std::uint32_t> cases{0};
    if (setup.straggler_percent > 0) {
        cases.push_back(std::max(1L, std::lround(setup.servers * setup.straggler_percent / 100)));
    }
    std::vector<Outcome> outcomes;
    for (const std::uint32_t stragglers : cases) {
        for (const placement::Policy policy : setup.policies) {
            Outcome& outcome = outcomes.emplace_back(Outcome{policy, stragglers});
            std::mt19937_64 random(setup.seed);
            for (std::uint32_t run = 0; run < setup.runs; ++run) {
                const Trial trial = draw_trial(setup, stragglers, random);
                add_run(setup, trial, place_trial(setup, trial, policy, random()), outcome);
            }
        }
    }
    return outcomes;
}

results::Experiment describe(const Simulation& setup, const std::vector<Outcome>& outcomes) {
    results::Experiment experiment{"Placement around stragglers", method_of(setup)};
    experiment.table.columns = {"policy",       "stragglers",   "to stragglers %",
                                "redirected %", "peak load MB", "deviation MB"};
    for (const Outcome& outcome : outcomes) {
        const std::string policy(placement::name_of(outcome.policy));
        experiment.table.rows.push_back({policy, static_cast<double>(outcome.stragglers),
                                         outcome.to_stragglers_percent, outcome.redirected_percent,
                                         outcome.peak_load / 1e6, outcome.load_deviation / 1e6});
        const std::string title =
            fmt::format("Load per server in the first run, with {} stragglers", outcome.stragglers);
        if (experiment.charts.empty() || experiment.charts.back().title != title) {
            experiment.charts.push_back(
                {results::ChartKind::line, title, "servers, lightest first", "load, MB"});
        }
        results::Series series{policy, {}};
        for (const double load : outcome.first_run_loads) {
            series.x.push_back(series.values.size() + 1);
            series.values.push_back(load / 1e6);
        }
        std::ranges::sort(series.values);
        experiment.charts.back().series.push_back(std::move(series));
    }
    return experiment;
}

}  // namespace wfq::spread
