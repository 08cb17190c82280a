// SPDX-License-Identifier: MIT
// The promise, on simulated disks: a group of share s gets s of what it gets alone.
#include "cases.hpp"
#include "simulator/random_case.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

namespace wfq::simulator {
namespace {

bool has_writer(const Mix& mix) {
    return std::ranges::any_of(mix.members,
                               [](const Member& member) { return member.job.op == WFQ_OP_WRITE; });
}

void expect_guarantees(const char* disk, double least, bool with_writers) {
    for (const Mix& mix : standard_mixes()) {
        if (with_writers || !has_writer(mix)) {
            // The usual window holds only five turns of a writer, so one more or less is a fifth.
            const Score result = score(disk_named(disk), mix.members, {}, has_writer(mix) ? 3 : 1);
            EXPECT_GE(result.worst_guarantee, least)
                << disk << ", " << mix.name << ": " << testing::PrintToString(result.guarantees);
        }
    }
}

TEST(Promise, HoldsForEachMixOnDisksThatServeInOrder) {
    for (const char* disk : {"ssd", "hdd", "nvme", "volume", "bucket", "card"}) {
        expect_guarantees(disk, 0.85, true);
    }
}

TEST(Promise, HoldsForEachMixOfReadersOnFlashAndQueuedHardDisks) {
    expect_guarantees("flash", 0.85, false);
    expect_guarantees("dies", 0.85, false);
    expect_guarantees("ncq", 0.85, false);
}

TEST(Promise, HoldsBesideWritersOnFlashAndQueuedHardDisks) {
    expect_guarantees("flash", 0.85, true);
    expect_guarantees("ncq", 0.8, true);
}

TEST(Promise, HoldsForAnyMixOfSizesAndDepthsOnAnyPlainSsd) {
    EXPECT_TRUE(rc::check([] {
        const auto any = [](unsigned low, unsigned high) {
            return *rc::gen::noShrink(rc::gen::resize(100, rc::gen::inRange(low, high)));
        };
        Disk disk = ssd();
        disk.figures.read_mbps = any(200, 600);
        disk.figures.write_mbps = any(100, 400);
        disk.figures.seek_us = any(20, 60);
        disk.figures.random_read_us = any(50, 400);
        disk.figures.other_us = any(20, 50);
        std::vector<Member> members(any(2, 6));
        for (Member& member : members) {
            member.weight = any(100, 500);
            member.job = {*rc::gen::element(WFQ_OP_READ, WFQ_OP_WRITE), any(0, 2) == 1,
                          4 * kib << any(0, 8), 1U << any(0, 5)};
        }
        const Score result = score(disk, members);
        RC_LOG() << testing::PrintToString(result.guarantees);
        RC_ASSERT(result.worst_guarantee >= 0.85);
    }));
}

TEST(Promise, EqualDeepReadersLoseNothingToNoScheduler) {
    for (const Disk& disk : disks()) {
        const auto& members = mix_named("two-deep-4k");
        const Score none = score(disk, members, [](Simulation& run) { run.scheduled = false; });
        EXPECT_GE(score(disk, members).total_mbps, 0.95 * none.total_mbps) << disk.name;
    }
}

TEST(Promise, ABusyDatabaseGetsItsDueWithinTwoSeconds) {
    const Job reader = deep(WFQ_OP_READ, 8 * kib);
    Simulation simulation(flash());
    const Task& reads = simulation.start(simulation.add_group(100), reader);
    simulation.start(simulation.add_group(100), committer(500 * us));
    simulation.run(second);
    simulation.run(second);
    EXPECT_GE(2 * simulation.mbps(reads), 0.9 * alone_mbps(flash(), reader));
}

TEST(Promise, FlushesArePaidFor) {
    Disk disk = ssd();
    disk.write_cache = true;
    disk.figures.flush_us = 3000;
    const Score result = score(disk, {{100, deep_reader}, {100, committer(0)}});
    EXPECT_GE(result.worst_guarantee, 0.9) << testing::PrintToString(result.guarantees);
}

TEST(Promise, AWriterPaysForWhatAnothersFlushFindsInTheCache) {
    const Score result = score(flash(), {{300, committer(300 * us)}, {100, sequential_writer}});
    EXPECT_GE(result.worst_guarantee, 0.9) << testing::PrintToString(result.guarantees);
}

TEST(Promise, ShortVisitsBetweenWritesAreNoWayRoundTheWeights) {
    // A light group reads in bursts that all end before the disk has settled.
    const Case bursts = random_case(1406);
    ASSERT_EQ(bursts.members.back().job.rest_ns, 8 * ms);
    const Score result = score(bursts.disk, bursts.members);
    EXPECT_GE(result.worst_guarantee, 0.9) << testing::PrintToString(result.guarantees);
}

TEST(Promise, NobodyIsHeldWhereNobodyIsSlowed) {
    EXPECT_GE(score(ssd(), mix_named("random/random-readers")).use, 4.5);
    EXPECT_GE(score(ssd(), {{10000, random_reader}, {1, random_reader}}).use, 1.3);
}

TEST(Promise, WaitingForACpuIsNotThinking) {
    const Disk& nvme = disk_named("nvme");
    std::vector<Member> members = mix_named("random/sequential-readers");
    Job& waiter = members.front().job;
    waiter.cpu_wait_ns = 50 * us;
    waiter.think_ns += waiter.cpu_wait_ns;
    const double slower = alone_mbps(nvme, waiter) / alone_mbps(nvme, random_reader);
    EXPECT_GE(score(nvme, members).guarantees[0] * slower, 0.9);
}

TEST(Promise, HoldsFromHalfASecondAfterWritesCollapse) {
    Simulation simulation(ssd());
    const Task& reader = simulation.start(simulation.add_group(300), random_reader);
    for (int i = 0; i < 4; ++i) {
        simulation.start(simulation.add_group(100), sequential_writer);
    }
    simulation.run(2 * second);
    simulation.figures().write_mbps = 40;
    simulation.run(500 * ms);
    simulation.run(2 * second);
    EXPECT_GE(simulation.mbps(reader) / alone_mbps(ssd(), random_reader), 0.85 * 3 / 7);
}

}  // namespace
}  // namespace wfq::simulator
