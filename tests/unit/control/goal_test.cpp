// SPDX-License-Identifier: MIT
#include "ctl/control/goal.hpp"

#include <gtest/gtest.h>

#include <functional>
#include <random>

namespace wfq::control {
namespace {

using namespace std::chrono_literals;

/// A synchronous reader of 4 KiB on a disk that gives it its share of what it gets alone.
struct Simulation {
    explicit Simulation(const Goal& goal) : keeper(goal) {}

    [[nodiscard]] double weight() const { return keeper.raised().value_or(base).value(); }
    [[nodiscard]] double offered() const { return alone * weight() / (weight() + crowd); }

    void run(
        Duration time, const std::function<void()>& each_tick = [] {}) {
        for (; time > 0s; time -= GoalKeeper::tick) {
            const auto bytes = std::min(offered(), demand) * to_seconds(GoalKeeper::tick);
            const auto requests = static_cast<std::uint32_t>(bytes / 4096);
            const Duration latency{std::llround(4096e9 / offered())};
            probes::Traffic traffic;
            traffic.read = {{requests * 4096ULL}, requests};
            traffic.device_time = latency * requests;
            traffic.awaited.add(latency, requests);
            keeper.observe(traffic, GoalKeeper::tick, base);
            peak = std::max(peak, weight());
            each_tick();
        }
    }

