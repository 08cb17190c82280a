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

TEST(Overlap, LastsWhereThinkingTogetherGainsMoreThanTheRequestsLose) {
    // With one stream, each reader makes the others' requests take four times as long.
    Disk disk = ssd();
    disk.figures.streams = 1;
    const Job thinker{WFQ_OP_READ, true, 4 * kib, 1, 300 * us};
    for (const bool strict : {false, true}) {
        const Score result = score(disk, std::vector<Member>(4, {100, thinker}),
                                   [=](Simulation& run) { run.sched.settings.strict = strict; });
        EXPECT_GT(result.use, 2.5) << strict;
    }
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

TEST(Turns, OfALightFlowAreLongEnoughToFillAHardDisksQueue) {
    std::vector<Member> members(5, {400, sequential_reader});
    members.push_back({100, deep(WFQ_OP_READ, 8 * kib)});
    // The promise is missed here, since each overdue request costs it a whole seek.
    EXPECT_GE(score(disk_named("ncq"), members).worst_guarantee, 0.7);
}

TEST(Turns, EverybodySharesWhatTheirEndsCostOnADiskThatSeeks) {
    std::vector<Member> members(4, {300, random_reader});
    members.push_back({100, deep(WFQ_OP_READ, 16 * kib)});
    const Score result = score(disk_named("ncq"), members);
    EXPECT_GE(result.worst_guarantee, 0.9) << testing::PrintToString(result.guarantees);
}

TEST(Turns, OfQuickRequestsStillLastManySeeks) {
    Simulation simulation(disk_named("ncq"));
    simulation.start(simulation.add_group(100), random_reader);
    simulation.run(second);
    const wfq_model& model = simulation.sched.model;
    EXPECT_GE(wfq_turn_length_ns(&model, 100 * us, 1), 10 * model.seek_ns);
}

TEST(Turns, ThatAreAlwaysCutShortArePaidForAllTheSame) {
    Simulation simulation(ssd());
    // Large reads are far too cheap, and only the clock can show it.
    simulation.sched.model.figures.read_mbps = 20000;
    wfq_figures_pin(&simulation.sched.model.figures);
    simulation.sched.overlap.failed = true;
    simulation.sched.overlap.retry_at = 100 * second;
    const Task& honest = simulation.start(simulation.add_group(100), random_reader);
    simulation.start(simulation.add_group(100), {WFQ_OP_READ, false, 1024 * kib, 16});
    simulation.start(simulation.add_group(100), {WFQ_OP_READ, false, 4 * kib, 1, 9 * ms});
    simulation.run(5 * second);
    EXPECT_GE(simulation.mbps(honest), alone_mbps(ssd(), random_reader) / 3);
}

TEST(Turns, EndThoughTheFlowThatIsNextIsInAPause) {
    Simulation simulation(ssd());
    simulation.sched.settings.strict = true;
    simulation.sched.settings.quantum = 1 << 20;
    simulation.sched.settings.slice_idle_ns = 90 * ms;
    const Task& light = simulation.start(simulation.add_group(100), deep_reader);
    simulation.run(100 * ms);
    // It arrives in the other's turn, sends a flush, which nothing holds, and pauses.
    wfq_sched_flush(&simulation.sched, &simulation.add_group(1000).flows[WFQ_LANE_SYNC], 0);
    wfq_sched_flushed(&simulation.sched);
    simulation.run(60 * ms);
    EXPECT_LT(light.bytes, 8U << 20U);
}

TEST(Idling, TheDiskDoesNotWaitForAFlowThatStaysAway) {
    Job occasional = random_reader;
    occasional.think_ns = 20 * ms;
    EXPECT_GE(score(ssd(), {{1000, occasional}, {10, deep_reader}}).total_mbps,
              0.95 * alone_mbps(ssd(), deep_reader));
}

TEST(Idling, TheSecondRequestOfEachPairIsWaitedFor) {
    const Job pairs{WFQ_OP_READ, false, 64 * kib, 1, 15 * us, WFQ_LANE_SYNC, 2, false, 50 * ms};
    const Score result = score(hdd(), {{100, pairs}, {100, sequential_reader}});
    EXPECT_GE(result.guarantees[0], 0.9) << testing::PrintToString(result.guarantees);
}

Job stream_that_rests(std::uint64_t rest_ns) {
    return {WFQ_OP_READ, true, 64 * kib, 1, 15 * us, WFQ_LANE_SYNC, 8, false, rest_ns};
}

TEST(Idling, AHardDiskIsNotLentOutForARestThatHoldsOnlyTwoSeeks) {
    for (const std::uint64_t rest_ms : {10, 15, 20, 25, 30, 35}) {
        const Job resting = stream_that_rests(rest_ms * ms);
        const Score result = score(disk_named("ncq"), {{300, resting}, {100, sequential_reader}});
        EXPECT_GE(result.worst_guarantee, 0.85) << rest_ms;
    }
}

TEST(Idling, AHardDiskIsLentOutForALongRest) {
    const Score result =
        score(disk_named("ncq"), {{300, stream_that_rests(80 * ms)}, {100, sequential_reader}});
    EXPECT_GE(result.use, 1.3) << testing::PrintToString(result.guarantees);
}

TEST(Idling, WritebackThatTricklesIsNotTakenToRest) {
    Simulation simulation(disk_named("ncq"));
    auto& group = simulation.add_group(100);
    simulation.start(group, {WFQ_OP_WRITE, true, 16 * kib, 1, 12 * ms, WFQ_LANE_WRITEBACK});
    simulation.run(second);
    const std::uint64_t slice_idle_ns = simulation.sched.settings.slice_idle_ns;
    EXPECT_EQ(wfq_idle_limit_ns(&group.flows[WFQ_LANE_WRITEBACK].idle, slice_idle_ns, true),
              slice_idle_ns);
}

TEST(Idling, ATaskThatIsBlockedIsNotTakenToRest) {
    for (const auto state : {WFQ_TASK_OTHER, WFQ_TASK_BLOCKED}) {
        Simulation simulation(disk_named("ncq"));
        wfq_sched& sched = simulation.sched;
        sched.settings.strict = true;
        auto& group = simulation.add_group(100);
        simulation.start(group, stream_that_rests(20 * ms));
        simulation.run(second);
        const wfq_flow& flow = group.flows[WFQ_LANE_SYNC];
        group.task_state = state;
        while (!flow.busy) {
            simulation.run(ms);
        }
        // Only a rest leaves it without a request for two steps.
        for (int empty = 0; empty < 2; empty = flow.busy ? 0 : empty + 1) {
            simulation.run(ms);
        }
        wfq_sched_advance(&sched, flow.idle.paused_at + 10 * ms);
        EXPECT_EQ(flow.idle.idling, state == WFQ_TASK_OTHER);
    }
}

TEST(Idling, AFlowKeepsItsWeightWhileItWaitsForALongFlush) {
    Simulation simulation(disk_named("ncq-cache"));
    wfq_flow& flow = simulation.add_group(100).flows[WFQ_LANE_SYNC];
    wfq_sched& sched = simulation.sched;
    wfq_sched_flush(&sched, &flow, 0);
    wfq_sched_advance(&sched, sched.now + 5 * WFQ_LINGER_NS);
    EXPECT_TRUE(flow.active);
    wfq_sched_flushed(&sched);
    wfq_sched_advance(&sched, sched.now + WFQ_LINGER_NS);
    EXPECT_FALSE(flow.active);
}

TEST(Depth, ASynchronousWriterDoesNotFloodTheDiskAtAGuessedPrice) {
    Simulation simulation(ssd());
    const Task& reader = simulation.start(simulation.add_group(1000), random_reader);
    simulation.run(second);
    simulation.start(simulation.add_group(10), {WFQ_OP_WRITE, false, 1024 * kib, 64});
    simulation.run(3 * second);
    EXPECT_LT(reader.longest_wait_ns, 100 * ms);
}

TEST(Depth, AFlowThatRestsDoesNotAlwaysComeBackBehindAFullQueue) {
    // Alone it never seeks, so the promise is missed on hard disks. Uncurbed, it gets 0.07 to 0.2.
    for (const auto& [name, bytes, least] :
         {std::tuple{"hdd", 128 * kib, 0.6}, {"ncq", 128 * kib, 0.4}, {"dies", 1024 * kib, 0.9}}) {
        const Score result =
            score(disk_named(name), {{400, committer(15 * ms)}, {100, deep(WFQ_OP_READ, bytes)}});
        EXPECT_GE(result.worst_guarantee, least) << name;
    }
}

/// What a deep reader and a synchronous writer in one group get of `ncq`.
std::pair<Task, Task> mixed_in_one_flow(bool scheduled, bool sequential) {
    Simulation simulation(disk_named("ncq"));
    simulation.scheduled = scheduled;
    Group& group = simulation.add_group(100);
    const Task& reader = simulation.start(group, {WFQ_OP_READ, false, 4 * kib, 8});
    const Task& writer = simulation.start(group, {WFQ_OP_WRITE, sequential, 4 * kib});
    simulation.run(2 * second);
    simulation.run(20 * second);
    return {reader, writer};
}

TEST(Depth, TheLimitOnAFlowsWritesLeavesItsReadsAlone) {
    const auto [reader, writer] = mixed_in_one_flow(true, true);
    const auto [free_reader, free_writer] = mixed_in_one_flow(false, true);
    EXPECT_GE(reader.bytes, free_reader.bytes * 9 / 10);
    EXPECT_GE(writer.bytes, free_writer.bytes * 9 / 10);
}

TEST(Depth, ReadsDoNotOvertakeADistantWriteForLong) {
    const auto [reader, writer] = mixed_in_one_flow(true, false);
    const auto [free_reader, free_writer] = mixed_in_one_flow(false, false);
    EXPECT_GE(writer.bytes, free_writer.bytes * 3 / 2);
    EXPECT_GE(reader.bytes, free_reader.bytes * 8 / 10);
}

TEST(Depth, ReadsAreNotStoppedForTheWritesOfADiskThatOnlyClaimsToRotate) {
    Disk claims = ssd();
    claims.rotational = true;
    claims.figures.other_us = 1000;
    Simulation simulation(claims);
    Group& group = simulation.add_group(100);
    simulation.start(group, random_reader);
    simulation.run(second);
    simulation.start(group, {WFQ_OP_READ, false, 4 * kib, 8});
    simulation.run(second);
    const wfq_io journal{0, 4 * kib, WFQ_OP_WRITE};
    wfq_sched_send_shared(&simulation.sched, &group, &journal);
    EXPECT_FALSE(simulation.sched.overtaken.watching);
}

TEST(Depth, AJournalWriteThatNeverEndsStopsReadsOnlyOnce) {
    Simulation simulation(disk_named("ncq"));
    Group& group = simulation.add_group(100);
    const Job job{WFQ_OP_READ, false, 4 * kib, 8};
    const Task& reader = simulation.start(group, job);
    simulation.run(second);
    const wfq_io journal{0, 4 * kib, WFQ_OP_WRITE};
    wfq_sched_send_shared(&simulation.sched, &group, &journal);
    ASSERT_TRUE(simulation.sched.overtaken.watching);
    simulation.run(10 * second);
    EXPECT_GE(simulation.mbps(reader), 0.9 * alone_mbps(disk_named("ncq"), job));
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

TEST(Depth, AWriteOfUnknownCostIsNotSentByTheDozen) {
    Simulation simulation(ssd());
    const Task& writer = simulation.start(simulation.add_group(100), sequential_writer);
    for (int i = 0; i < 100; ++i) {
        simulation.run(ms);
        EXPECT_LE(writer.group->flows[WFQ_LANE_WRITEBACK].in_flight, 5U) << i;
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

TEST(Tags, ADeepFlowThatGetsThemOneByOneIsNotPricedAsAShallowOne) {
    const Job small = deep(WFQ_OP_READ, 4 * kib);
    const Score result = score(ssd(), {{3000, deep(WFQ_OP_READ, 32 * kib)}, {50, small}});
    EXPECT_GE(result.worst_guarantee, 0.9) << testing::PrintToString(result.guarantees);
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
