// SPDX-License-Identifier: MIT
#pragma once

#include "core.hpp"

#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <random>
#include <vector>

namespace wfq::test {

constexpr std::uint64_t us = WFQ_US;
constexpr std::uint64_t ms = WFQ_MS;
constexpr std::uint64_t second = 1000 * ms;

/// The timing of tests/model-disk.
struct DiskFigures {
    std::uint64_t read_mbps, write_mbps, seek_ns, random_read_ns, other_ns;
    std::size_t streams = 16, channels = 1;
    std::uint64_t least_ns = 0;
    unsigned tags = 32;
    /// Reads that a cache answers in a microsecond, which the model disk never does.
    unsigned cached_percent = 0;
};

constexpr DiskFigures ssd{500, 160, 17 * us, 150 * us, 30 * us};
constexpr DiskFigures hdd{150, 150, 8 * ms, 50 * us, 50 * us, 1};
constexpr DiskFigures nvme{150, 90, 25 * us, 40 * us, 15 * us, 64, 4, 0, 256};
constexpr DiskFigures volume{250, 250, 0, 500 * us, 500 * us, 16, 1, 333 * us, 64};

/// A program that keeps `depth` requests outstanding.
struct Job {
    wfq_op op = WFQ_OP_READ;
    bool sequential = false;
    std::uint32_t bytes = 4096;
    unsigned depth = 1;
    std::uint64_t think_ns = 10 * us;
    wfq_lane lane = WFQ_LANE_SYNC;
    /// The part of `think_ns` for which it only waits for a CPU.
    std::uint64_t cpu_wait_ns = 0;
    /// If set, half of the requests, picked at random, have this size.
    std::uint32_t other_bytes = 0;
};

constexpr Job random_reader{};
constexpr Job sequential_reader{WFQ_OP_READ, true, 128 << 10, 2, 100 * us};
constexpr Job deep_reader{WFQ_OP_READ, false, 128 << 10, 16};
constexpr Job sequential_writer{WFQ_OP_WRITE, true, 1 << 20, 8, 10 * us, WFQ_LANE_WRITEBACK};

/// The core between simulated programs and a simulated disk.
class Simulation {
public:
    struct Group;
    struct Program {
        Group* group;
        Job job;
        std::uint64_t sector;
        bool running = true;
        std::uint64_t bytes = 0, longest_wait_ns = 0;
    };
    struct Request {
        Program* program;
        wfq_io io;
        std::uint64_t submitted_at;
    };
    struct Group : wfq_group {
        std::array<std::deque<Request>, WFQ_LANES> queues;
        int references;
    };

    /// The core's clock and round numbers begin at `origin`.
    explicit Simulation(DiskFigures figures, std::uint64_t origin = 0);
    Simulation(const Simulation&) = delete;
    Simulation& operator=(const Simulation&) = delete;

    Group& add_group(unsigned weight, Group* parent = nullptr);
    Program& start(Group& group, const Job& job);
    void set_weight(Group& group, unsigned weight);
    void after(std::uint64_t delay_ns, std::function<void()> action);
    /// Submits one request of `program`, which is followed by more while it is running.
    void submit(Program& program);

    /// Clears each program's figures, then runs.
    void run(std::uint64_t duration_ns);
    [[nodiscard]] double mbps(const Program& program) const;
    [[nodiscard]] double total_mbps() const;
    static double alone_mbps(const DiskFigures& figures, const Job& job);

    DiskFigures disk;
    wfq_sched sched{};
    /// The next request to reach the disk never completes.
    bool lose_next = false;
    /// Completions that let a request go, for which the kernel would wake a thread.
    std::uint64_t wake_ups = 0;

private:
    Group& new_group(Group* parent, unsigned weight);
    std::uint64_t service_ns(const wfq_io& io);
    void serve(const Request& request, const wfq_ticket& ticket);
    void complete(const Request& request, const wfq_ticket& ticket);
    void dispatch();

    std::uint64_t origin_, elapsed_ = 0, last_run_ns_ = 1;
    std::deque<Group> groups_;
    std::deque<Program> programs_;
    std::multimap<std::uint64_t, std::function<void()>> events_;
    std::vector<std::uint64_t> free_at_;
    std::deque<std::uint64_t> stream_ends_;
    std::mt19937_64 random_{1};
};

}  // namespace wfq::test
