// SPDX-License-Identifier: MIT
#include "bench/report/report.hpp"

#include "results/file.hpp"
#include "system/error.hpp"

#include <gmock/gmock.h>

#include <cmath>

namespace wfq::report {
namespace {

using results::Results;
using testing::HasSubstr;
using testing::Not;

/// The target is owed 10 MB/s and the other group 100.
results::Run run_of(const std::string& policy, int repetition, double target, double other) {
    const auto group = [](const char* name, double rate, double due) {
        return results::Group{.name = name,
                              .rate = rate * 1e6,
                              .alone_rate = 2e6 * due,
                              .on_rate = rate * 1e6,
                              .due_rate = 1e6 * due};
    };
    return {.workload = "mix",
            .policy = policy,
            .repetition = repetition,
            .groups = {group("target", target, 10), group("other", other, 100)}};
}

/// Alone, an operation takes 1 ms and the neighbour does 100 a second. Each is owed half.
results::ProgramRun program_run_of(const std::string& policy, double mean_ms, double neighbour) {
    return {.workload = "log/rm",
            .policy = policy,
            .share = 0.5,
            .program = {1000 / mean_ms, mean_ms, mean_ms, 30},
            .program_alone = {1000, 1, 1, 2},
            .neighbour_unit = "entries",
            .neighbour_rate = neighbour,
            .neighbour_alone_rate = 100};
}

Results sample() {
    auto file = results::start("sda");
    file.runs = {run_of("none", 1, 2, 200), run_of("wfq", 1, 10, 120), run_of("wfq", 2, 12, 120)};
    file.unavailable = {{"io.low", "it is gone"}};
    file.cpu_runs = {{"none", 16, 1, 1000, 7000}, {"wfq", 16, 1, 1000, 8500}};
    file.enforcing_runs = {{"none", 256, 1, 1000, 7000, 40}, {"wfq", 256, 1, 1000, 9000, 0.5}};
    file.program_runs = {program_run_of("mq-deadline", 10, 100), program_run_of("wfq", 2, 20)};
    file.experiments = {{"Queues",
                         "Simulated.",
                         {{"policy", "wait"}, {{"fifo", 2.5}}},
                         {{results::ChartKind::line, "Wait", "s", "ms", {}, {{"a", {1}, {2}}}}}}};
    return file;
}

auto fails_with(const char* words) {
    return testing::ThrowsMessage<Error>(HasSubstr(words));
}

TEST(ResultsFile, ReadsWhatItWrote) {
    const auto file = sample();
    EXPECT_EQ(results::parse(results::serialize(file)), file);
}

TEST(ResultsFile, KeepsGaps) {
    auto file = sample();
    file.experiments[0].charts[0].series[0].values[0] = NAN;
    const auto read = results::parse(results::serialize(file));
    EXPECT_TRUE(std::isnan(read.experiments[0].charts[0].series[0].values[0]));
}

TEST(ResultsFile, Version1StaysReadable) {
    const auto file = results::load(WFQ_SOURCE_DIR "/tests/unit/report/version-1.json");
    EXPECT_THAT(terminal({&file, 1}), HasSubstr("a modelled disk"));
}

TEST(ResultsFile, EveryTruncationIsRefused) {
    const auto text = results::serialize(sample());
    for (std::size_t size = 0; size + 1 < text.size(); size += 7) {
        EXPECT_THAT([&] { results::parse(text.substr(0, size)); }, fails_with("truncated")) << size;
    }
}

TEST(ResultsFile, SaysWhatIsWrongWithAForeignOne) {
    const std::vector<std::pair<std::string, const char*>> cases{
        {"policy,rate\n", "not JSON"},
        {R"({"fio version": "3.33"})", "not a wfq results file"},
        {"[1]", "not a wfq results file"},
        {R"({"format": "wfq-results", "version": 2})", "version 2"},
        {R"({"format": "wfq-results", "version": 1})", "damaged"},
        {std::string(100000, '['), "nests deeper"}};
    for (const auto& one : cases) {
        EXPECT_THAT([&] { results::parse(one.first); }, fails_with(one.second));
    }
}

TEST(ResultsFile, RefusesARaggedTable) {
    auto file = sample();
    file.experiments[0].table.rows[0].pop_back();
    EXPECT_THAT([&] { results::serialize(file); }, fails_with("does not match"));
}

TEST(Report, GivesVerdictSpreadAndLosses) {
    const auto file = sample();
    const auto text = markdown({&file, 1});
    EXPECT_THAT(text, HasSubstr("On sda, wfq gave every group its due in 1 of 1 workload"));
    EXPECT_THAT(text, HasSubstr("| mix | ✗ 0.20, 1.10 | ✓ 1.10 ±0.14, 1.15 |"));
    EXPECT_THAT(text, HasSubstr("| mix | total MB/s | none | 202 | 131 | ✗ 0.20 |"));
    EXPECT_THAT(text, HasSubstr("| 16 | 7000 | 8500 (+1500) |"));
    EXPECT_THAT(text, HasSubstr("| 256 | 7000, 40.0 % | 9000 (+2000), 0.5 % |"));
    EXPECT_THAT(text, HasSubstr("io.low is unavailable: it is gone."));
    EXPECT_THAT(text, HasSubstr("| fifo | 2.50 |"));
}

TEST(Report, TheVerdictFavoursNobody) {
    auto file = sample();
    file.runs = {run_of("wfq", 1, 5, 100), run_of("bfq", 1, 10, 100)};
    EXPECT_THAT(terminal({&file, 1}), testing::StartsWith("On sda, bfq gave"));
    file.runs = {run_of("wfq", 1, 5, 100)};
    EXPECT_THAT(terminal({&file, 1}), testing::StartsWith("On sda, no policy gave"));
}

TEST(Report, TheVerdictBreaksTiesByUse) {
    auto file = sample();
    file.runs = {run_of("io.max", 1, 8, 30), run_of("none", 1, 2, 200), run_of("wfq", 1, 10, 100)};
    EXPECT_THAT(markdown({&file, 1}), HasSubstr("; none, the next best,"));
    file.runs.pop_back();
    EXPECT_THAT(markdown({&file, 1}), HasSubstr("io.max came closest"));
}

TEST(Report, EachCellHasTheTargetsWorseP99) {
    auto file = sample();
    file.runs[0].groups[0].latency.p99_us = 2000;
    file.runs[0].groups[0].fio_latency.p99_us = 45000;
    file.runs[1].groups[0].latency.p99_us = 3000;
    EXPECT_THAT(markdown({&file, 1}), HasSubstr("1.10, 45.0 ms | ✓ 1.10 ±0.14, 1.15, 3.00 ms |"));
}

TEST(Report, HarmIsBelowBothTheDueAndTheDefault) {
    auto file = sample();
    file.program_runs = {program_run_of("mq-deadline", 10, 100), program_run_of("bfq", 10.5, 46),
                         program_run_of("io.cost", 12, 100), program_run_of("wfq", 2, 20)};
    const auto text = markdown({&file, 1});
    EXPECT_THAT(text, HasSubstr("On sda, bfq did harm in 0 of 1 case with real programs; io.cost "
                                "in 1 of 1; wfq in 1 of 1."));
    EXPECT_THAT(text, HasSubstr("| log/rm | 1000/s, 1.00 ms, 2.00 ms | 100/s, 10.0 ms, 30.0 ms; "));
    EXPECT_THAT(text, HasSubstr("| ✗ harm to the program: 83.3/s"));
    EXPECT_THAT(text, HasSubstr("| ✗ harm to the neighbour: 500/s, 2.00 ms, 30.0 ms; 0.20 |"));
    file.program_runs.erase(file.program_runs.begin());
    EXPECT_THAT(markdown({&file, 1}), HasSubstr("Harm is not judged"));
}

TEST(Report, ComparesFiles) {
    std::vector files{sample(), sample()};
    files[1].runs = {run_of("none", 1, 1, 100)};
    const auto text = markdown(files);
    EXPECT_THAT(text, HasSubstr("| workload | policy | sda \\#1 | sda \\#2 |"));
    EXPECT_THAT(text, HasSubstr("| ✗ 0.20, 202 | ✗ 0.10, 101 (-50 %) |"));
}

TEST(Report, CsvHasEveryRepetition) {
    const auto file = sample();
    const auto text = csv({&file, 1});
    EXPECT_THAT(text, HasSubstr("\nsda,matrix,mix,wfq,1,target,guarantee,1\n"));
    EXPECT_THAT(text, HasSubstr("\nsda,matrix,mix,wfq,2,target,guarantee,1.2\n"));
    EXPECT_THAT(text, HasSubstr("\nsda,programs,log/rm,wfq,0,neighbour,guarantee,0.4\n"));
    EXPECT_THAT(text, HasSubstr("\nsda,Queues,fifo,,,,wait,2.5\n"));
}

TEST(Report, UsersTextStaysText) {
    auto file = sample();
    const std::string hostile = "=1,\"<b>|\x1b[2J\xff";
    file.label = file.runs[0].workload = file.runs[0].policy = file.experiments[0].title = hostile;
    file.experiments[0].charts[0].series[0].name = file.program_runs[0].neighbour_unit = hostile;
    const Files files{&file, 1};
    for (const auto& text : {terminal(files, true), markdown(files), csv(files), html(files)}) {
        EXPECT_EQ(text.find_first_of("\x1b\xff"), std::string::npos);
    }
    EXPECT_THAT(html(files), Not(HasSubstr("<b>")));
    EXPECT_THAT(markdown(files), HasSubstr(R"(\<b\>\|)"));
    EXPECT_THAT(csv(files), HasSubstr("\n\"'=1,\"\"<b>"));
}

TEST(Report, ThePageNeedsNoOtherFile) {
    const auto file = sample();
    const auto page = html({&file, 1});
    EXPECT_THAT(page, HasSubstr("Chart.js v"));
    EXPECT_THAT(page, Not(testing::AnyOf(HasSubstr(" src="), HasSubstr("<link"))));
}

}  // namespace
}  // namespace wfq::report
