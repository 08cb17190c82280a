// SPDX-License-Identifier: MIT
// What each file in queue/iosched/ does.
#include "cases.hpp"

#include <gtest/gtest.h>

namespace wfq::simulator {
namespace {

constexpr std::uint32_t quantum_of_50_ms = 25'000'000;
constexpr Job shallow_reader{WFQ_OP_READ, false, 128 * kib, 4};

/// The second member's bytes against the first's.
double ratio(const Disk& disk, const Member& first, const Member& other, const Prepare& prepare) {
    Simulation simulation(disk);
    prepare(simulation);
    const Task& one = simulation.start(simulation.add_group(first.weight), first.job);
    const Task& two = simulation.start(simulation.add_group(other.weight), other.job);
    simulation.run(second);
    simulation.run(4 * second);
    return simulation.mbps(two) / simulation.mbps(one);
}

void defaults(Simulation& /*simulation*/) {}

TEST(Settings, AQuantumMakesEqualGroupsAlternateWheneverTheSecondStarts) {
    for (std::uint64_t head_start = 0; head_start < 400 * ms; head_start += 12 * ms) {
        Simulation simulation(ssd());
        simulation.sched.settings.quantum = quantum_of_50_ms;
        const Task& early = simulation.start(simulation.add_group(100), shallow_reader);
        simulation.run(head_start);
        const Task& late = simulation.start(simulation.add_group(100), shallow_reader);
        simulation.run(200 * ms);
        simulation.run(2 * second);
        for (const Task* task : {&early, &late}) {
            EXPECT_GE(task->longest_wait_ns, 45 * ms) << head_start;
            EXPECT_LE(task->longest_wait_ns, 65 * ms) << head_start;
        }
    }
}

TEST(Settings, SharesFollowTheTreeThoughQuantaFollowOwnWeights) {
    for (const Disk& disk : {ssd(), hdd()}) {
        Simulation simulation(disk);
        simulation.sched.settings.quantum = quantum_of_50_ms;
        Job stream = shallow_reader;
        stream.sequential = true;
        Group& parent = simulation.add_group(300);
        const Task& child = simulation.start(simulation.add_group(20, &parent), stream);
        simulation.start(simulation.add_group(100), stream);
        simulation.run(second);
        simulation.run(20 * second);
        EXPECT_NEAR(simulation.mbps(child) / simulation.total_mbps(), 0.75, 0.02) << disk.name;
        EXPECT_GE(simulation.total_mbps(), 0.9 * alone_mbps(disk, stream)) << disk.name;
    }
}

TEST(Settings, CostInBytesDividesBandwidth) {
    const Member reader{100, deep_reader};
    const Member writer{100, deep(WFQ_OP_WRITE, 128 * kib)};
    EXPECT_LT(ratio(ssd(), reader, writer, defaults), 0.4);
    EXPECT_NEAR(
        ratio(ssd(), reader, writer, [](Simulation& run) { run.sched.settings.cost_bytes = true; }),
        1, 0.05);
}

TEST(Settings, StrictGuaranteesHoldGroupsThatDoNotSlowEachOther) {
    const Member light{100, random_reader};
    const Member heavy{300, random_reader};
    EXPECT_NEAR(ratio(ssd(), light, heavy, defaults), 1, 0.1);
    EXPECT_NEAR(
        ratio(ssd(), light, heavy, [](Simulation& run) { run.sched.settings.strict = true; }), 3,
        0.3);
}

TEST(Settings, NoIdlingLeavesASynchronousReaderToTheDisk) {
    const Member hog{100, {WFQ_OP_READ, false, 1024 * kib, 4}};
    const Member reader{100, random_reader};
    EXPECT_LT(
        ratio(ssd(), hog, reader, [](Simulation& run) { run.sched.settings.slice_idle_ns = 0; }),
        0.3 * ratio(ssd(), hog, reader, defaults));
}

TEST(Settings, APinnedModelIsBelievedAndNeverMeasured) {
    unsigned prices_checked = 0;
    const auto pin = [&prices_checked](Simulation& run) {
        wfq_figures figures = run.sched.model.figures;
        for (wfq_class& each : figures.classes) {
            each = {500 * us, 600 * us, true, true, true};
        }
        wfq_figures_pin(&figures);
        wfq_sched_set_figures(&run.sched, &figures);
        run.on_trace = [&](wfq_event event) { prices_checked += event == WFQ_EVENT_PRICE ? 1 : 0; };
    };
    EXPECT_NEAR(
        ratio(ssd(), {100, deep(WFQ_OP_READ, 16 * kib)}, {100, deep(WFQ_OP_READ, 256 * kib)}, pin),
        16, 1);
    EXPECT_EQ(prices_checked, 0U);
}

}  // namespace
}  // namespace wfq::simulator
