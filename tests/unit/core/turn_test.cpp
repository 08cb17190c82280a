// SPDX-License-Identifier: MIT
// What quanta and probes do to waits and shares.
#include "simulation.hpp"

#include <gtest/gtest.h>

namespace wfq::test {
namespace {

constexpr std::uint32_t quantum_of_50_ms = 25'000'000;
constexpr Job shallow_reader{WFQ_OP_READ, false, 128 << 10, 4};

TEST(Turns, EqualGroupsAlternateWheneverTheSecondStarts) {
    for (std::uint64_t head_start = 0; head_start < 400 * ms; head_start += 12 * ms) {
        Simulation simulation(ssd);
        simulation.sched.settings.quantum = quantum_of_50_ms;
        const auto& early = simulation.start(simulation.add_group(100), shallow_reader);
        simulation.run(head_start);
        const auto& late = simulation.start(simulation.add_group(100), shallow_reader);
        simulation.run(100 * ms);
        simulation.run(2 * second);
        for (const auto* program : {&early, &late}) {
            EXPECT_GE(program->longest_wait_ns, 45 * ms) << head_start;
            EXPECT_LE(program->longest_wait_ns, 65 * ms) << head_start;
        }
    }
}

TEST(Turns, SharesFollowTheTreeThoughTurnsFollowOwnWeights) {
    for (const DiskFigures& disk : {ssd, hdd}) {
        Simulation simulation(disk);
        simulation.sched.settings.quantum = quantum_of_50_ms;
        Job stream = shallow_reader;
        stream.sequential = true;
        auto& parent = simulation.add_group(300);
        const auto& child = simulation.start(simulation.add_group(20, &parent), stream);
        simulation.start(simulation.add_group(100), stream);
        simulation.run(second);
        simulation.run(20 * second);
        EXPECT_NEAR(simulation.mbps(child) / simulation.total_mbps(), 0.75, 0.02);
        EXPECT_GE(simulation.total_mbps(), 0.9 * Simulation::alone_mbps(disk, stream));
    }
}

TEST(Turns, AProbeEndsWhenTheModelIsPinned) {
    for (const auto stage : {WFQ_PROBE_DRAIN, WFQ_PROBE_RAMP, WFQ_PROBE_MEASURE}) {
        Simulation simulation(ssd);
        const auto& one = simulation.start(simulation.add_group(100), shallow_reader);
        const auto& other = simulation.start(simulation.add_group(100), shallow_reader);
        simulation.run(second);
        for (int step = 0; step < 500'000 && simulation.sched.turn.probe != stage; ++step) {
            simulation.run(ms / 50);
        }
        ASSERT_EQ(simulation.sched.turn.probe, stage);
        wfq_model model = simulation.sched.model;
        model.pinned = true;
        wfq_sched_set_model(&simulation.sched, &model);
        simulation.run(300 * ms);
        EXPECT_LE(one.longest_wait_ns, 15 * ms) << stage;
        EXPECT_LE(other.longest_wait_ns, 15 * ms) << stage;
    }
}

}  // namespace
}  // namespace wfq::test
