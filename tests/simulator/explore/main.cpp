// SPDX-License-Identifier: MIT
// Searches random cases for ones in which the core breaks its promise, and replays them.
#include "simulator/random_case.hpp"

#include <fmt/core.h>
#include <CLI/CLI.hpp>

#include <algorithm>
#include <map>

namespace wfq::simulator {
namespace {

constexpr double pass_mark = 0.85, floor_mark = 0.6;

std::string describe(const Job& job) {
    std::string text = fmt::format("{} {} {} KiB x{}", job.sequential ? "sequential" : "random",
                                   job.lane == WFQ_LANE_WRITEBACK ? "writeback"
                                   : job.op == WFQ_OP_READ        ? "read"
                                                                  : "write",
                                   job.bytes / kib, job.depth);
    if (job.think_ns != Job{}.think_ns) {
        text += fmt::format(", thinks {} us", job.think_ns / us);
    }
    if (job.burst != 0) {
        text += fmt::format(", after {}{} rests {} ms", job.burst,
                            job.flushes ? " flushes and" : "", job.rest_ns / ms);
    }
    return text;
}

void print_event(const Simulation& simulation, wfq_event event) {
    const wfq_sched& sched = simulation.sched;
    const wfq_flow* holder = sched.turn.holder;
    const double now_ms = static_cast<double>(simulation.elapsed_ns()) / ms;
    if (event == WFQ_EVENT_MODE) {
        fmt::print("{:9.1f} {}\n", now_ms, sched.overlap.failed ? "turns" : "overlap");
    } else if (event != WFQ_EVENT_HOLD) {
        fmt::print("{:9.1f} {} weight={} ms={} sent_ms={} price_us={} depth={} lag_us={}{}\n",
                   now_ms, event == WFQ_EVENT_TURN ? "turn" : "  price",
                   wfq_group_of_flow(holder)->whole.entity.weight,
                   (sched.now - sched.turn.began) / ms, sched.turn.sent_ns / ms,
                   holder->price_ns / us, sched.turn.depth / WFQ_DEPTH_ONE,
                   holder->due.lag_ns / 1000, sched.turn.wants_sample ? " wants a sample" : "");
    }
}

void replay(const Case& chosen, bool trace) {
    const Score result = score(chosen.disk, chosen.members, [trace](Simulation& simulation) {
        if (trace) {
            simulation.on_trace = [&simulation](wfq_event event) {
                print_event(simulation, event);
            };
        }
    });
    fmt::print("{}: use {:.2f}\n", chosen.disk.name, result.use);
    for (std::size_t i = 0; i < chosen.members.size(); ++i) {
        fmt::print("  guarantee {:5.2f}  longest wait {:5.0f} ms  weight {:3}  {}\n",
                   result.guarantees[i], result.longest_waits_ms[i], chosen.members[i].weight,
                   describe(chosen.members[i].job));
    }
}

void print_matrix(const std::vector<std::string>& names) {
    fmt::print("{:30}", "worst guarantee, use");
    for (const auto& name : names) {
        fmt::print("{:>12}", name);
    }
    for (const Mix& mix : standard_mixes()) {
        fmt::print("\n{:30}", mix.name);
        for (const auto& name : names) {
            const Score result = score(disk_named(name), mix.members);
            fmt::print("  {:4.2f}, {:4.2f}", result.worst_guarantee, result.use);
        }
    }
    fmt::print("\n");
}

/// What each disk does for one job, with no scheduler.
void print_disks() {
    const Job synced{WFQ_OP_WRITE, false, 4 * kib, 1, 15 * us, WFQ_LANE_SYNC, 1, true};
    fmt::print(
        "| disk | 4 KiB reads a second | at depth 32 | synced writes | read MB/s | write MB/s |\n"
        "|---|--:|--:|--:|--:|--:|\n");
    for (const Disk& disk : disks()) {
        const auto iops = [&disk](const Job& job) {
            return alone_mbps(disk, job) * 1e6 / job.bytes;
        };
        fmt::print("| `{}` | {:.0f} | {:.0f} | {:.0f} | {:.0f} | {:.0f} |\n", disk.name,
                   iops(random_reader), iops({WFQ_OP_READ, false, 4 * kib, 32}), iops(synced),
                   alone_mbps(disk, {WFQ_OP_READ, true, 128 * kib, 32}),
                   alone_mbps(disk, sequential_writer));
    }
}

struct Tally {
    unsigned cases = 0, passed = 0, below_floor = 0;

