// SPDX-License-Identifier: MIT
// Each mechanism that holds requests or tasks back, in a case that needs it.
#include "cases.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <utility>

namespace wfq::simulator {
namespace {

/// The part of the time after learning for which the members take turns.
double part_in_turns(const Disk& disk, const std::vector<Member>& members) {
    Simulation simulation(disk);
    for (const Member& member : members) {
        simulation.start(simulation.add_group(member.weight), member.job);
    }
    simulation.run(5 * second);
    int in_turns = 0;
    for (int i = 0; i < 100; ++i) {
        simulation.run(50 * ms);
        in_turns += simulation.sched.overlap.failed ? 1 : 0;
    }
    return in_turns / 100.0;
}

TEST(Overlap, LastsWhereItPaysAndGivesWayWhereItHurts) {
    EXPECT_EQ(part_in_turns(ssd(), mix_named("random/sequential-readers")), 0);
    EXPECT_GT(part_in_turns(hdd(), mix_named("sequential/sequential-readers")), 0.9);
}

TEST(Overlap, ReturnsOnceItsCauseHasGone) {
    Simulation simulation(flash());
    Task& writer = simulation.start(simulation.add_group(100), sequential_writer);
    for (int i = 0; i < 4; ++i) {
        simulation.start(simulation.add_group(100), random_reader);
    }
    simulation.run(10 * second);
    writer.running = false;
    simulation.run(2 * second);
    simulation.run(second);
    EXPECT_GT(simulation.total_mbps(), 2.5 * alone_mbps(flash(), random_reader));
}

TEST(Overlap, NewFlowsDoNotInheritTheTurnsOfThoseThatHaveGone) {
    Simulation simulation(flash());
    Task& writer = simulation.start(simulation.add_group(100), sequential_writer);
    Task& reader = simulation.start(simulation.add_group(100), {WFQ_OP_READ, false, 16 * kib});
    simulation.run(10 * second);
    writer.running = reader.running = false;
    simulation.run(400 * ms);
    for (int i = 0; i < 4; ++i) {
        simulation.start(simulation.add_group(100), random_reader);
    }
    simulation.run(100 * ms);
    simulation.run(100 * ms);
    EXPECT_GT(simulation.total_mbps(), 2.5 * alone_mbps(flash(), random_reader));
}

TEST(Turns, KeepStreamsFastOnADiskThatSeeks) {
    EXPECT_GE(score(hdd(), mix_named("sequential/sequential-readers")).total_mbps, 135);
}

TEST(Turns, GiveAReaderOnFlashTimeWithoutPrograms) {
    // With no scheduler it gets 0.13.
    EXPECT_GE(score(flash(), mix_named("deep-writer")).worst_guarantee, 0.75);
}

TEST(Turns, AreCutShortForAnOccasionalRequest) {
    Simulation simulation(hdd());
    for (int i = 0; i < 3; ++i) {
        simulation.start(simulation.add_group(100), sequential_reader);
    }
    Job occasional = random_reader;
    occasional.think_ns = 300 * ms;
    const Task& visitor = simulation.start(simulation.add_group(100), occasional);
    simulation.run(5 * second);
    simulation.run(10 * second);
    EXPECT_LT(visitor.longest_wait_ns, 30 * ms);
}

TEST(Idling, TheDiskDoesNotWaitForAFlowThatStaysAway) {
    Job occasional = random_reader;
    occasional.think_ns = 20 * ms;
    EXPECT_GE(score(ssd(), {{1000, occasional}, {10, deep_reader}}).total_mbps,
              0.95 * alone_mbps(ssd(), deep_reader));
}

TEST(Depth, AReaderGetsPastItsOwnGroupsWriteback) {
    Simulation simulation(ssd());
    Group& group = simulation.add_group(100);
    const Task& writer = simulation.start(group, sequential_writer);
    simulation.run(second);
    const Task& reader = simulation.start(group, random_reader);
    simulation.run(3 * second);
    EXPECT_GE(simulation.mbps(reader), alone_mbps(ssd(), random_reader) / 2);
    EXPECT_GE(simulation.mbps(writer), alone_mbps(ssd(), sequential_writer) / 6);
}

TEST(Depth, ANewcomerWaitsLittleBehindALoneWriter) {
    // The pages of a large fsync come in the synchronous lane.
    for (const wfq_lane lane : {WFQ_LANE_WRITEBACK, WFQ_LANE_SYNC}) {
        Simulation simulation(ssd());
        simulation.start(simulation.add_group(10), in_lane(sequential_writer, lane));
        simulation.run(second);
        const Task& newcomer = simulation.start(simulation.add_group(500), random_reader);
        simulation.run(100 * ms);
        EXPECT_GT(newcomer.bytes, 0U) << lane;
        EXPECT_LT(newcomer.longest_wait_ns, 20 * ms) << lane;
    }
}

TEST(Depth, ALoneFlowLosesNothing) {
    for (const Disk& disk : disks()) {
        for (const Job& job : {deep(WFQ_OP_READ, 4 * kib), deep(WFQ_OP_WRITE, 128 * kib),
                               sequential_writer, committer(0)}) {
            EXPECT_GE(
                score(disk, {{100, job}}).total_mbps,
                0.95 * score(disk, {{100, job}}, [](Simulation& run) { run.scheduled = false; })
                           .total_mbps)
                << disk.name << ", " << job.bytes;
        }
    }
}

TEST(Idling, EqualOwedReadersDoNotWaitForEachOtherAtEveryStep) {
    Simulation simulation(disk_named("nvme"));
    simulation.sched.settings.strict = true;
    wfq_figures_pin(&simulation.sched.model.figures);
    Job reader = random_reader;
    // Each sends pairs of requests and then rests, so they keep passing each other.
    reader.burst = 2;
    reader.rest_ns = 100 * us;
    simulation.start(simulation.add_group(100), reader);
    simulation.run(170 * us);
    Group& later = simulation.add_group(100);
    simulation.start(later, reader);
    simulation.run(second);
    wfq_sched_report(&simulation.sched, &later);
    EXPECT_LT(later.stats.held_ns[WFQ_HOLD_SHARE], 10 * ms);
}

TEST(Tags, HeldRequestsNeverTakeThemAll) {
    Simulation simulation(ssd());
    for (unsigned i = 1; i <= 30; ++i) {
        simulation.start(simulation.add_group(i), deep(WFQ_OP_READ, 128 * kib));
    }
    simulation.run(3 * second);
    EXPECT_LT(simulation.most_held, simulation.sched.tags);
}

TEST(Tags, EverySleeperIsWokenThoughNoneBringsARequest) {
    Simulation simulation(ssd());
    Group& light = simulation.add_group(1);
    std::vector<Task*> tasks{&simulation.start(simulation.add_group(1000), deep_reader)};
    for (int i = 0; i < 64; ++i) {
        tasks.push_back(&simulation.start(light, random_reader));
    }
    simulation.run(500 * ms);
    ASSERT_GT(light.sleepers.at(WFQ_LANE_SYNC).size(), 8U);
    for (Task* task : tasks) {
        task->running = false;
        task->wanted = 0;
    }
    simulation.run(second);
    EXPECT_TRUE(light.sleepers.at(WFQ_LANE_SYNC).empty());
}

TEST(Tags, ASleeperIsWokenThoughOthersKeepItsFlowsQueueLong) {
    Simulation simulation(ssd());
    simulation.sched.settings.strict = true;
    // A turn that measures a price would empty the queue.
    wfq_figures_pin(&simulation.sched.model.figures);
    simulation.start(simulation.add_group(900), random_reader);
    Group& light = simulation.add_group(100);
    // These never fill the pool of tags, so they never sleep.
    simulation.start(light, {WFQ_OP_READ, false, 4 * kib, 12});
    simulation.run(100 * ms);
    // Another task arrives in a moment without room.
    const __u32 tags = std::exchange(simulation.sched.tags, 4);
    const Task& unlucky = simulation.start(light, random_reader);
    simulation.run(1);
    simulation.sched.tags = tags;
    ASSERT_TRUE(unlucky.asleep);
    simulation.run(100 * ms);
    EXPECT_GT(unlucky.bytes, 0U);
}

TEST(Tags, WeightsHoldOnADiskWithOne) {
    const Score result = score(disk_named("card"), {{300, deep(WFQ_OP_READ, 4 * kib)},
                                                    {100, deep(WFQ_OP_READ, 128 * kib)},
                                                    {100, deep(WFQ_OP_WRITE, 4 * kib)},
                                                    {100, deep(WFQ_OP_WRITE, 128 * kib)}});
    EXPECT_GE(result.worst_guarantee, 0.9) << testing::PrintToString(result.guarantees);
}

TEST(Tags, ADiskWithOneDoesNotIdleForAFlowThatCannotGetIt) {
    EXPECT_GE(score(disk_named("card"), mix_named("sequential/random-readers")).use, 0.9);
}

TEST(Backlog, AStreamDoesNotPayForTheSeeksOfAnothersCachedWrites) {
    const Score result = score(disk_named("ncq-cache"), mix_named("sequential/mixed-writers"));
    // The promise is missed here. Paying for the seeks would leave the stream a tenth of this.
    EXPECT_GE(result.worst_guarantee, 0.5) << testing::PrintToString(result.guarantees);
}

TEST(Leases, SpareTheLockOnAFastDiskWhileSharesHold) {
    Disk fast = disk_named("nvme");
    fast.figures.channels = 8;
    fast.figures.read_mbps = 600;
    fast.figures.seek_us = 1;
    Simulation simulation(fast);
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

TEST(Stats, ReasonsAddUpToTheTimeHeldAndGotIsTheRealShare) {
    Simulation simulation(ssd());
    const Task& light = simulation.start(simulation.add_group(100), deep_reader);
    simulation.start(simulation.add_group(300), deep_reader);
    simulation.run(5 * second);
    wfq_sched_report(&simulation.sched, light.group);
    const wfq_stats& stats = light.group->stats;
    const auto held_ns = std::accumulate(std::begin(stats.held_ns), std::end(stats.held_ns), 0.0);
    EXPECT_NEAR(held_ns / (5 * second), 1, 0.05);
    EXPECT_NEAR(1.0 * wfq_stats_got(&stats, simulation.sched.now) / WFQ_WHOLE, 0.25, 0.02);
}

}  // namespace
}  // namespace wfq::simulator
