// SPDX-License-Identifier: MIT
// The prices that the core learns, against the simulated disk's own.
#include "simulation.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace wfq::test {
namespace {

double learnt_cost_ns(const Simulation& simulation, wfq_kind kind, std::uint32_t bytes) {
    wfq_ticket ticket{};
    wfq_classify(&ticket, kind, bytes);
    return static_cast<double>(wfq_cost_ns(&simulation.sched.model, &ticket));
}

/// The worst relative error in the cost of a 1 MiB write, after the time allowed for learning.
double write_cost_error(const DiskFigures& disk, const Job& writer, std::uint64_t alone_ns) {
    Simulation simulation(disk);
    simulation.start(simulation.add_group(100), writer);
    simulation.run(alone_ns);
    simulation.start(simulation.add_group(300), sequential_reader);
    for (int i = 0; i < 3; ++i) {
        simulation.start(simulation.add_group(100), writer);
    }
    const double true_ns =
        1000.0 * (1 << 20) / static_cast<double>(disk.write_mbps * disk.channels);
    double worst = 0;
    simulation.run(2 * second);
    for (int i = 0; i < 100; ++i) {
        simulation.run(100 * ms);
        const double learnt_ns = learnt_cost_ns(simulation, WFQ_SEQ_WRITE, 1 << 20);
        worst = std::max(worst, std::abs(learnt_ns / true_ns - 1));
    }
    return worst;
}

TEST(Learning, WritesOfMixedSizesArePricedRightOnAnyNumberOfChannels) {
    for (const std::size_t channels : {1, 2, 4, 8}) {
        for (const std::uint32_t other_kib : {0, 160, 288, 700}) {
            for (const std::uint64_t alone_ns : {0 * second, second}) {
                DiskFigures disk = nvme;
                disk.channels = channels;
                Job writer = sequential_writer;
                writer.depth = 32;
                writer.bytes = 1280 << 10;
                writer.other_bytes = other_kib << 10U;
                EXPECT_LE(write_cost_error(disk, writer, alone_ns), 0.05)
                    << channels << " channels, " << other_kib << " KiB, alone for " << alone_ns;
            }
        }
    }
}

TEST(Learning, AStrayWriteIsNotPricedAsIfItTookEveryChannel) {
    for (const std::uint32_t kib : {64, 1280}) {
        Simulation simulation(nvme);
        simulation.start(simulation.add_group(300), sequential_reader);
        Job job = sequential_writer;
        job.depth = 32;
        auto& writer = simulation.start(simulation.add_group(100), job);
        simulation.run(2 * second);
        writer.job.bytes = kib << 10U;
        writer.sector += 1 << 20;
        simulation.submit(writer);
        writer.job = job;
        simulation.run(second);
        const double true_ns = 1000.0 * (kib << 10U) / (nvme.write_mbps * nvme.channels);
        EXPECT_NEAR(learnt_cost_ns(simulation, WFQ_RAND_WRITE, kib << 10U) / true_ns, 1, 0.2)
            << kib;
    }
}

/// Runs `looks` steps, and counts the different probes that were the latest after each.
std::size_t probes_seen(Simulation& simulation, int looks, std::uint64_t step_ns) {
    std::set<std::uint64_t> probes;
    for (int i = 0; i < looks; ++i) {
        simulation.run(step_ns);
        probes.insert(simulation.sched.turn.probe_began);
    }
    return probes.size();
}

TEST(Learning, ASteadyDiskIsSeldomProbedAndASmallChangeIsStillFollowed) {
    const Job hog{WFQ_OP_READ, false, 128 << 10, 28};
    Simulation simulation(ssd);
    simulation.start(simulation.add_group(100), hog);
    simulation.start(simulation.add_group(100), hog);
    simulation.run(2 * second);
    EXPECT_LE(probes_seen(simulation, 40, 100 * ms), 6U);

    simulation.disk.read_mbps = 400;
    simulation.run(2 * second);
    const double true_ns = 1000.0 * hog.bytes / 400 + ssd.seek_ns;
    EXPECT_NEAR(learnt_cost_ns(simulation, WFQ_RAND_READ, hog.bytes) / true_ns, 1, 0.03);
}

TEST(Learning, UnevenLatenciesBringAtMostOneProbeAMillisecond) {
    for (const unsigned readers : {2, 4, 16}) {
        DiskFigures disk{4000, 4000, 0, 10 * us, 10 * us, 16, 8};
        disk.cached_percent = 30;
        Simulation simulation(disk);
        for (unsigned i = 0; i < readers; ++i) {
            simulation.start(simulation.add_group(100), random_reader);
        }
        simulation.run(100 * ms);
        EXPECT_LE(probes_seen(simulation, 10000, 10 * us), 100U) << readers << " readers";
    }
}

}  // namespace
}  // namespace wfq::test
