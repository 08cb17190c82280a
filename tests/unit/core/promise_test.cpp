// SPDX-License-Identifier: MIT
// The promise, on simulated disks: a group of share s gets s of what it gets alone.
#include "simulation.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <map>
#include <string>

namespace wfq::test {
namespace {

struct Member {
    unsigned weight;
    Job job;
};

struct Score {
    double worst_guarantee = 1e9, use = 0, total_mbps = 0;
    std::vector<double> guarantees;
};

Score score(const DiskFigures& disk, const std::vector<Member>& members) {
    const std::uint64_t pace = disk.seek_ns > ms ? 10 : 1;
    Simulation simulation(disk);
    std::vector<Simulation::Program*> programs;
    double weights = 0;
    for (const Member& member : members) {
        programs.push_back(&simulation.start(simulation.add_group(member.weight), member.job));
        weights += member.weight;
    }
    simulation.run(pace * second);
    simulation.run(pace * 2 * second);
    Score result;
    result.total_mbps = simulation.total_mbps();
    for (std::size_t i = 0; i < members.size(); ++i) {
        const double part =
            simulation.mbps(*programs[i]) / Simulation::alone_mbps(disk, members[i].job);
        const double guarantee = part * weights / members[i].weight;
        result.use += part;
        result.worst_guarantee = std::min(result.worst_guarantee, guarantee);
        result.guarantees.push_back(guarantee);
    }
    return result;
}

std::vector<Member> against_four(const Job& target, const Job& other) {
    return {{300, target}, {100, other}, {100, other}, {100, other}, {100, other}};
}

std::vector<Member> against_mixed(const Job& target, Job other) {
    std::vector<Member> members{{300, target}, {100, other}};
    other.sequential = false;
    other.depth = other.op == WFQ_OP_READ ? 1 : 32;
    other.think_ns = 10 * us;
    for (const std::uint32_t kib : {4, 128, 1024}) {
        other.bytes = kib << 10U;
        members.push_back({100, other});
    }
    return members;
}

TEST(Promise, HoldsForEachCrowdOnEachDisk) {
    for (const auto& [name, disk] : std::map<std::string, DiskFigures>{
             {"ssd", ssd}, {"hdd", hdd}, {"nvme", nvme}, {"volume", volume}}) {
        int crowd = 0;
        for (const Job& target : {random_reader, sequential_reader}) {
            for (const auto& members :
                 {against_four(target, sequential_reader), against_four(target, sequential_writer),
                  against_mixed(target, sequential_reader),
                  against_mixed(target, sequential_writer), against_four(target, random_reader)}) {
                const Score result = score(disk, members);
                EXPECT_GE(result.worst_guarantee, 0.85)
                    << name << ", crowd " << crowd << ": "
                    << testing::PrintToString(result.guarantees);
                ++crowd;
            }
        }
    }
}

TEST(Promise, HoldsForAnyMixOnAnyFlashDisk) {
    using rc::gen::element;
    using rc::gen::inRange;
    EXPECT_TRUE(rc::check([] {
        const auto any = [](std::uint64_t low, std::uint64_t high) {
            return *rc::gen::noShrink(rc::gen::resize(100, inRange(low, high)));
        };
        const DiskFigures disk{any(200, 600), any(100, 400), any(20, 60) * us, any(50, 400) * us,
                               any(20, 50) * us};
        std::vector<Member> members(any(2, 6));
        for (Member& member : members) {
            member.weight = any(100, 500);
            member.job = {*element(WFQ_OP_READ, WFQ_OP_WRITE), any(0, 2) == 1, 16384U << any(0, 6),
                          1U << any(0, 5)};
        }
        const Score result = score(disk, members);
        RC_LOG() << testing::PrintToString(result.guarantees);
        RC_ASSERT(result.worst_guarantee >= 0.85);
    }));
}

TEST(Promise, HoldsForShortStreamsThatTheDiskSometimesForgets) {
    const DiskFigures disk{280, 175, 38 * us, 298 * us, 32 * us};
    const Score result = score(disk, {{121, {WFQ_OP_READ, true, 128 << 10, 1}},
                                      {392, {WFQ_OP_WRITE, false, 16 << 10, 4}},
                                      {222, {WFQ_OP_WRITE, true, 128 << 10, 1}},
                                      {423, {WFQ_OP_READ, false, 128 << 10, 4}}});
    EXPECT_GE(result.worst_guarantee, 0.9);
}

TEST(Promise, LongWritesOfAnySizeCostTheSameByTheByte) {
    Simulation simulation(nvme);
    simulation.start(simulation.add_group(100), sequential_reader);
    std::vector<const Simulation::Program*> writers;
    for (const std::uint32_t kib : {312, 700, 1280}) {
        Job job = sequential_writer;
        job.bytes = kib << 10U;
        writers.push_back(&simulation.start(simulation.add_group(100), job));
    }
    simulation.run(second);
    simulation.run(4 * second);
    for (const auto* writer : writers) {
        EXPECT_NEAR(simulation.mbps(*writer) / simulation.mbps(*writers[0]), 1, 0.01);
    }
}

TEST(Promise, AShallowStreamPaysForThinkingBetweenItsRequests) {
    Job reader = sequential_reader;
    reader.think_ns = 200 * us;
    Job writer = sequential_writer;
    writer.depth = 32;
    const Score result = score(nvme, against_four(reader, writer));
    EXPECT_NEAR(result.guarantees[0], result.guarantees[1], 0.05);
}

TEST(Promise, WaitingForACpuIsNotThinking) {
    Job waiter = random_reader;
    waiter.cpu_wait_ns = 50 * us;
    waiter.think_ns += waiter.cpu_wait_ns;
    const double slower =
        Simulation::alone_mbps(nvme, waiter) / Simulation::alone_mbps(nvme, random_reader);
    const Score result = score(nvme, against_four(waiter, sequential_reader));
    EXPECT_GE(result.guarantees[0] * slower, 0.9);
}

TEST(Promise, AGroupThatIsShortOfCpuDoesNotCountAsSlowed) {
    for (const std::uint64_t wait_ns : {1 * ms, 50 * ms}) {
        wfq_group group{};
        group.cpu_wait_ns = wait_ns;
        wfq_group_note_pause(&group, wait_ns);
        EXPECT_EQ(wfq_group_is_slowed(&group), wait_ns == ms);
    }
}

TEST(Promise, NobodyIsHeldWhereNobodyIsSlowed) {
    EXPECT_GE(score(ssd, against_four(random_reader, random_reader)).use, 4.8);
    EXPECT_GE(score(ssd, {{10000, random_reader}, {1, random_reader}}).use, 1.3);
}

TEST(Promise, AReaderBesideASmallDeepOneCostsLittleDiskTimeAndFewWakeUps) {
    const Job hog{WFQ_OP_READ, false, 4096, 28};
    Simulation simulation(ssd);
    const auto& reader = simulation.start(simulation.add_group(100), random_reader);
    const auto& other = simulation.start(simulation.add_group(100), hog);
    simulation.run(second);
    simulation.wake_ups = 0;
    simulation.run(2 * second);
    EXPECT_GE(2 * simulation.mbps(reader), Simulation::alone_mbps(ssd, random_reader));
    EXPECT_GE(simulation.total_mbps(), 0.995 * Simulation::alone_mbps(ssd, hog));
    EXPECT_LT(simulation.wake_ups, other.bytes / hog.bytes / 4);
}

TEST(Promise, StreamsTakeTurnsOnADiskThatSeeks) {
    EXPECT_GE(score(hdd, against_four(sequential_reader, sequential_reader)).total_mbps, 135);
}

TEST(Promise, TheDiskDoesNotWaitForWritebackThatRunsDry) {
    for (const wfq_lane lane : {WFQ_LANE_SYNC, WFQ_LANE_WRITEBACK}) {
        Simulation simulation(hdd);
        Job job = sequential_writer;
        job.lane = lane;
        job.depth = 1;
        auto& writer = simulation.start(simulation.add_group(100), job);
        simulation.start(simulation.add_group(100), deep_reader);
        simulation.run(5 * second);
        while (writer.group->in_flight == 0) {
            simulation.run(ms);
        }
        writer.running = false;
        const std::uint64_t idled_ns = simulation.sched.idled_ns;
        simulation.run(50 * ms);
        EXPECT_EQ(simulation.sched.idled_ns > idled_ns, lane == WFQ_LANE_SYNC);
    }
}

/// How much more than its third of the disk a writer gets in the seconds after a pause, in MB.
double made_up_mb(wfq_lane lane, std::uint64_t pause_ns) {
    Simulation simulation(hdd);
    Job job = sequential_writer;
    job.lane = lane;
    auto& paused = simulation.start(simulation.add_group(100), job);
    simulation.start(simulation.add_group(100), job);
    simulation.start(simulation.add_group(100), job);
    simulation.run(5 * second);
    paused.running = false;
    while (wfq_group_depth(paused.group) != 0) {
        simulation.run(ms);
    }
    simulation.run(pause_ns);
    paused.running = true;
    for (unsigned i = 0; i < job.depth; ++i) {
        simulation.submit(paused);
    }
    simulation.run(3 * second);
    return 3 * (simulation.mbps(paused) - simulation.total_mbps() / 3);
}

TEST(Promise, OnlyWritebackMakesUpForAPauseOfAFewTurns) {
    const double turn_mb = 17;
    EXPECT_GT(made_up_mb(WFQ_LANE_WRITEBACK, 600 * ms), turn_mb);
    EXPECT_LT(made_up_mb(WFQ_LANE_WRITEBACK, 2 * second), turn_mb);
    EXPECT_LT(made_up_mb(WFQ_LANE_SYNC, 600 * ms), turn_mb);
}

TEST(Promise, StreamsDoNotTakeTurnsOnFlashThatForgetsThem) {
    DiskFigures forgetful = ssd;
    forgetful.streams = 1;
    Job reader = sequential_reader;
    reader.think_ns = 10 * us;
    EXPECT_GE(score(forgetful, against_four(random_reader, reader)).use, 1.06);
}

TEST(Promise, FollowsADiskWhoseWritesSlowDown) {
    Simulation simulation(ssd);
    const auto& reader = simulation.start(simulation.add_group(100), deep_reader);
    simulation.start(simulation.add_group(100), sequential_writer);
    for (const std::uint64_t write_mbps : {160, 40, 160}) {
        simulation.disk.write_mbps = write_mbps;
        simulation.run(2 * second);
        simulation.run(2 * second);
        EXPECT_NEAR(simulation.mbps(reader) / Simulation::alone_mbps(ssd, deep_reader), 0.5, 0.05)
            << write_mbps;
    }
}

TEST(Promise, HoldsAcrossTheMomentWhenWritesCollapse) {
    Simulation simulation(ssd);
    const auto& reader = simulation.start(simulation.add_group(300), random_reader);
    for (int i = 0; i < 4; ++i) {
        simulation.start(simulation.add_group(100), sequential_writer);
    }
    simulation.run(2 * second);
    simulation.disk.write_mbps = 40;
    simulation.run(1500 * ms);
    EXPECT_GE(simulation.mbps(reader) / Simulation::alone_mbps(ssd, random_reader), 0.85 * 3 / 7);
}

}  // namespace
}  // namespace wfq::test
