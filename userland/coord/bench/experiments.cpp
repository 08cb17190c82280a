// SPDX-License-Identifier: MIT
#include "coord/bench/experiments.hpp"

#include "system/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace wfq::coord::bench {
namespace {

constexpr Bytes mebibyte{1U << 20U};

Bytes whole_blocks(std::uint64_t bytes, Bytes block) {
    return {std::max<std::uint64_t>(bytes / block.count, 1) * block.count};
}

std::string block_name(Bytes block) {
    return block.count % mebibyte.count == 0 ? fmt::format("{} MiB", block.count >> 20U)
                                             : fmt::format("{:g} KiB", block.count / 1024.0);
}

/// A bar for each of the table's `count` columns of figures, after the one that names the rows.
results::Chart bars(const results::Table& table, std::size_t count, const std::string& y_label) {
    results::Chart chart{.title = y_label, .x_label = table.columns.front(), .y_label = y_label};
    for (std::size_t column = 1; column <= count; ++column) {
        chart.series.push_back({table.columns.at(column), {}});
    }
    for (const auto& row : table.rows) {
        chart.categories.push_back(std::get<std::string>(row.front()));
        for (std::size_t column = 1; column <= count; ++column) {
            chart.series[column - 1].values.push_back(std::get<double>(row.at(column)));
        }
    }
    return chart;
}

struct Finish {
    double first;
    double last;
};

/// When the jobs finish, in seconds, for each block size.
std::vector<Finish> sweep(Crowd& crowd, std::size_t jobs, const Options& options, bool collective) {
    // Untimed: MPI loads its I/O components at their first use.
    crowd.run(std::vector<std::optional<Task>>(jobs, Task{mebibyte, mebibyte, collective}));
    std::vector<Finish> finishes;
    for (const Bytes block : options.blocks) {
        const Task task{block, whole_blocks(options.size.count / jobs, block), collective};
        const auto outcomes = crowd.run(std::vector<std::optional<Task>>(jobs, task));
        const auto [first, last] = std::ranges::minmax(outcomes, {}, &Outcome::elapsed);
        finishes.push_back({to_seconds(first.elapsed), to_seconds(last.elapsed)});
    }
    return finishes;
}

Finding strided(Testbed& testbed, const std::string& title, const std::vector<int>& ranks) {
    const Options& options = testbed.options();
    std::vector<Member> members(ranks.size());
    std::ranges::transform(ranks, members.begin(), [&](int count) {
        return Member{count, {options.size.count / ranks.size()}};
    });
    std::optional<Crowd> crowd(std::in_place, testbed, members, std::nullopt);
    const auto posix = sweep(*crowd, ranks.size(), options, false);
    const auto collective = sweep(*crowd, ranks.size(), options, true);
    crowd.emplace(testbed, members, options.rules);
    const auto coordinated = sweep(*crowd, ranks.size(), options, false);

    Finding finding;
    results::Table table{{"block", "POSIX", "MPI-IO", "coordinated", "speed-up", "spread %"}, {}};
    double worst = 0;
    for (std::size_t row = 0; row < options.blocks.size(); ++row) {
        const double speed_up = posix[row].last / coordinated[row].last;
        const double spread = 100 * (coordinated[row].last / coordinated[row].first - 1);
        table.rows.push_back({block_name(options.blocks[row]), posix[row].last,
                              collective[row].last, coordinated[row].last, speed_up, spread});
        worst = std::max(worst, 1 / speed_up);
        if (ranks.size() == 2 && options.blocks[row].count == 4 * mebibyte.count) {
            finding.targets = {{title + " at 4 MiB: speed-up over POSIX", speed_up, 1.5, true},
                               {title + " at 4 MiB: spread %", spread, 10, false}};
        }
    }
    finding.targets.push_back({title + ": worst time over POSIX's", worst, 1.1, false});
    finding.experiment = {
        title,
        fmt::format("Jobs of {} MPI ranks read {} between them in strided blocks, each job its own "
                    "file. Seconds until the last job ends, from one run; the speed-up is over "
                    "POSIX, and the spread is how much longer the last coordinated job took than "
                    "the first. Policy {}.",
                    fmt::join(ranks, "/"), to_string(options.size), options.rules.policy),
        table,
        {bars(table, 3, "seconds")}};
    return finding;
}

struct Variant {
    std::string name;
    Rules rules;
};

Finding compare(Testbed& testbed, const std::string& title, const std::vector<Variant>& variants) {
    const Options& options = testbed.options();
    results::Table table{{"rules"}, {}};
    for (const char* job : {"last", "first"}) {
        for (const Bytes block : options.blocks) {
            table.columns.push_back(fmt::format("{}, {}", block_name(block), job));
        }
    }
    for (const Variant& variant : variants) {
        Crowd crowd(testbed, std::vector<Member>(2, {4, {options.size.count / 2}}), variant.rules);
        const auto finishes = sweep(crowd, 2, options, false);
        auto& row = table.rows.emplace_back(1, variant.name);
        for (const auto job : {&Finish::last, &Finish::first}) {
            for (const Finish& finish : finishes) {
                row.emplace_back(finish.*job);
            }
        }
    }
    return {{title,
             fmt::format("Two coordinated jobs of 4 MPI ranks read {} between them in strided "
                         "blocks, each job its own file. Seconds until the last job ends, and "
                         "until the first does, from one run.",
                         to_string(options.size)),
             table,
             {bars(table, options.blocks.size(), "seconds")}},
            {}};
}

Finding policies(Testbed& testbed) {
    const Rules& given = testbed.options().rules;
    std::vector<Variant> variants;
    for (const char* policy : sched::policy_names()) {
        variants.emplace_back(Variant{policy, given}).rules.policy = policy;
    }
    variants.emplace_back(Variant{given.policy + ", prediction mode", given}).rules.predict = true;
    return compare(testbed, "Policies and modes", variants);
}

Finding depths(Testbed& testbed) {
    std::vector<Variant> variants;
    for (const std::uint32_t depth : {1, 2, 4, 8}) {
        variants.emplace_back(Variant{fmt::format("depth {}", depth), testbed.options().rules})
            .rules.depth = depth;
    }
    return compare(testbed, "Depths", variants);
}

Finding weights(Testbed& testbed) {
    const Options& options = testbed.options();
    Crowd crowd(testbed, {{4, options.size, Weight(1)}, {4, options.size, Weight(3)}},
                options.rules);
    results::Table table{{"block", "weight 1", "weight 3", "total MB/s"}, {}};
    double worst = 0;
    for (const Bytes block : options.blocks) {
        // Both must still be reading at the end: stop when one alone would have finished.
        const Duration quarter = crowd.run({Task{block, {options.size.count / 4}}}).front().elapsed;
        const Task task{.block = block, .bytes = options.size, .stop_after = 4 * quarter};
        const auto outcomes = crowd.run({task, task});
        const Bytes total = outcomes[0].bytes + outcomes[1].bytes;
        const double light = 100.0 * outcomes[0].bytes.count / total.count;
        const Rate rate = total / std::max(outcomes[0].elapsed, outcomes[1].elapsed);
        table.rows.push_back({block_name(block), light, 100 - light, rate.bytes_per_second / 1e6});
        worst = std::max(worst, std::abs(light - 25));
    }
    return {{"Weights 1 and 3",
             "Two jobs of 4 MPI ranks read strided blocks for the same time. Each one's percentage "
             "of the bytes. Policy " +
                 options.rules.policy + ".",
             table,
             {bars(table, 2, "% of bytes")}},
            {{"Weights 1 and 3: worst error in points", worst, 3, false}}};
}

/// Two jobs of short cycles and two whose cycles are ten times as long, which puts them in
/// neighbouring sets. Each would do I/O for a quarter of its time, so together they fill the disk.
Finding periodic(Testbed& testbed) {
    const Options& options = testbed.options();
    const Bytes file{options.size.count / 2};
    std::vector<Member> members(4, {2, file});
    Rules rules = options.rules;
    rules.policy = "wfq";
    std::optional<Crowd> crowd(std::in_place, testbed, members, rules);
    const Duration whole_file = crowd->run({Task{mebibyte, file}}).front().elapsed;
    std::vector<std::optional<Task>> tasks;
    std::vector<Duration> alone;
    for (const int cycles : {2, 20}) {
        const Task task{mebibyte, {file.count / cycles}, false, cycles, 3 * whole_file / cycles};
        alone.insert(alone.end(), 2, crowd->run({task}).front().elapsed);
        tasks.insert(tasks.end(), 2, task);
    }
    for (std::size_t job = 0; job < members.size(); ++job) {
        members[job].period = 4 * whole_file / tasks[job]->cycles;
    }

    results::Table table{{"sharing", "mean", "long cycles", "short cycles"}, {}};
    const auto measure = [&](const std::string& name) {
        const auto outcomes = crowd->run(tasks);
        const auto pair = [&](std::size_t first) {
            return to_seconds(outcomes[first].elapsed + outcomes[first + 1].elapsed) /
                   to_seconds(2 * alone[first]);
        };
        const double mean = (pair(0) + pair(2)) / 2;
        table.rows.push_back({name, mean, pair(0), pair(2)});
        return mean;
    };
    const double equal = measure("wfq, equal weights");
    rules.policy = "sets";
    crowd.emplace(testbed, members, rules);
    const double sets = measure("sets");
    crowd.emplace(testbed, members, std::nullopt);
    measure("no coordinator");
    return {{"Periodic jobs",
             fmt::format("Four jobs of 2 MPI ranks alternate sleeping and reading, two in cycles "
                         "of {} and two in cycles of {}. A slowdown is a job's time over its time "
                         "alone under the coordinator.",
                         to_string(members.front().period), to_string(members.back().period)),
             table,
             {bars(table, 3, "slowdown")}},
            {{"Periodic jobs: mean slowdown, sets over equal sharing", sets / equal, 0.99, false}}};
}

}  // namespace

