// SPDX-License-Identifier: MIT
// Hierarchy, bounds on waiting, and what a group cannot gain by trickery.
#include "cases.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cmath>
#include <map>

namespace wfq::simulator {
namespace {

double settled_share(Simulation& simulation, const Task& task) {
    simulation.run(second / 2);
    simulation.run(2 * second);
    return simulation.mbps(task) / simulation.total_mbps();
}

TEST(Sharing, AnyTreeDividesTheDiskByItsWeights) {
    EXPECT_TRUE(rc::check([] {
        Simulation simulation(ssd());
        std::vector<Group*> groups;
        std::vector<Task*> tasks;
        std::map<const wfq_node*, double> weights_below;
        for (int left = *rc::gen::inRange(2, 12); left > 0; --left) {
            const std::size_t parent = *rc::gen::inRange<std::size_t>(0, groups.size() + 1);
            const auto weight = *rc::gen::inRange(1U, 10001U);
            Group& group = simulation.add_group(weight, parent > 0 ? groups[parent - 1] : nullptr);
            groups.push_back(&group);
            tasks.push_back(&simulation.start(group, deep_reader));
            weights_below[&group.whole] += WFQ_WEIGHT_DEFAULT;
            weights_below[group.whole.entity.parent] += weight;
        }
        simulation.run(second);
        simulation.run(3 * second);
        for (const auto* task : tasks) {
            const wfq_node* node = &task->group->whole;
            double due = WFQ_WEIGHT_DEFAULT / weights_below[node];
            for (; node->entity.parent != nullptr; node = node->entity.parent) {
                due *= node->entity.weight / weights_below[node->entity.parent];
            }
            RC_ASSERT(std::abs(simulation.mbps(*task) / simulation.total_mbps() - due) < 0.01);
        }
    }));
}

std::vector<std::uint64_t> bytes_from(std::uint64_t origin) {
    Simulation simulation(ssd(), origin);
    Group& parent = simulation.add_group(200);
    const std::array tasks{&simulation.start(simulation.add_group(1), deep_reader),
                           &simulation.start(simulation.add_group(30, &parent), random_reader),
                           &simulation.start(parent, sequential_writer),
                           &simulation.start(parent, sequential_reader)};
    simulation.run(second / 2);
    std::vector<std::uint64_t> bytes;
    bytes.reserve(tasks.size());
    for (const auto* task : tasks) {
        bytes.push_back(task->bytes);
    }
    return bytes;
}

TEST(Sharing, ClocksAndRoundsMayWrap) {
    const auto expected = bytes_from(0);
    EXPECT_TRUE(rc::check([&] {
        // Rounds pass a million in the run, and the clock half a billion.
        const std::uint64_t limit = *rc::gen::element(0ULL, 1ULL << 63U, 1ULL << 32U);
        RC_ASSERT(bytes_from(limit - (1ULL << *rc::gen::inRange(0U, 29U))) == expected);
    }));
}

TEST(Sharing, TheLightestGroupWaitsABoundedTime) {
    Simulation simulation(hdd());
    const auto& light = simulation.start(simulation.add_group(1), random_reader);
    simulation.start(simulation.add_group(10000), sequential_reader);
    simulation.run(21 * second);
    EXPECT_GE(light.bytes, 10 * random_reader.bytes);
    EXPECT_LE(light.longest_wait_ns, WFQ_MAX_WAIT_NS + 20 * ms);
}

TEST(Sharing, ALostRequestDoesNotStopTheOthers) {
    Simulation simulation(ssd());
    const Task& unlucky = simulation.start(simulation.add_group(1000), random_reader);
    const auto& other = simulation.start(simulation.add_group(100), deep_reader);
    simulation.run(second);
    simulation.lose_next_of = &unlucky;
    simulation.run(WFQ_MAX_WAIT_NS + 100 * ms);
    ASSERT_EQ(simulation.lose_next_of, nullptr);
    simulation.run(second);
    EXPECT_GE(simulation.mbps(other), 0.8 * alone_mbps(ssd(), deep_reader));
}

TEST(Sharing, WeightsHoldWhileARequestIsLost) {
    Simulation simulation(ssd());
    const Task& light = simulation.start(simulation.add_group(100), deep_reader);
    const Task& heavy = simulation.start(simulation.add_group(300), deep_reader);
    Task& unlucky = simulation.start(simulation.add_group(100), random_reader);
    simulation.run(second);
    unlucky.running = false;
    simulation.run(second);
    simulation.lose_next_of = &unlucky;
    simulation.prompt(unlucky);
    simulation.run(2 * WFQ_MAX_WAIT_NS);
    simulation.run(2 * second);
    EXPECT_NEAR(simulation.mbps(heavy) / simulation.mbps(light), 3, 0.1);
    EXPECT_GE(simulation.total_mbps(), 0.95 * alone_mbps(ssd(), deep_reader));
    // Its group has to outlive it, in case it does end.
    EXPECT_EQ(unlucky.group->references, 1);
}

TEST(Sharing, ARequestThatWasGivenUpMayStillEnd) {
    Simulation simulation(ssd());
    simulation.figures().random_read_us = 2 * WFQ_MAX_WAIT_NS / us;
    Task& slow = simulation.start(simulation.add_group(100), random_reader);
    slow.running = false;
    simulation.run(ms);
    simulation.figures().random_read_us = ssd().figures.random_read_us;
    simulation.start(simulation.add_group(100), deep_reader);
    simulation.run(3 * WFQ_MAX_WAIT_NS);
    EXPECT_EQ(slow.bytes, random_reader.bytes);
    EXPECT_EQ(slow.group->references, 0);
    EXPECT_EQ(simulation.sched.in_flight, simulation.sched.turn.holder->in_flight);
}

TEST(Sharing, IdleGroupsAreLetGo) {
    Simulation simulation(ssd());
    auto& task = simulation.start(simulation.add_group(100), deep_reader);
    simulation.start(simulation.add_group(100), deep_reader);
    simulation.run(100 * ms);
    EXPECT_EQ(task.group->references, 1);
    task.running = false;
    simulation.run(2 * WFQ_LINGER_NS);
    EXPECT_EQ(task.group->references, 0);
    EXPECT_EQ(simulation.sched.active, 1U);
}

TEST(Sharing, PrioritiesDivideAGroupsShareAndDoNotAddToIt) {
    Simulation simulation(ssd());
    const Task& other = simulation.start(simulation.add_group(100), deep_reader);
    Group& group = simulation.add_group(100);
    const Task& realtime = simulation.start(group, in_lane(deep_reader, WFQ_LANE_REALTIME));
    const Task& ordinary = simulation.start(group, deep_reader);
    const Task& idle = simulation.start(group, in_lane(deep_reader, WFQ_LANE_IDLE));
    simulation.run(second);
    simulation.run(10 * second);
    EXPECT_NEAR(simulation.mbps(other) / simulation.total_mbps(), 0.5, 0.01);
    EXPECT_GT(realtime.bytes, 16 * ordinary.bytes);
    EXPECT_GT(ordinary.bytes, 8 * idle.bytes);
    EXPECT_GT(idle.bytes, 0U);
}

TEST(Sharing, ABlockedTaskLendsItsShareToWhatIsHeld) {
    const auto light_mbps = [](bool blocked) {
        Simulation simulation(ssd());
        simulation.start(simulation.add_group(1000), deep_reader);
        const Task& light = simulation.start(simulation.add_group(10), deep_reader);
        Task& heavy = simulation.start(simulation.add_group(1000), random_reader);
        simulation.run(second);
        heavy.running = false;
        heavy.group->task_state = blocked ? WFQ_TASK_BLOCKED : WFQ_TASK_OTHER;
        simulation.run(second);
        return simulation.mbps(light);
    };
    EXPECT_GT(light_mbps(true), 10 * light_mbps(false));
}

TEST(Sharing, WritebackGetsNearlyHalfOfItsGroupsShare) {
    Simulation simulation(ssd());
    simulation.start(simulation.add_group(100), deep_reader);
    Group& group = simulation.add_group(100);
    const Job writeback = in_lane(deep_reader, WFQ_LANE_WRITEBACK);
    simulation.start(group, deep_reader);
    EXPECT_NEAR(settled_share(simulation, simulation.start(group, writeback)), 0.22, 0.02);
}

class Cheating : public testing::Test {
protected:
    double honest_guarantee() {
        simulation.run(second);
        simulation.run(4 * second);
        return 2 * simulation.mbps(honest) / alone_mbps(ssd(), deep_reader);
    }

