// SPDX-License-Identifier: MIT
// The prices that the core learns, against the simulated disk's own.
#include "cases.hpp"

#include <gtest/gtest.h>

#include <utility>

namespace wfq::simulator {
namespace {

/// The price of the task's next request, against the time that one takes it alone.
double price_error(const Disk& disk, const Task& task) {
    const double true_ns = 1000.0 * task.job.bytes / alone_mbps(disk, task.job);
    return task.group->flows[task.job.lane].price_ns / true_ns - 1;
}

TEST(Learning, AReadIsNotPricedWhileFlashIsStillProgramming) {
    Simulation simulation(flash());
    simulation.start(simulation.add_group(100), sequential_writer);
    simulation.run(second);
    const Task& reader = simulation.start(simulation.add_group(100), random_reader);
    for (int i = 0; i < 50; ++i) {
        simulation.run(100 * ms);
        EXPECT_LT(price_error(flash(), reader), 0.1) << i;
    }
}

TEST(Learning, ADeepReaderIsPricedAtItsOwnDepth) {
    const Disk& ncq = disk_named("ncq");
    Simulation simulation(ncq);
    const Task& shallow = simulation.start(simulation.add_group(100), random_reader);
    const Task& queued = simulation.start(simulation.add_group(100), deep(WFQ_OP_READ, 4 * kib));
    simulation.run(10 * second);
    // The disk's rare long request spoils a sample, so no single moment says much.
    constexpr int moments = 20;
    double shallow_error = 0;
    double queued_error = 0;
    for (int i = 0; i < moments; ++i) {
        simulation.run(second);
        shallow_error += std::abs(price_error(ncq, shallow)) / moments;
        queued_error += std::abs(price_error(ncq, queued)) / moments;
    }
    EXPECT_LT(shallow_error, 0.25);
    EXPECT_LT(queued_error, 0.25);
}

TEST(Learning, AGroupThatWasDeepDoesNotMakeShallowReadsSeemToFillTheDisk) {
    Simulation simulation(ssd());
    Group& changing = simulation.add_group(300);
    Task& before = simulation.start(changing, {WFQ_OP_READ, false, 128 * kib, 4});
    simulation.run(second);
    before.running = false;
    simulation.run(second);
    simulation.start(changing, random_reader);
    simulation.run(second);
    EXPECT_LT(changing.flows[WFQ_LANE_SYNC].fill, WFQ_FILL_SMALL);
}

TEST(Learning, AStallInADeepReadersLastSampleDoesNotKeepShallowOnesApart) {
    Simulation simulation(ssd());
    simulation.start(simulation.add_group(100), random_reader).running = false;
    Task& stalled = simulation.start(simulation.add_group(100), deep(WFQ_OP_READ, 4 * kib));
    simulation.run(second);
    const __u32 seek_us = std::exchange(simulation.figures().seek_us, 150);
    simulation.run(20 * ms);
    stalled.running = false;
    simulation.run(second);
    simulation.figures().seek_us = seek_us;
    for (int i = 0; i < 8; ++i) {
        simulation.start(simulation.add_group(100), random_reader);
    }
    simulation.run(second);
    simulation.run(second);
    EXPECT_GT(simulation.total_mbps(), 6 * alone_mbps(ssd(), random_reader));
}

TEST(Learning, APriceFromAPartOfASampleIsSoonChecked) {
    // Any longer, and the fast requests make up most of a whole sample.
    for (std::uint64_t alone_ns = 500 * us; alone_ns < 2 * ms; alone_ns += 250 * us) {
        Simulation simulation(ssd());
        // The first requests of the first group meet a disk that is briefly twice as fast.
        simulation.figures().read_mbps *= 2;
        const Task& first = simulation.start(simulation.add_group(100), deep_reader);
        simulation.run(alone_ns);
        simulation.figures().read_mbps /= 2;
        const Task& later = simulation.start(simulation.add_group(100), deep_reader);
        bool took_turns = false;
        simulation.on_trace = [&](wfq_event event) { took_turns |= event == WFQ_EVENT_MODE; };
        simulation.run(second);
        EXPECT_FALSE(took_turns) << alone_ns;
        EXPECT_NEAR(price_error(ssd(), first), 0, 0.05) << alone_ns;
        EXPECT_NEAR(price_error(ssd(), later), 0, 0.05) << alone_ns;
    }
}

constexpr Job small_writer{WFQ_OP_WRITE, false, 4 * kib, 32, 15 * us, WFQ_LANE_WRITEBACK};

/// For a moment, each request that the disk begins takes `ns` more.
void stall(Simulation& simulation, std::uint64_t ns) {
    const __u32 seek_us = std::exchange(simulation.figures().seek_us, ns / us);
    simulation.run(200 * us);
    simulation.figures().seek_us = seek_us;
    simulation.run(12 * ns);
}

TEST(Learning, AShortStallDoesNotRaiseAWritesPrice) {
    Simulation simulation(ssd());
    simulation.sched.settings.quantum = 8 << 20;
    simulation.start(simulation.add_group(100), sequential_reader);
    const Task& writer = simulation.start(simulation.add_group(100), small_writer);
    simulation.run(2 * second);
    for (int i = 0; i < 20; ++i) {
        stall(simulation, ms);
        EXPECT_LT(price_error(ssd(), writer), 0.5) << i;
        simulation.run(150 * ms);
    }
}

TEST(Learning, OneSampleRaisesAReadsPriceOnlySoFar) {
    Simulation simulation(ssd());
    const Task& reader = simulation.start(simulation.add_group(100), random_reader);
    simulation.run(second);
    const __u32 seek_us = std::exchange(simulation.figures().seek_us, 30000);
    simulation.run(ms);
    simulation.figures().seek_us = seek_us;
    for (int i = 0; i < 100; ++i) {
        simulation.run(500 * us);
        EXPECT_LT(price_error(ssd(), reader), WFQ_MAX_RISE) << i;
    }
}

TEST(Learning, AWriterIsRefundedForTheTurnThatFindsItsPriceTooHigh) {
    Simulation simulation(ssd());
    simulation.start(simulation.add_group(600), deep_reader);
    const Task& writer = simulation.start(simulation.add_group(100), small_writer);
    simulation.run(2 * second);
    const wfq_flow& flow = writer.group->flows[WFQ_LANE_WRITEBACK];
    for (wfq_price& price : simulation.sched.model.prices[flow.shape.class_index]) {
        price.ns = 8 * flow.price_ns;
        price.depth = flow.depth;
        price.sampled = price.proven = true;
        price.unchecked_ns = price.check_after_ns = 1;
    }
    simulation.run(3 * second);
    EXPECT_GE(7 * simulation.mbps(writer) / alone_mbps(ssd(), small_writer), 0.85);
}

TEST(Learning, AFlushDoesNotVouchForWritesThatCameAfterIt) {
    Simulation simulation(flash());
    simulation.sched.settings.quantum = 8 << 20;
    const Task& writer = simulation.start(simulation.add_group(100), sequential_writer);
    const Task& reader = simulation.start(simulation.add_group(100), random_reader);
    const auto run_until_turn_of = [&](const Task& task) {
        while (simulation.sched.turn.holder != &task.group->flows[task.job.lane] ||
               simulation.sched.turn.stage != WFQ_TURN_OPEN) {
            simulation.run(100 * us);
        }
    };
    simulation.run(second);
    run_until_turn_of(writer);
    wfq_sched_flush(&simulation.sched, nullptr, 0);
    run_until_turn_of(reader);
    wfq_sched_flushed(&simulation.sched);
    EXPECT_GT(simulation.sched.turn.settled_at, simulation.sched.now);
}

TEST(Learning, ARareSizeDoesNotKeepItsFlowBeingMeasured) {
    Simulation simulation(ssd());
    simulation.start(simulation.add_group(300), random_reader);
    Group& group = simulation.add_group(100);
    simulation.start(group, small_writer);
    simulation.start(group, {WFQ_OP_WRITE, false, 8 * kib, 1, 3 * ms, WFQ_LANE_WRITEBACK});
    simulation.run(3 * second);
    int turns = 0;
    simulation.on_trace = [&](wfq_event event) { turns += event == WFQ_EVENT_TURN ? 1 : 0; };
    simulation.run(4 * second);
    EXPECT_LT(turns, 40);
}

TEST(Learning, ALatencyIsLearntThoughTheFirstRequestIsNotTheFirstToEnd) {
    const Disk& nvme = disk_named("nvme");
    const Score result =
        score(nvme, {{100, deep(WFQ_OP_READ, 32 * kib)},
                     {100, in_lane({WFQ_OP_WRITE, true, 512 * kib, 32}, WFQ_LANE_WRITEBACK)}});
    EXPECT_GE(result.worst_guarantee, 0.9) << testing::PrintToString(result.guarantees);
}

TEST(Learning, ASeekIsLearnt) {
    Simulation simulation(hdd());
    for (int i = 0; i < 3; ++i) {
        simulation.start(simulation.add_group(100), sequential_reader);
    }
    simulation.run(5 * second);
    EXPECT_NEAR(static_cast<double>(simulation.sched.model.figures.switch_ns) / ms, 8, 0.5);
}

TEST(Learning, FollowsADiskWhoseWritesSlowDownAndRecover) {
    Simulation simulation(ssd());
    const Task& reader = simulation.start(simulation.add_group(100), deep_reader);
    simulation.start(simulation.add_group(100), sequential_writer);
    for (const unsigned write_mbps : {160, 40, 160}) {
        simulation.figures().write_mbps = write_mbps;
        // A price that has become too high lasts until its next check.
        simulation.run(WFQ_DEAR_CHECK_NS);
        simulation.run(4 * second);
        EXPECT_NEAR(simulation.mbps(reader) / alone_mbps(ssd(), deep_reader), 0.5, 0.05)
            << write_mbps;
    }
}

TEST(Learning, ASteadyDiskIsSeldomMeasured) {
    Simulation simulation(ssd());
    simulation.start(simulation.add_group(100), deep_reader);
    simulation.start(simulation.add_group(100), random_reader);
    simulation.run(10 * second);
    std::uint64_t in_turns_ns = 0;
    simulation.on_trace = [&](wfq_event event) {
        const wfq_sched& sched = simulation.sched;
        in_turns_ns += event == WFQ_EVENT_TURN ? sched.now - sched.turn.began : 0;
    };
    simulation.run(10 * second);
    EXPECT_LE(in_turns_ns, 10 * second / 100);
}

}  // namespace
}  // namespace wfq::simulator
