// SPDX-License-Identifier: MIT
#include "spread/simulation.hpp"

#include "system/error.hpp"

#include <gtest/gtest.h>

namespace wfq::spread {
namespace {

TEST(SpreadSimulation, ReproducesThePaper) {
    const std::vector<Outcome> outcomes = simulate({.runs = 10});
    ASSERT_EQ(outcomes.size(), 8);
    const Outcome& rr_without = outcomes[0];
    const Outcome& rr_with = outcomes[4];
    EXPECT_NEAR(rr_with.to_stragglers_percent, 10, 1);
    EXPECT_EQ(rr_with.redirected_percent, 0);
    for (const std::size_t policy : {1, 2, 3}) {
        EXPECT_LT(outcomes[policy].peak_load, rr_without.peak_load) << policy;
        EXPECT_LE(outcomes[4 + policy].to_stragglers_percent, 2) << policy;
    }
}

TEST(SpreadSimulation, TheSeedDecidesTheResult) {
    const auto run = [](std::uint64_t seed) {
        const Simulation setup{.servers = 8, .logs = 3, .requests = 250, .runs = 2, .seed = seed};
        return describe(setup, simulate(setup)).charts;
    };
    EXPECT_EQ(run(1).size(), 2);
    EXPECT_TRUE(run(1) == run(1));
    EXPECT_FALSE(run(1) == run(2));
}

TEST(SpreadSimulation, RefusesNonsense) {
    for (const Simulation& setup :
         {Simulation{.servers = 0}, Simulation{.clients = 0}, Simulation{.runs = 4'000'000'000},
          Simulation{.small = Bytes{}}, Simulation{.mix = {0, 0, 0}},
          Simulation{.straggler_percent = 101}}) {
        EXPECT_THROW(simulate(setup), Error);
    }
}

}  // namespace
}  // namespace wfq::spread
