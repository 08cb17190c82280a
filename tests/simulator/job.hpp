// SPDX-License-Identifier: MIT
#pragma once

#include "simulator/core.hpp"

#include <cstdint>

namespace wfq::simulator {

constexpr std::uint64_t us = WFQ_US;
constexpr std::uint64_t ms = WFQ_MS;
constexpr std::uint64_t second = 1000 * ms;
constexpr std::uint32_t kib = 1024;

/// What one task does. It keeps `depth` requests outstanding.
struct Job {
    wfq_op op = WFQ_OP_READ;
    bool sequential = false;
    std::uint32_t bytes = 4 * kib;
    unsigned depth = 1;
    std::uint64_t think_ns = 15 * us;
    wfq_lane lane = WFQ_LANE_SYNC;
    /// After so many requests it waits for them all, flushes if `flushes`, and rests.
    unsigned burst = 0;
    bool flushes = false;
    std::uint64_t rest_ns = 0;
    /// The part of `think_ns` for which it only waits for a CPU.
    std::uint64_t cpu_wait_ns = 0;
};

constexpr Job random_reader{};
constexpr Job sequential_reader{WFQ_OP_READ, true, 128 * kib, 2, 100 * us};
constexpr Job deep_reader{WFQ_OP_READ, false, 128 * kib, 16};
constexpr Job sequential_writer{WFQ_OP_WRITE, true, 1024 * kib, 32, 15 * us, WFQ_LANE_WRITEBACK};

constexpr Job deep(wfq_op op, std::uint32_t bytes) {
    return {op, false, bytes, 64};
}

}  // namespace wfq::simulator
