// SPDX-License-Identifier: MIT
// What the core's tests share.
#pragma once

#include "simulator/score.hpp"

#include <algorithm>

namespace wfq::simulator {

using Group = Simulation::Group;
using Task = Simulation::Task;

inline const Disk& ssd() {
    return disk_named("ssd");
}

inline const Disk& hdd() {
    return disk_named("hdd");
}

inline const Disk& flash() {
    return disk_named("flash");
}

constexpr Job in_lane(Job job, wfq_lane lane) {
    job.lane = lane;
    return job;
}

/// It writes one block, flushes, and rests.
constexpr Job committer(std::uint64_t rest_ns) {
    return {WFQ_OP_WRITE, true, 4 * kib, 1, 15 * us, WFQ_LANE_SYNC, 1, true, rest_ns};
}

inline const std::vector<Member>& mix_named(const std::string& name) {
    return std::ranges::find(standard_mixes(), name, &Mix::name)->members;
}

}  // namespace wfq::simulator
