// SPDX-License-Identifier: MIT
// The CPU time of a request through libwfq's C interface, and whether memory stays flat.
// Fails if a figure misses its target.
#include <wfq/wfq.h>

#include <benchmark/benchmark.h>
#include <malloc.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <thread>
#include <vector>

namespace {

/// A server that always has `backlog` requests of 4 KiB to 1 MiB: whichever thread ends one
/// submits another to the same set. Weights run from 256 KiB to 1 MiB, so sets often skip rounds.
class BusyServer {
public:
    BusyServer(const char* policy, std::uint32_t sets, std::uint32_t backlog) {
        std::mt19937 random(1);
        for (std::uint32_t& length : lengths_) {
            length = 4096U << random() % 9;
        }
        wfq_config config{};
        config.size = sizeof config;
        config.policy = policy;
        config.sets = sets;
        config.grant = &BusyServer::granted;
        config.context = this;
        if (wfq_create(&config, &scheduler_) != 0) {
            throw std::runtime_error(wfq_last_error());
        }
        wfq_set_max_in_flight(scheduler_, 0);
        for (std::uint32_t set = 0; set < sets; ++set) {
            wfq_set_weight(scheduler_, set, (set % 4 + 1) << 18U);
        }
        for (std::uint32_t index = 0; index < backlog; ++index) {
            submit(index % sets, index);
        }
        wfq_set_max_in_flight(scheduler_, in_flight);
    }
    BusyServer(const BusyServer&) = delete;
    BusyServer& operator=(const BusyServer&) = delete;
    ~BusyServer() { wfq_destroy(scheduler_); }

    void serve_one() {
        for (std::uint64_t index = taken_;;) {
            if (index == given_.load(std::memory_order_acquire)) {
                std::this_thread::yield();
                index = taken_;
                continue;
            }
            const Granted& slot = granted_[index % granted_.size()];
            const wfq_ticket ticket = slot.ticket.load(std::memory_order_relaxed);
            const std::uint32_t set = slot.set.load(std::memory_order_relaxed);
            if (taken_.compare_exchange_weak(index, index + 1)) {
                submit(set, index);
                wfq_complete(scheduler_, ticket);
                return;
            }
        }
    }

private:
    static constexpr std::uint32_t in_flight = 32;
    struct Granted {
        std::atomic<wfq_ticket> ticket;
        std::atomic<std::uint32_t> set;
    };

    static void granted(void* context, wfq_ticket ticket, const wfq_request* request) {
        auto& server = *static_cast<BusyServer*>(context);
        const std::uint64_t index = server.given_.load(std::memory_order_relaxed);
        Granted& slot = server.granted_[index % server.granted_.size()];
        slot.ticket.store(ticket, std::memory_order_relaxed);
        slot.set.store(request->set, std::memory_order_relaxed);
        server.given_.store(index + 1, std::memory_order_release);
    }

    void submit(std::uint32_t set, std::uint64_t number) {
        wfq_request request{};
        request.file = request.set = set;
        request.offset = number << 20U;
        request.length = lengths_[number % lengths_.size()];
        wfq_submit(scheduler_, &request, nullptr);
    }

    wfq_scheduler* scheduler_ = nullptr;
    std::array<std::uint32_t, 16381> lengths_{};
    std::array<Granted, 128> granted_{};
    std::atomic<std::uint64_t> given_ = 0;
    std::atomic<std::uint64_t> taken_ = 0;
};

constexpr std::array thread_counts{1, 2, 4, 8, 16};

void add_case(const std::string& name, const char* policy, std::uint32_t sets) {
    const auto server = std::make_shared<BusyServer>(policy, sets, 20'000);
    auto* const added = benchmark::RegisterBenchmark(name.c_str(), [server](auto& state) {
        for (auto _ : state) {
            server->serve_one();
        }
    });
    added->MinTime(0.05)->Repetitions(15)->ReportAggregatesOnly();
    for (const int threads : thread_counts) {
        added->Threads(threads);
    }
}

class Medians final : public benchmark::BenchmarkReporter {
public:
    bool ReportContext(const Context& /*context*/) override { return true; }
    void ReportRuns(const std::vector<Run>& runs) override {
        for (const Run& run : runs) {
            if (run.aggregate_name == "median") {
                nanoseconds[run.threads][run.run_name.function_name] = run.GetAdjustedCPUTime();
            }
        }
    }
    std::map<std::int64_t, std::map<std::string, double>> nanoseconds;
};

bool costs_meet_targets() {
    add_case("fifo", "fifo", 4);
    add_case("wfq", "wfq", 4);
    add_case("many", "wfq", 10'000);
    Medians medians;
    benchmark::RunSpecifiedBenchmarks(&medians);
    bool met = true;
    std::puts(R"(# Results: libwfq

`make bench-libwfq` writes this page. The figures are the CPU time of one submit, grant and
completion, with the benchmark's own hand-over, as medians of 15. 20,000 requests of 4 KiB to 1 MiB
are outstanding, and weights are 256 KiB to 1 MiB. Threads that share a core do not show the cost of
the scheduler's one lock between cores.
)");
    const benchmark::CPUInfo& cpu = benchmark::CPUInfo::Get();
    std::printf("The machine had %d CPUs of %.1f GHz.\n\n", cpu.num_cpus,
                cpu.cycles_per_second / 1e9);
    std::puts(
        "| threads | `fifo` | `wfq`, 4 sets | over `fifo` (at most 1.2) | `wfq`, 10,000 sets | "
        "over 4 sets (at most 2) |\n|---|--:|--:|--:|--:|--:|");
    for (auto& [threads, cost] : medians.nanoseconds) {
        const double over_fifo = cost["wfq"] / cost["fifo"];
        const double over_few = cost["many"] / cost["wfq"];
        std::printf("| %ld | %.0f ns | %.0f ns | %.2f | %.0f ns | %.2f |\n", threads, cost["fifo"],
                    cost["wfq"], over_fifo, cost["many"], over_few);
        met = met && over_fifo <= 1.2 && over_few <= 2;
    }
    return met;
}

bool memory_is_flat(const char* policy) {
    const auto heap = [] { return static_cast<long>(mallinfo2().uordblks + mallinfo2().hblkhd); };
    BusyServer server(policy, 4, 40);
    const auto serve = [&](int requests) {
        while (requests-- > 0) {
            server.serve_one();
        }
    };
    serve(100'000);
    const long before = heap();
    serve(10'000'000);
    const long growth = heap() - before;
    std::printf("| `%s` | %ld bytes |\n", policy, growth);
    return growth <= 4096;
}

}  // namespace

int main(int argc, char** argv) {
    std::vector<char*> arguments(argv, argv + argc);
    std::string interleave = "--benchmark_enable_random_interleaving";
    arguments.insert(arguments.begin() + 1, interleave.data());
    ++argc;
    benchmark::Initialize(&argc, arguments.data());
    // The C library takes cheaper locks until a program has had a second thread.
    std::thread([] {}).join();
    bool met = costs_meet_targets();
    std::puts("\n| policy | growth of the heap over ten million requests |\n|---|--:|");
    for (std::size_t index = 0; wfq_policy_name(index) != nullptr; ++index) {
        met = memory_is_flat(wfq_policy_name(index)) && met;
    }
    std::puts(met ? "\nEvery target is met." : "\nA target is missed.");
    return met ? 0 : 1;
}
