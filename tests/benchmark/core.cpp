// SPDX-License-Identifier: MIT
// Drives the core from real threads, to show at what rate a disk's lock would saturate.
#include "simulator/core.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <deque>
#include <memory>
#include <vector>

namespace {

constexpr int group_count = 16;
constexpr wfq_io small_read{8, 4096, WFQ_OP_READ};

/// One reader. Its disk completes each request at once.
struct alignas(64) Group : wfq_group {
    std::atomic<int> unsent{0};
    std::atomic<int> unreported{0};
    std::uint64_t requests = 0;
    double due = 0;
    /// Of the requests that were sent and not yet reported; the disk's lock guards it.
    std::deque<wfq_ticket> tickets;

    wfq_flow* flow() { return &flows[WFQ_LANE_SYNC]; }
};

Group& group_of(wfq_flow* flow) {
    return *static_cast<Group*>(wfq_group_of_flow(flow));
}

std::uint64_t now_ns() {
    return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// Sixteen groups four levels down, with weights of 100 and 200, and strict guarantees.
class Disk {
public:
    explicit Disk(int depth) {
        wfq_sched_init(&sched_, now_ns());
        sched_.disk_depth = sched_.tags = 1024;
        sched_.settings.strict = true;
        wfq_group_init(&groups_.emplace_back(), nullptr, WFQ_WEIGHT_DEFAULT);
        sched_.tree.root = &groups_.front().whole;
        Group* pods = &add(add(groups_.front(), 100), 100);
        for (int i = 0; i < group_count; ++i) {
            const unsigned weight = i % 2 == 0 ? 100 : 200;
            Group& reader = add(add(*pods, weight), 100);
            reader.unsent = depth;
            reader.due = weight / (150.0 * group_count);
            readers.push_back(&reader);
        }
    }

    /// Reports a completion of `group`'s or sends its next request, if it has either.
    void step(Group& group) {
        if (group.unreported > 0) {
            --group.unreported;
            locked([&] {
                wfq_sched_complete(&sched_, group.flow(), &group.tickets.front(), true);
                group.tickets.pop_front();
            });
            ++group.unsent;
        } else if (group.unsent > 0) {
            ++group.requests;
            if (!wfq_sched_send_leased(group.flow(), &small_read)) {
                --group.unsent;
                locked([&] { wfq_sched_submit(&sched_, group.flow(), 0); });
            }
        }
    }

    void run_timer() {
        if (now_ns() >= deadline_) {
            locked([] {});
        }
    }

    std::vector<Group*> readers;
    std::uint64_t takings = 0, locked_ns = 0;

private:
    Group& add(Group& parent, unsigned weight) {
        wfq_group_init(&groups_.emplace_back(), &parent, weight);
        return groups_.back();
    }

    template <typename Report>
    void locked(const Report& report) {
        while (lock_.test_and_set(std::memory_order_acquire)) {
        }
        const std::uint64_t began = now_ns();
        wfq_sched_advance(&sched_, began);
        report();
        __u64 deadline = 0;
        deadline_ = wfq_sched_run(&sched_, &deadline) ? deadline : UINT64_MAX;
        ++takings;
        locked_ns += now_ns() - began;
        lock_.clear(std::memory_order_release);
    }

    std::atomic<std::uint64_t> deadline_{UINT64_MAX};
    std::deque<Group> groups_;
    /// It guards the scheduler, the tickets and the two counts of itself.
    alignas(64) std::atomic_flag lock_;
    wfq_sched sched_{};
};

void report(const Disk& disk, benchmark::State& state) {
    double requests = 0;
    double misplaced = 0;
    for (const Group* group : disk.readers) {
        requests += static_cast<double>(group->requests);
    }
    for (const Group* group : disk.readers) {
        misplaced += std::max(0.0, static_cast<double>(group->requests) / requests - group->due);
    }
    state.counters["requests"] = {requests, benchmark::Counter::kIsRate};
    state.counters["takings_per_request"] = static_cast<double>(disk.takings) / requests;
    state.counters["saturates_at"] = requests * 1e9 / static_cast<double>(disk.locked_ns);
    state.counters["misplaced_percent"] = 100 * misplaced;
}

void enforcing(benchmark::State& state) {
    static std::unique_ptr<Disk> disk;
    if (state.thread_index() == 0) {
        disk = std::make_unique<Disk>(static_cast<int>(state.range(0)));
    }
    // The threads wait for each other at both ends of this loop.
    for ([[maybe_unused]] const auto iteration : state) {
        // Each thread has a run of neighbours, so that it has both weights.
        const int each = group_count / state.threads();
        for (int i = 0; i < each; ++i) {
            disk->step(*disk->readers[state.thread_index() * each + i]);
        }
        disk->run_timer();
    }
    if (state.thread_index() == 0) {
        report(*disk, state);
    }
}

}  // namespace

extern "C" {

void wfq_host_get(wfq_flow* /*flow*/) {}
void wfq_host_put(wfq_flow* /*flow*/) {}
void wfq_host_wake(wfq_flow* /*flow*/) {}
void wfq_host_trace(wfq_sched* /*sched*/, wfq_event /*event*/) {}

wfq_task_state wfq_host_task_state(wfq_group* /*group*/) {
    return WFQ_TASK_OTHER;
}

wfq_ticket* wfq_host_send(wfq_sched* /*sched*/, wfq_flow* flow, wfq_io* io) {
    *io = small_read;
    wfq_ticket& ticket = group_of(flow).tickets.emplace_back();
    ++group_of(flow).unreported;
    return &ticket;
}

bool wfq_host_send_leased(wfq_sched* /*sched*/, wfq_flow* flow) {
    const bool sent = wfq_sched_send_leased(flow, &small_read);
    group_of(flow).unsent += sent ? 1 : 0;
    return sent;
}
}

BENCHMARK(enforcing)->ArgName("depth")->Arg(1)->Arg(32)->ThreadRange(1, 2)->UseRealTime();
BENCHMARK_MAIN();