    void add(double guarantee) {
        ++cases;
        passed += guarantee >= pass_mark ? 1 : 0;
        below_floor += guarantee < floor_mark ? 1 : 0;
    }

    void print(const std::string& name) const {
        fmt::print("| {} | {} | {:.1f} % | {} |\n", name, cases, 100.0 * passed / cases,
                   below_floor);
    }
};

void explore(std::uint64_t first_seed, unsigned cases, unsigned worst) {
    std::multimap<double, std::string> lines;
    std::map<std::string, Tally> families;
    Tally all;
    for (std::uint64_t seed = first_seed; seed < first_seed + cases; ++seed) {
        const Case chosen = random_case(seed);
        const Score result = score(chosen.disk, chosen.members);
        const auto victim = std::ranges::min_element(result.guarantees) - result.guarantees.begin();
        families[chosen.disk.name].add(result.worst_guarantee);
        all.add(result.worst_guarantee);
        lines.emplace(
            result.worst_guarantee,
            fmt::format("--replay {:<10} {:10} {:2} groups, use {:.2f}: {}", seed, chosen.disk.name,
                        chosen.members.size(), result.use, describe(chosen.members[victim].job)));
    }
    fmt::print(
        "Seeds {} to {}:\n\n| disks like | cases | worst guarantee {} or more | under {} |\n"
        "|---|--:|--:|--:|\n",
        first_seed, first_seed + cases - 1, pass_mark, floor_mark);
    for (const auto& [name, tally] : families) {
        tally.print(name);
    }
    all.print("all");
    for (auto line = lines.begin(); line != lines.end() && worst-- > 0; ++line) {
        fmt::print("{}{:.2f} {}\n", line == lines.begin() ? "\n" : "", line->first, line->second);
    }
}

int run(int argc, char** argv) {
    CLI::App app{"Runs wfq's core on simulated disks."};
    std::uint64_t seed = std::random_device()();
    std::uint64_t replayed = 0;
    unsigned cases = 1000;
    unsigned worst = 10;
    std::vector<std::string> names;
    std::string mix_name;
    bool trace = false;
    bool alone = false;
    app.add_option("--seed", seed, "Of the first case; by default a fresh one");
    app.add_option("--cases", cases, "How many to run")->check(CLI::PositiveNumber);
    app.add_option("--worst", worst, "How many of the worst to list");
    auto* replays = app.add_option("--replay", replayed, "Show the case of this seed");
    auto* on_disks = app.add_option("--disk", names, "Run the standard mixes on these disks");
    app.add_option("--mix", mix_name, "Show only this standard mix")->needs(on_disks);
    app.add_flag("--trace", trace, "With --replay or --mix, show each turn and price");
    app.add_flag("--alone", alone, "Show what each disk does with no scheduler");
    CLI11_PARSE(app, argc, argv);
    if (alone) {
        print_disks();
    } else if (*replays) {
        replay(random_case(replayed), trace);
    } else if (!mix_name.empty()) {
        const auto mix = std::ranges::find(standard_mixes(), mix_name, &Mix::name);
        if (mix == standard_mixes().end()) {
            throw std::invalid_argument("no mix is called " + mix_name + "; --disk lists them");
        }
        replay({disk_named(names.front()), mix->members}, trace);
    } else if (!names.empty()) {
        print_matrix(names);
    } else {
        explore(seed, cases, worst);
    }
    return 0;
}

}  // namespace
}  // namespace wfq::simulator

int main(int argc, char** argv) {
    try {
        return wfq::simulator::run(argc, argv);
    } catch (const std::exception& error) {
        fmt::print(stderr, "explore: {}\n", error.what());
        return 1;
    }
}