    GoalKeeper keeper;
    Weight base;
    double alone = 22e6;
    double crowd = 400;
    double demand = 1e12;
    double peak = 0;
};

TEST(GoalKeeper, MeetsEachReachableBandwidthSoonAndCheaply) {
    for (const double crowd : {400, 2000}) {
        for (const double goal : {6e6, 10e6, 15e6}) {
            Simulation disk{{Rate{goal}}};
            disk.crowd = crowd;
            disk.run(5s);
            disk.run(90s, [&] { ASSERT_GE(disk.offered(), goal); });
            EXPECT_EQ(disk.keeper.state(), GoalState::met);
            EXPECT_LE(disk.offered(), 1.25 * goal);
        }
    }
}

TEST(GoalKeeper, MeetsALatency) {
    Simulation disk{{.p99_latency = 400us}};
    disk.run(5s);
    disk.run(60s, [&] { ASSERT_GE(disk.offered(), 4096 / 400e-6); });
    EXPECT_LT(disk.weight(), 700);
}

TEST(GoalKeeper, KeepsClearOfWhereThePercentileLeaps) {
    for (const Duration delay : {6000us, 1900us}) {
        GoalKeeper keeper{{.p99_latency = 2ms}};
        for (int tick = 0; tick < 600; ++tick) {
            // Each large request of the others delays one of 1,000 reads, and their bursts vary.
            const double weight = keeper.raised().value_or(Weight{}).value();
            const auto slow = static_cast<std::uint32_t>((tick % 10 < 2 ? 7000 : 5000) / weight);
            probes::Traffic traffic;
            traffic.read = {{1000 * 4096ULL}, 1000};
            traffic.awaited.add(200us, 1000 - slow);
            traffic.awaited.add(delay, slow);
            keeper.observe(traffic, GoalKeeper::tick, Weight{});
            ASSERT_TRUE(tick < 25 || (slow < 10 && weight < 3000)) << tick << ": " << weight;
        }
    }
}

TEST(GoalKeeper, HoldsAgainstACrowdThatComesAndGoes) {
    Simulation disk{{Rate{10e6}}};
    disk.run(5s);
    int ticks = 0;
    int met = 0;
    disk.run(300s, [&] {
        disk.crowd = ++ticks % 35 < 15 ? 400 : 0;
        met += disk.offered() >= 10e6 ? 1 : 0;
    });
    EXPECT_GE(met, 0.95 * ticks);
}

TEST(GoalKeeper, GivesTheWeightBackWhenItIsNotNeeded) {
    for (const auto unneeded : {&Simulation::crowd, &Simulation::demand}) {
        Simulation disk{{Rate{15e6}}};
        disk.run(5s);
        ASSERT_TRUE(disk.keeper.raised());
        disk.*unneeded = 0;
        disk.run(45s);
        EXPECT_FALSE(disk.keeper.raised());
    }
}

TEST(GoalKeeper, DoesNotWindUpForAGroupThatAsksForLittle) {
    Simulation disk{{Rate{20e6}}};
    disk.demand = 1e6;
    disk.run(60s);
    EXPECT_EQ(disk.peak, 100);
    EXPECT_EQ(disk.keeper.state(), GoalState::low_demand);
}

TEST(GoalKeeper, DoesNotTakeADeepBurstForABacklog) {
    GoalKeeper keeper{{Rate{20e6}}};
    probes::Traffic burst;
    burst.write = {{1'000'000}, 250};
    burst.scheduler_time = 250 * 20ms;
    for (int tick = 0; tick < 100; ++tick) {
        keeper.observe(tick % 5 == 0 ? burst : probes::Traffic{}, GoalKeeper::tick, Weight{});
        ASSERT_FALSE(keeper.raised());
    }
}

TEST(GoalKeeper, ReportsAnUnreachableGoalAndSettlesBelowTheGreatestWeight) {
    for (const double goal : {23e6, 1e9}) {
        Simulation disk{{Rate{goal}}};
        disk.run(8s);
        EXPECT_LT(disk.weight(), 9000);
        EXPECT_GT(disk.offered(), 18e6);
        disk.run(60s, [&] { ASSERT_EQ(disk.keeper.state(), GoalState::unreachable); });
        disk.alone = 2 * goal;
        disk.run(5s);
        EXPECT_EQ(disk.keeper.state(), GoalState::met);
    }
}

TEST(GoalKeeper, SpendsNothingWhereWeightDoesNotHelp) {
    Simulation disk{{.p99_latency = 10us}};
    disk.crowd = 0;
    disk.run(8s);
    EXPECT_EQ(disk.keeper.state(), GoalState::unreachable);
    EXPECT_FALSE(disk.keeper.raised());
}

TEST(GoalKeeper, IsMetOnlyWhenTheFiguresThatItReportsMeetIt) {
    std::mt19937 random{1};
    for (const Goal& goal : {Goal{Rate{1e6}}, Goal{.p99_latency = 8ms}, Goal{Rate{1e6}, 8ms}}) {
        GoalKeeper keeper{goal};
        int met = 0;
        for (int tick = 0; tick < 5000; ++tick) {
            const auto requests =
                static_cast<std::uint32_t>(random() % 8 == 0 ? 0 : 30 + random() % 70);
            const Duration latency = random() % 10 == 0 ? 105ms : 1ms;
            probes::Traffic traffic;
            traffic.read = {{requests * 4096ULL}, requests};
            traffic.device_time = latency * requests;
            traffic.awaited.add(latency, requests);
            keeper.observe(traffic, GoalKeeper::tick, Weight{}, random() % 2 == 0);
            if (keeper.state() == GoalState::met) {
                ++met;
                ASSERT_GE(keeper.bandwidth(), goal.min_bandwidth.value_or(Rate{}));
                ASSERT_LE(keeper.p99_latency().value_or(1h), goal.p99_latency.value_or(1h));
            }
        }
        EXPECT_GT(met, 500);
    }
}

TEST(GoalKeeper, RaisesAGroupThatIsStarvedAndNotOneThatIsIdle) {
    for (const Goal& goal : {Goal{Rate{1e6}}, Goal{.p99_latency = 8ms}}) {
        for (const bool is_waiting : {false, true}) {
            GoalKeeper keeper{goal};
            for (int tick = 0; tick < 6; ++tick) {
                keeper.observe({}, GoalKeeper::tick, Weight{}, is_waiting);
            }
            EXPECT_EQ(keeper.state(), is_waiting ? GoalState::adjusting : GoalState::idle);
            EXPECT_EQ(keeper.raised().has_value(), is_waiting);
        }
    }
}

TEST(GoalKeeper, FollowsItsBaseDown) {
    Simulation disk{{Rate{1e6}}};
    disk.base = Weight{500};
    disk.run(2s);
    disk.base = Weight{50};
    disk.run(1s, [&] { ASSERT_FALSE(disk.keeper.raised()); });
}

}  // namespace
}  // namespace wfq::control
