// SPDX-License-Identifier: MIT
#include "bench/run/bench.hpp"

#include "bench/report/report.hpp"
#include "cli/command.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <memory>

namespace wfq::cli {
namespace {

using namespace std::chrono_literals;

/// Those with units or defaults that depend on others stay text until the command runs.
struct BenchOptions {
    bench::Settings settings;
    std::string duration;
    std::string warmup;
    std::string settle;
    std::string file_size;
    std::vector<std::string> weights;
    std::vector<std::string> limits;
    std::vector<std::string> tunables;
    int repetitions = 0;
    bool quick = false;
    bool dry_run = false;
    bool restore = false;
};

Duration time_option(const char* name, const std::string& text, Duration least) {
    const auto time = parse_duration(text);
    if (time < least || time > 1h) {
        throw Error(fmt::format("{} {} is out of range", name, text),
                    fmt::format("give from {} to an hour", to_string(least)));
    }
    return time;
}

void read_times(const BenchOptions& options, bench::Settings& settings) {
    if (options.quick) {
        settings.repetitions = 1;
        settings.duration = 1500ms;
        settings.warmup = 500ms;
    }
    if (options.repetitions != 0) {
        settings.repetitions = options.repetitions;
    }
    if (!options.duration.empty()) {
        settings.duration = time_option("--duration", options.duration, 50ms);
    }
    if (!options.warmup.empty()) {
        settings.warmup = time_option("--warmup", options.warmup, 0s);
    }
    if (!options.settle.empty()) {
        settings.settle = time_option("--settle", options.settle, 0s);
    }
}

bench::Settings settings_of(const BenchOptions& options) {
    auto settings = options.settings;
    read_times(options, settings);
    if (!options.file_size.empty()) {
        settings.file_size = parse_bytes(options.file_size);
    }
    for (std::size_t role = 0; role < options.weights.size(); ++role) {
        settings.weights.at(role) = parse_weight(options.weights[role]);
    }
    for (std::size_t role = 0; role < options.limits.size(); ++role) {
        settings.limits.at(role) = parse_rate(options.limits[role]);
        if (settings.limits.at(role) < Rate{1e5}) {
            throw Error(fmt::format("the limit {} is under 100 kB/s", options.limits[role]),
                        "give it a unit, as in 10MB/s");
        }
    }
    for (const auto& tunable : options.tunables) {
        const auto end = tunable.find_first_not_of("abcdefghijklmnopqrstuvwxyz_");
        if (end == 0 || end == std::string::npos || tunable[end] != '=') {
            throw Error(fmt::format("--tune cannot take '{}'", tunable),
                        "write NAME=VALUE, as in cost=bytes");
        }
        settings.tunables[tunable.substr(0, end)] = tunable.substr(end + 1);
    }
    return settings;
}

void run_bench(const BenchOptions& options) {
    const auto say_to = [](std::FILE* stream) {
        return [stream](const std::string& line) { fmt::print(stream, "{}\n", printable(line)); };
    };
    if (options.restore) {
        fmt::print("{}\n", bench::restore_after_kill() ? "Restored what a killed run had changed."
                                                       : "There is nothing to restore.");
    } else if (options.dry_run) {
        bench::dry_run(settings_of(options), say_to(stdout));
    } else {
        const auto file = bench::run(settings_of(options), say_to(stderr));
        fmt::print("\n{}\nFor the charts: wfqctl report {} -o report.html\n",
                   report::terminal({&file.results, 1}), printable(shell_word(file.path.string())));
    }
}

void add_place_options(CLI::App& group, BenchOptions& options) {
    auto& settings = options.settings;
    group.add_option("--dir", settings.dir, "Work in files of its own, below this folder");
    group.add_option("--device", settings.device, "Only read this block device");
    group.add_option("--overwrite", settings.overwrite,
                     "Name the device again to let writers destroy its data");
    group.add_option("--file-size", options.file_size,
                     "Of each job's file (1GiB; down to 128MiB if space is short)");
}

void add_workload_options(CLI::App& group, BenchOptions& options) {
    auto& settings = options.settings;
    const auto list = [&](const char* name, auto& values, const char* help) {
        return group.add_option(name, values, help)->delimiter(',');
    };
    list("--experiments", settings.experiments, "All; only the matrix if workloads are chosen")
        ->check(CLI::IsMember({"matrix", "shares", "cpu"}));
    list("--policies", settings.policies,
         "Among none, mq-deadline, kyber, bfq, io.max, io.low, io.latency, io.cost, "
         "io.cost-measured and wfq (all)");
    list("--workloads", settings.workloads,
         "Targets (random, sequential), crowds (sequential-readers, sequential-writers, "
         "mixed-readers, mixed-writers, random-readers, sporadic) or TARGET/CROWD (all)");
    group.add_option("--jobs", settings.job_files, "Your own fio job files, one workload each");
    list("--weights", options.weights,
         "Of the target, an interferer, an inactive one (300,100,200)")
        ->expected(1, 3);
    list("--limits", options.limits, "The same for io.max (10MB/s,15MB/s,25MB/s)")->expected(1, 3);
    group.add_option("--interferers", settings.interferers, "How many are active (4)")
        ->check(CLI::Range(0, 63));
    group.add_option("--inactive", settings.inactive, "How many do no I/O (5)")
        ->check(CLI::Range(0, 1000));
    list("--groups", settings.cpu_groups, "Numbers of groups for the CPU cost (1,16,256)")
        ->check(CLI::Range(1, 1000));
    group.add_option("--tune", options.tunables, "Set a tunable of wfq, as NAME=VALUE");
}

void add_time_options(CLI::App& group, BenchOptions& options) {
    group.add_flag("--quick", options.quick, "One repetition, of 1.5s after 0.5s");
    group.add_option("--repetitions", options.repetitions, "Of every cell (10)")
        ->check(CLI::Range(1, 100));
    group.add_option("--duration", options.duration, "Measured in each cell (5s)");
    group.add_option("--warmup", options.warmup, "Before that, unmeasured (1s)");
    group.add_option("--settle", options.settle,
                     "More, when wfq or io.cost meets a new kind of job (2s; 10s if it rotates)");
    group.add_option("--seed", options.settings.seed, "For offsets and on and off times (1)");
}

const Commands bench_command([](CLI::App& app) {
    auto options = std::make_shared<BenchOptions>();
    auto& settings = options->settings;
    auto* command = app.add_subcommand("run", "Compare wfq with its rivals on a disk, using fio");
    add_place_options(*command->add_option_group("Where"), *options);
    add_workload_options(*command->add_option_group("What"), *options);
    add_time_options(*command->add_option_group("How long"), *options);
    command->add_option("-o,--output", settings.output,
                        "The results (wfq-bench.json); an unfinished run in it is resumed");
    command->add_flag("--replace", settings.replace, "Start afresh, even if that file exists");
    command->add_option("--label", settings.label, "Names the run in reports (the disk's name)");
    auto* dry_run = command->add_flag("--dry-run", options->dry_run, "Print what would change");
    command->add_flag("--restore", options->restore, "Only undo what a killed run left changed")
        ->excludes(dry_run);
    command->footer(R"(Examples:
  wfqctl bench --dir /srv --dry-run
  wfqctl bench --dir /srv --quick
  wfqctl bench --device /dev/sdb --policies none,bfq,wfq --workloads random
  wfqctl bench --dir /srv --jobs database.fio --repetitions 3 -o database.json)");
    command->callback([options] { run_bench(*options); });
});

}  // namespace
}  // namespace wfq::cli
