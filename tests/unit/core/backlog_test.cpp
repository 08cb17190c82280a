// SPDX-License-Identifier: MIT
// Writes on hard disks, with and without a cache.
#include "cases.hpp"
#include "simulator/random_case.hpp"

#include <gtest/gtest.h>

#include <array>

namespace wfq::simulator {
namespace {

constexpr Job scattered{WFQ_OP_WRITE, false, 8 * kib, 32, 15 * us, WFQ_LANE_WRITEBACK};

TEST(Backlog, AStreamDoesNotPayForTheSeeksOfAnothersCachedWrites) {
    const Score result = score(disk_named("ncq-cache"), mix_named("sequential/mixed-writers"));
    EXPECT_GE(result.worst_guarantee, 0.8) << testing::PrintToString(result.guarantees);
}

TEST(Backlog, WritersDoNotFloodTheCacheBeforeAReadHasSoughtAnything) {
    const Disk& disk = disk_named("ncq-cache");
    for (const std::uint64_t head_start_ns : {0 * ms, 20 * ms, 500 * ms}) {
        Simulation simulation(disk);
        const auto& members = mix_named("sequential/mixed-writers");
        const Task& stream = simulation.start(simulation.add_group(300), members[0].job);
        simulation.run(head_start_ns);
        for (std::size_t i = 1; i < members.size(); ++i) {
            simulation.start(simulation.add_group(100), members[i].job);
        }
        simulation.run(15 * second);
        EXPECT_GE(simulation.mbps(stream), 0.8 * 3 / 7 * alone_mbps(disk, members[0].job))
            << head_start_ns;
    }
}

TEST(Backlog, AStreamThatResumesAfterCachedWritesShowsNoSeek) {
    Simulation simulation(disk_named("ncq-cache"));
    simulation.start(simulation.add_group(100), sequential_reader);
    simulation.start(simulation.add_group(100), scattered);
    simulation.run(second);
    EXPECT_GE(simulation.sched.model.seek_ns, WFQ_SEEK_NS);
    EXPECT_LT(simulation.sched.backlog.paid_ns, second) << "the writer is beyond its share";
}

TEST(Backlog, AReaderDoesNotPayForWhatTheDiskWritesWhileItThinks) {
    // Each has a reader that thinks for over 2 ms, beside scattered writers.
    for (const std::uint64_t seed : {1244, 1847}) {
        const Case mix = random_case(seed);
        EXPECT_GE(score(mix.disk, mix.members).worst_guarantee, 0.75) << seed;
    }
}

Disk flash_that_claims_to_rotate() {
    Disk disk = flash();
    disk.rotational = true;
    return disk;
}

TEST(Backlog, OneQuickReadShowsThatADiskOnlyClaimsToRotate) {
    Simulation simulation(flash_that_claims_to_rotate());
    EXPECT_TRUE(wfq_has_backlog(&simulation.sched.model));
    simulation.start(simulation.add_group(100), random_reader).running = false;
    simulation.run(ms);
    EXPECT_FALSE(wfq_has_backlog(&simulation.sched.model));
}

TEST(Backlog, SoDoMoreWritesThanACacheCouldHold) {
    const Disk disk = flash_that_claims_to_rotate();
    for (const Job& stream : {sequential_reader, sequential_writer}) {
        Simulation simulation(disk);
        simulation.start(simulation.add_group(100), stream);
        const Task& writer = simulation.start(simulation.add_group(100), scattered);
        simulation.run(20 * second);
        simulation.run(5 * second);
        EXPECT_EQ(wfq_backlog_most_ns(&simulation.sched.backlog), 0U) << stream.op;
        EXPECT_GE(simulation.mbps(writer), 0.85 / 2 * alone_mbps(disk, scattered)) << stream.op;
    }
}

TEST(Backlog, WeightsHoldAmongWritersWhosePricesAreTooHigh) {
    Simulation simulation(flash_that_claims_to_rotate());
    const Task& heavy = simulation.start(simulation.add_group(300), sequential_writer);
    const Task& light = simulation.start(simulation.add_group(100), sequential_writer);
    simulation.run(5 * second);
    ASSERT_TRUE(wfq_has_backlog(&simulation.sched.model));
    // Refunds blur the ratio of 3. If the prices counted as progress, it would be 1.
    EXPECT_GE(simulation.mbps(heavy) / simulation.mbps(light), 2);
}

TEST(Backlog, LongFlushesAreNoWayRoundTheWeights) {
    const Job synced{WFQ_OP_WRITE, true, 128 * kib, 23, 337 * us, WFQ_LANE_SYNC, 4, true, ms};
    const Score result = score(disk_named("ncq-cache"), {{400, in_lane(scattered, WFQ_LANE_SYNC)},
                                                         {250, synced},
                                                         {300, deep_reader},
                                                         {100, sequential_reader}});
    // The promise is missed here, but the readers must not starve.
    EXPECT_GE(result.guarantees[2], 0.6) << testing::PrintToString(result.guarantees);
    EXPECT_GE(result.guarantees[3], 0.6) << testing::PrintToString(result.guarantees);
}

TEST(Backlog, OneWriteThatWaitsOutTheWholeCacheDoesNotRuinItsGroup) {
    // A light group's small write ends many seconds after other writers have filled the cache.
    const Case crowded = random_case(1570);
    constexpr std::size_t light = 3;
    ASSERT_EQ(crowded.disk.name, "ncq-cache");
    ASSERT_TRUE(crowded.members.at(light).job.flushes);
    EXPECT_GE(score(crowded.disk, crowded.members).guarantees[light], 0.8);
}

TEST(Backlog, IsKeptOnlyWhereThereIsACacheDeclaredOrNot) {
    for (const char* name : {"ncq", "ncq-cache"}) {
        Simulation simulation(disk_named(name));
        simulation.sched.model.write_cache = false;
        simulation.start(simulation.add_group(100), random_reader);
        simulation.start(simulation.add_group(100), scattered);
        simulation.run(20 * second);
        EXPECT_EQ(wfq_has_backlog(&simulation.sched.model), disk_named(name).write_cache) << name;
    }
}

TEST(Backlog, AStreamThatTheDiskServedOutOfOrderShowsNoCache) {
    const Case streams = random_case(6853);
    ASSERT_EQ(streams.disk.figures.cache_writes, 0U);
    Simulation simulation(streams.disk);
    for (const Member& member : streams.members) {
        simulation.start(simulation.add_group(member.weight), member.job);
    }
    simulation.run(5 * second);
    EXPECT_FALSE(wfq_has_backlog(&simulation.sched.model));
}

TEST(Backlog, WritersOnASlowButWideVolumeDoNotPayForOneDisk) {
    // A virtual disk claims to rotate, and this one's reads take as long as a seek.
    Disk volume = disk_named("volume");
    volume.rotational = volume.write_cache = true;
    volume.figures.random_read_us = 4000;
    volume.figures.read_mbps = volume.figures.write_mbps = 900;
    volume.figures.iops = 10000;
    for (const Job& writer : {scattered, sequential_writer}) {
        const Score result = score(volume, {{100, deep(WFQ_OP_READ, 16 * kib)}, {100, writer}});
        // The promise is missed here. At one disk's prices it would get a fifth of this.
        EXPECT_GE(result.worst_guarantee, 0.6) << testing::PrintToString(result.guarantees);
    }
}

TEST(Backlog, IsForgottenAsSoonAsTheDiskIsSaidToHaveNone) {
    const std::array<void (*)(wfq_model&), 3> changes{
        [](wfq_model& model) { model.seeks = false; },
        [](wfq_model& model) { model.write_cache = false; },
        [](wfq_model& model) { wfq_figures_pin(&model.figures); }};
    for (const auto change : changes) {
        Simulation simulation(disk_named("ncq-cache"));
        simulation.start(simulation.add_group(100), random_reader);
        simulation.start(simulation.add_group(100), scattered);
        simulation.run(2 * second);
        ASSERT_GT(wfq_backlog_most_ns(&simulation.sched.backlog), 0U);
        change(simulation.sched.model);
        wfq_sched_advance(&simulation.sched, simulation.sched.now + 1);
        EXPECT_EQ(wfq_backlog_most_ns(&simulation.sched.backlog), 0U);
    }
}

}  // namespace
}  // namespace wfq::simulator