const std::vector<Trial>& trials() {
    static const std::vector<Trial> all{
        {"one", [](Testbed& testbed) { return strided(testbed, "One job", {8}); }},
        {"two",
         [](Testbed& testbed) {
             return strided(testbed, "Two jobs", {4, 4});
         }},
        {"five",
         [](Testbed& testbed) {
             return strided(testbed, "Five jobs", {6, 4, 2, 2, 2});
         }},
        {"weights", weights},
        {"periodic", periodic},
        {"policies", policies, false},
        {"depths", depths, false}};
    return all;
}

results::Experiment summarise(const std::vector<Target>& targets) {
    results::Table table{{"figure", "measured", "target", "verdict"}, {}};
    for (const Target& target : targets) {
        table.rows.push_back(
            {target.what, target.measured,
             fmt::format("at {} {:g}", target.is_least ? "least" : "most", target.bound),
             target.is_met() ? "met" : "missed"});
    }
    return {"The coordinator's targets", "The targets are set for a server with a rotating disk.",
            table};
}

std::string to_text(const results::Experiment& experiment) {
    std::vector<Table::Column> columns;
    for (const std::string& title : experiment.table.columns) {
        columns.push_back({title, columns.empty() ? Table::Align::left : Table::Align::right});
    }
    Table table(columns);
    for (const auto& row : experiment.table.rows) {
        std::vector<std::string> cells(row.size());
        std::ranges::transform(row, cells.begin(), [](const results::Value& value) {
            const double* const figure = std::get_if<double>(&value);
            return figure != nullptr ? fmt::format("{:.2f}", *figure)
                                     : std::get<std::string>(value);
        });
        table.add(cells);
    }
    return experiment.title + "\n" + table.text() + "\n";
}

}  // namespace wfq::coord::bench
