// SPDX-License-Identifier: MIT
// Requests that are paid for in advance, and that the scheduler does not see.
#include "cases.hpp"

#include <gtest/gtest.h>

namespace wfq::simulator {
namespace {

Disk fast_disk() {
    Disk fast = disk_named("nvme");
    fast.figures.channels = 8;
    fast.figures.read_mbps = 600;
    fast.figures.seek_us = 1;
    return fast;
}

Disk instant_disk() {
    Disk instant = fast_disk();
    instant.figures.random_read_us = 1;
    return instant;
}

TEST(Leases, SpareTheLockOnAFastDiskWhileSharesHold) {
    Simulation simulation(fast_disk());
    simulation.sched.settings.strict = true;
    const Task& light = simulation.start(simulation.add_group(100), deep(WFQ_OP_READ, 4 * kib));
    simulation.start(simulation.add_group(300), deep(WFQ_OP_READ, 4 * kib));
    simulation.run(500 * ms);
    simulation.lock_takings = 0;
    simulation.run(500 * ms);
    const double requests = simulation.total_mbps() * 1e6 / 2 / (4 * kib);
    EXPECT_NEAR(simulation.mbps(light) / simulation.total_mbps(), 0.25, 0.02);
    EXPECT_LT(static_cast<double>(simulation.lock_takings) / requests, 1);
}

TEST(Leases, ATaskThatIsSlowedWhileItHasOneIsStillOwed) {
    Simulation simulation(flash());
    const Task& reader = simulation.start(simulation.add_group(100), random_reader);
    simulation.start(simulation.add_group(100), deep(WFQ_OP_READ, 4 * kib));
    simulation.run(second);
    const double due = alone_mbps(flash(), random_reader) / 2;
    for (int i = 0; i < 10; ++i) {
        simulation.run(200 * ms);
        EXPECT_GE(simulation.mbps(reader), 0.9 * due) << i;
    }
}

TEST(Leases, StrictGuaranteesWaitForATaskThatOthersKeepFromTheCpu) {
    const auto is_awaited = [](wfq_task_state state) {
        Simulation simulation(ssd());
        simulation.sched.settings.strict = true;
        wfq_figures_pin(&simulation.sched.model.figures);
        simulation.start(simulation.add_group(1000), deep_reader);
        // Its one request puts it ahead for the next 40 ms, in which the other keeps sending.
        Group& group = simulation.add_group(100);
        simulation.run(100 * ms);
        simulation.start(group, {WFQ_OP_READ, false, 4096 * kib}).running = false;
        group.task_state = state;
        simulation.run(35 * ms);
        return group.flows[WFQ_LANE_SYNC].idle.idling;
    };
    EXPECT_TRUE(is_awaited(WFQ_TASK_RUNNABLE));
    EXPECT_FALSE(is_awaited(WFQ_TASK_OTHER));
}

TEST(Leases, NeitherCutShortNorSpoilTheCheckOfAnothersPrice) {
    Disk disk = ssd();
    disk.figures.read_mbps = 578;
    disk.figures.write_mbps = 369;
    disk.figures.seek_us = 33;
    disk.figures.random_read_us = 144;
    disk.figures.other_us = 40;
    const Score result = score(disk,
                               {{437, {WFQ_OP_WRITE, true, 8 * kib, 8}},
                                {312, {WFQ_OP_READ, true, 4 * kib, 4}},
                                {115, {WFQ_OP_WRITE, false, 8 * kib, 2}}},
                               [](Simulation& simulation) {
                                   simulation.on_trace = [&simulation](wfq_event event) {
                                       const wfq_turn& turn = simulation.sched.turn;
                                       EXPECT_FALSE(event == WFQ_EVENT_TURN && turn.wants_sample)
                                           << simulation.elapsed_ns();
                                   };
                               });
    EXPECT_GE(result.worst_guarantee, 0.9) << testing::PrintToString(result.guarantees);
}

TEST(Leases, AFastDiskThatWaitsForACpuIsNoReasonForTurns) {
    Simulation simulation(instant_disk());
    simulation.sched.settings.strict = true;
    Job starved_of_cpu = random_reader;
    starved_of_cpu.cpu_wait_ns = starved_of_cpu.think_ns = 2 * ms;
    simulation.start(simulation.add_group(100), starved_of_cpu);
    simulation.start(simulation.add_group(100), starved_of_cpu);
    bool took_turns = false;
    simulation.on_trace = [&](wfq_event event) { took_turns |= event == WFQ_EVENT_MODE; };
    simulation.run(5 * second);
    EXPECT_FALSE(took_turns);
}

TEST(Leases, AreGrantedOnAFastDiskEvenIfTheCpuIsSlow) {
    Simulation simulation(instant_disk());
    Job slow = random_reader;
    slow.think_ns = 40 * us;
    const Task& task = simulation.start(simulation.add_group(100), slow);
    simulation.run(500 * ms);
    simulation.lock_takings = 0;
    simulation.run(500 * ms);
    EXPECT_LT(simulation.lock_takings, task.bytes / slow.bytes / 4);
}

TEST(Leases, ItsPaceInALeaseCorrectsAPauseThatIncludedAWaking) {
    Simulation simulation(instant_disk());
    simulation.sched.settings.strict = true;
    const Task& heavy = simulation.start(simulation.add_group(200), random_reader);
    Group& light = simulation.add_group(100);
    simulation.start(light, random_reader);
    // A slow waking shows in the pauses between leases, and never in those within one.
    const std::function<void()> see_a_waking = [&] {
        wfq_idle_note_pause(&light.flows[WFQ_LANE_SYNC].idle, 200 * us, true);
        simulation.after(10 * ms, see_a_waking);
    };
    see_a_waking();
    simulation.run(500 * ms);
    simulation.run(1005 * ms);
    EXPECT_NEAR(simulation.mbps(heavy) / simulation.total_mbps(), 2.0 / 3, 0.02);
    EXPECT_LT(light.flows[WFQ_LANE_SYNC].idle.think_ns, 2 * random_reader.think_ns);
}

TEST(Leases, AStalledCpuDoesNotMakeAFastDiskLookSlow) {
    Simulation simulation(instant_disk());
    simulation.start(simulation.add_group(100), random_reader);
    simulation.run(second);
    wfq_model& model = simulation.sched.model;
    const wfq_shape shape = simulation.sched.last_shape;
    const std::uint64_t usual_ns = wfq_price_ns(&model, shape, WFQ_DEPTH_ONE);
    wfq_early_sample early{};
    wfq_observation seen{};
    seen.shape = shape;
    seen.depth = WFQ_DEPTH_ONE;
    seen.in_flight = 1;
    seen.settled = true;
    for (int i = 1; i <= 5000; ++i) {
        seen.ns = i % 100 == 0 ? 4 * ms : usual_ns;
        wfq_learn_price(&model, &early, &seen);
        ASSERT_LE(wfq_price_ns(&model, shape, WFQ_DEPTH_ONE), WFQ_FAST_REQUEST_NS) << i;
    }
}

}  // namespace
}  // namespace wfq::simulator
