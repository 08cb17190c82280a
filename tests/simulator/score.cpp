// SPDX-License-Identifier: MIT
#include "simulator/score.hpp"

#include <algorithm>

namespace wfq::simulator {
namespace {

/// A slow disk needs longer to show its averages, and a hard disk far longer to fill its cache.
std::uint64_t pace_of(const Disk& disk) {
    return disk.figures.cache_writes != 0 ? 20 : disk.rotational || disk.tags == 1 ? 10 : 1;
}

std::vector<Member> against(const Job& target, const std::vector<Job>& crowd) {
    std::vector<Member> members{{300, target}};
    for (const Job& job : crowd) {
        members.push_back({100, job});
    }
    return members;
}

std::vector<Job> mixed(const Job& stream) {
    std::vector<Job> crowd{stream};
    for (const std::uint32_t size : {4, 128, 1024}) {
        crowd.push_back({stream.op, false, size * kib, stream.op == WFQ_OP_READ ? 1U : 32U, 15 * us,
                         stream.lane});
    }
    return crowd;
}

std::vector<Mix> make_standard_mixes() {
    std::vector<Mix> mixes;
    for (const auto& [name, target] :
         {std::pair{"random/", random_reader}, std::pair{"sequential/", sequential_reader}}) {
        const auto add = [&, prefix = std::string(name), job = target](
                             const char* crowd_name, const std::vector<Job>& crowd) {
            mixes.push_back({prefix + crowd_name, against(job, crowd)});
        };
        add("sequential-readers", std::vector(4, sequential_reader));
        add("sequential-writers", std::vector(4, sequential_writer));
        add("mixed-readers", mixed(sequential_reader));
        add("mixed-writers", mixed(sequential_writer));
        add("random-readers", std::vector(4, random_reader));
    }
    const Job small = deep(WFQ_OP_READ, 4 * kib);
    const Job medium = deep(WFQ_OP_READ, 16 * kib);
    mixes.push_back({"deep-writer", {{100, random_reader}, {100, deep(WFQ_OP_WRITE, 128 * kib)}}});
    mixes.push_back({"three-sizes",
                     {{250, {WFQ_OP_READ, false, 8 * kib}},
                      {70, deep(WFQ_OP_READ, 256 * kib)},
                      {130, deep(WFQ_OP_WRITE, 64 * kib)}}});
    mixes.push_back({"two-deep-4k", {{100, small}, {100, small}}});
    mixes.push_back({"two-deep-16k", {{100, medium}, {300, medium}}});
    mixes.push_back({"eight-random", std::vector<Member>(8, {100, random_reader})});
    mixes.push_back({"deep-reader", {{100, random_reader}, {100, small}}});
    return mixes;
}

}  // namespace

double alone_mbps(const Disk& disk, const Job& job) {
    Simulation simulation(disk);
    simulation.scheduled = false;
    const auto& task = simulation.start(simulation.add_group(100), job);
    simulation.run(pace_of(disk) * 200 * ms);
    simulation.run(pace_of(disk) * 100 * ms);
    // Together, other writers would have used up the burst, so it is no part of the speed alone.
    for (int left = 100; left > 0 && job.op == WFQ_OP_WRITE && simulation.is_in_burst(); --left) {
        simulation.run(100 * ms);
    }
    const double requests = static_cast<double>(task.bytes) / job.bytes;
    simulation.run(pace_of(disk) * (requests > 1000 ? 300 * ms : 3 * second) + 20 * job.rest_ns);
    return simulation.mbps(task);
}

Score score(const Disk& disk, const std::vector<Member>& members, const Prepare& prepare,
            unsigned windows) {
    Simulation simulation(disk);
    std::vector<const Simulation::Task*> tasks;
    double weights = 0;
    for (const Member& member : members) {
        tasks.push_back(&simulation.start(simulation.add_group(member.weight), member.job));
        weights += member.weight;
    }
    if (prepare) {
        prepare(simulation);
    }
    simulation.run(pace_of(disk) * 2 * second);
    simulation.run(windows * pace_of(disk) * (members.size() > 8 ? 8 : 5) * second);
    Score result;
    result.total_mbps = simulation.total_mbps();
    for (std::size_t i = 0; i < members.size(); ++i) {
        const double part = simulation.mbps(*tasks[i]) / alone_mbps(disk, members[i].job);
        const double guarantee = part * weights / members[i].weight;
        result.use += part;
        result.worst_guarantee = std::min(result.worst_guarantee, guarantee);
        result.guarantees.push_back(guarantee);
        result.longest_waits_ms.push_back(static_cast<double>(tasks[i]->longest_wait_ns) / ms);
    }
    return result;
}

const std::vector<Mix>& standard_mixes() {
    static const std::vector<Mix> mixes = make_standard_mixes();
    return mixes;
}

}  // namespace wfq::simulator