    void every(std::uint64_t period_ns, const std::function<void()>& action) {
        action();
        simulation.after(period_ns, [this, period_ns, action] { every(period_ns, action); });
    }

    Simulation simulation{ssd()};
    const Task& honest = simulation.start(simulation.add_group(100), deep_reader);
    Group& delegated = simulation.add_group(100);
};

TEST_F(Cheating, ManyHeavyChildrenGainNothing) {
    for (int i = 0; i < 50; ++i) {
        simulation.start(simulation.add_group(10000, &delegated), deep_reader);
    }
    EXPECT_GE(honest_guarantee(), 0.97);
}

TEST_F(Cheating, ThousandsOfOverdueChildrenGainNothing) {
    simulation.set_weight(delegated, 1);
    for (int i = 0; i < 2000; ++i) {
        simulation.start(simulation.add_group(1, &delegated), {WFQ_OP_READ, false, 128 * kib});
    }
    simulation.run(2 * second);
    EXPECT_GE(honest_guarantee() / 2, 0.93);
}

TEST_F(Cheating, DiscardsArePaidFor) {
    simulation.start(delegated, {WFQ_OP_DISCARD, false, 64 * 1024 * kib, 4});
    EXPECT_GE(honest_guarantee(), 0.95);
}

TEST_F(Cheating, AFreshChildForEachRequestGainsNothing) {
    every(2 * ms, [this] {
        simulation.start(simulation.add_group(10000, &delegated), {WFQ_OP_READ, false, 1 << 20})
            .running = false;
    });
    // Some of the backlog is overdue.
    EXPECT_GE(honest_guarantee(), 0.93);
}

TEST_F(Cheating, FlippingWeightsGainsNothing) {
    Group& first = simulation.add_group(1, &delegated);
    Group& other = simulation.add_group(10000, &delegated);
    simulation.start(first, deep_reader);
    simulation.start(other, deep_reader);
    every(700 * us, [&] {
        simulation.set_weight(other, first.whole.entity.weight);
        simulation.set_weight(first, 10001 - first.whole.entity.weight);
    });
    EXPECT_GE(honest_guarantee(), 0.97);
}

TEST_F(Cheating, NoLengthOfPauseGainsAnything) {
    auto& task = simulation.start(delegated, {WFQ_OP_READ, false, 256 << 10});
    for (std::uint64_t pause = 20 * us; pause < 200 * ms; pause *= 3) {
        for (const std::uint64_t cpu_wait : {std::uint64_t{0}, pause}) {
            task.job.think_ns = pause;
            task.job.cpu_wait_ns = cpu_wait;
            EXPECT_GE(honest_guarantee(), 0.95) << pause << ", waiting for a CPU " << cpu_wait;
        }
    }
}

}  // namespace
}  // namespace wfq::simulator
