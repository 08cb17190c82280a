// SPDX-License-Identifier: MIT
#include "bench/run/scoring.hpp"

#include "bench/load/postgres.hpp"
#include "bench/run/cpu_cost.hpp"
#include "results/scores.hpp"

#include <gmock/gmock.h>

namespace wfq::bench {
namespace {

using testing::ElementsAre;

/// Direct readers of weights 300 and 100.
Trial pair_of_readers(Schedule schedule) {
    return {{{"heavy", {{"direct", "1"}}, Weight(300)}, {"light", {{"direct", "1"}}, Weight(100)}},
            {},
            {},
            std::move(schedule)};
}

/// Slices of a second, with which fio and the disk agree.
Observation seen_as(const std::vector<std::vector<double>>& bytes) {
    Observation seen{.seconds = static_cast<double>(bytes.size())};
    seen.jobs.resize(bytes[0].size());
    for (const auto& slice : bytes) {
        seen.slices.push_back({1, slice});
        for (std::size_t job = 0; job < slice.size(); ++job) {
            auto& totals = seen.jobs[job];
            totals.fio.bytes = totals.bytes += slice[job];
            totals.fio.requests = totals.requests = totals.bytes / 4096;
            seen.disk_bytes += slice[job];
        }
    }
    return seen;
}

TEST(Scoring, AGuaranteeIsThroughputOverShareTimesAlone) {
    const auto run =
        score_run(pair_of_readers({{true, true}}), seen_as({{15, 50}}), std::array{20.0, 400.0});
    EXPECT_DOUBLE_EQ(results::guarantee(run.groups[0]), 1);
    EXPECT_DOUBLE_EQ(results::worst_guarantee(run), 0.5);
    EXPECT_DOUBLE_EQ(results::use(run), 0.75 + 0.125);
}

TEST(Scoring, ASporadicJobIsJudgedOnlyWhileOn) {
    const auto run = score_run(pair_of_readers({{true, true}, {true, false}}),
                               seen_as({{75, 25}, {100, 0}}), std::array{100.0, 100.0});
    EXPECT_DOUBLE_EQ(results::guarantee(run.groups[0]), 1);
    EXPECT_DOUBLE_EQ(results::guarantee(run.groups[1]), 1);
    EXPECT_DOUBLE_EQ(run.groups[1].rate, 12.5);
}

TEST(Scoring, AWriterHoldsItsWeightWhileItsWritebackDrains) {
    auto trial = pair_of_readers({{true, false}});
    trial.jobs[1].options = {{"rw", "write"}};
    const auto run = score_run(trial, seen_as({{75, 25}}), std::array{100.0, 100.0});
    EXPECT_DOUBLE_EQ(results::worst_guarantee(run), 1);
}

TEST(Scoring, EachDoubtHasItsFlag) {
    const auto flags_after = [](void (*spoil)(Observation&)) {
        auto seen = seen_as({{1e8, 1e8}});
        seen.cpus = 4;
        spoil(seen);
        return flags_for(pair_of_readers({{true, true}}), seen);
    };
    EXPECT_THAT(flags_after([](auto&) {}), testing::IsEmpty());
    EXPECT_THAT(flags_after([](auto& seen) { seen.busy_seconds = 3.9; }),
                ElementsAre("cpu-limited"));
    EXPECT_THAT(flags_after([](auto& seen) { seen.jobs[1].cpu_seconds = 1; }),
                ElementsAre("cpu-limited"));
    EXPECT_THAT(flags_after([](auto& seen) { seen.jobs[0].fio.bytes = 9e8; }),
                ElementsAre("missed-disk"));
    EXPECT_THAT(flags_after([](auto& seen) { seen.jobs[0].fio.bytes = 8e7; }),
                ElementsAre("fio-disagrees"));
    EXPECT_THAT(flags_after([](auto& seen) {
                    seen.jobs[0].latency.p50_us = 200;
                    seen.jobs[0].fio.latency.p50_us = 100;
                }),
                ElementsAre("fio-disagrees"));
    EXPECT_THAT(flags_after([](auto& seen) { seen.disk_bytes = 3e8; }), ElementsAre("other-io"));
}

TEST(Scoring, FioIsCheckedOverTheTimeThatItCounted) {
    const auto run_with = [](double fio_delay, double fio_bytes) {
        auto seen = seen_as({{1e8, 1e8}, {1e8, 1e8}, {1e8, 1e8}});
        seen.jobs[0].fio_delay = fio_delay;
        seen.jobs[0].fio.bytes = fio_bytes;
        return score_run(pair_of_readers(Schedule(3, {true, true})), seen, std::array{1e8, 1e8});
    };
    for (const double delay : {-0.5, 0.0, 1.0, 1.5}) {
        const auto run = run_with(delay, (3 - delay) * 1e8);
        EXPECT_THAT(run.flags, testing::IsEmpty()) << delay;
        EXPECT_DOUBLE_EQ(run.groups[0].fio_rate, 1e8) << delay;
    }
    EXPECT_THAT(run_with(0, 2e8).flags, ElementsAre("fio-disagrees"));
    EXPECT_THAT(run_with(1, 1e8).flags, ElementsAre("fio-disagrees"));
    EXPECT_THAT(run_with(1.5, 3e8).flags, ElementsAre("fio-disagrees"));
}

TEST(Operations, CountByThePartInsideTheWindow) {
    const std::vector<Operation> operations{{0, 1}, {1, 3}, {3, 3.5}, {3.5, 7.5}, {7.5, 20}};
    const auto timing = score_operations(operations, 2, 4.5);
    EXPECT_DOUBLE_EQ(timing.per_second, (0.5 + 1 + 0.25) / 2.5);
    EXPECT_DOUBLE_EQ(timing.median_ms, 2000);
    EXPECT_DOUBLE_EQ(timing.slowest_ms, 4000);
    EXPECT_DOUBLE_EQ(score_operations(operations, 10, 11).mean_ms, 12500);
}

TEST(Operations, APauseIsNoPartOfTheirTime) {
    const std::vector<Operation> operations{{0, 0.25}, {1, 1.25}};
    EXPECT_DOUBLE_EQ(score_operations(operations, 0, 2).mean_ms, 250);
    EXPECT_EQ(score_operations(operations, 0.5, 0.9), results::Timing{});
}

TEST(Operations, AreReadFromPgbenchsLog) {
    const auto operations = parse_pgbench_log("0 1 250000 0 1700000002 500000\n", -1700000000);
    EXPECT_DOUBLE_EQ(operations.at(0).began, 2.25);
    EXPECT_DOUBLE_EQ(operations.at(0).ended, 2.5);
    EXPECT_THROW(parse_pgbench_log("0 1 failed 0 1 1\n", 0), Error);
}

TEST(Enforcing, SharesAddUpAndEqualTurnsMissThem) {
    for (std::size_t groups = 1; groups < 40; ++groups) {
        double sum = 0;
        for (const auto& leaf : enforcing_leaves(groups)) {
            sum += leaf.share;
        }
        EXPECT_NEAR(sum, 1, 1e-9) << groups;
    }
    const auto leaves = enforcing_leaves(16);
    std::vector<double> reads(16, 100);
    EXPECT_NEAR(misplaced_percent(leaves, reads), 100.0 / 6, 1e-9);
    std::ranges::transform(leaves, reads.begin(),
                           [](const Leaf& leaf) { return leaf.weight.value(); });
    EXPECT_NEAR(misplaced_percent(leaves, reads), 0, 1e-9);
}

/// For a second the light job gets one request in `period`; then it is alone.
results::ShareRun shares_with(int period) {
    auto seen = seen_as({{1, 1}, {0, 1}});
    for (int index = 0; index < 2400; ++index) {
        const bool light = index >= 1200 || index % period == 0;
        seen.completions.push_back({light ? 1U : 0U, (index + 1) / 1200.0, 4096});
    }
    return score_shares(pair_of_readers({{true, true}, {false, true}}), seen);
}

TEST(Shares, ErrorIsTheGapFromTheActiveWeights) {
    EXPECT_NEAR(shares_with(4).worst_error_points, 0, 1e-9);
    EXPECT_NEAR(shares_with(2).mean_error_points, 25, 1e-9);
    EXPECT_EQ(shares_with(4).shares[1].values.back(), 100);
}

TEST(Shares, TooFewRequestsAreNoSuccess) {
    const auto run = score_shares(pair_of_readers({{true, true}}), seen_as({{1, 1}}));
    EXPECT_THAT(run.flags, ElementsAre("too-few-requests"));
}

TEST(Schedule, SporadicJobsAreSeededAndBothOnAndOff) {
    const std::vector<Job> jobs{{"steady"}, {.name = "fitful", .sporadic = true}};
    const auto window = std::chrono::seconds(1);
    for (std::uint32_t seed = 0; seed < 100; ++seed) {
        const auto schedule = random_schedule(jobs, window, seed);
        EXPECT_EQ(schedule, random_schedule(jobs, window, seed));
        EXPECT_THAT(schedule, testing::Each(ElementsAre(true, testing::_)));
        EXPECT_THAT(schedule, testing::Contains(ElementsAre(true, true)));
        EXPECT_THAT(schedule, testing::Contains(ElementsAre(true, false)));
    }
    EXPECT_NE(random_schedule(jobs, window, 1), random_schedule(jobs, window, 2));
}

}  // namespace
}  // namespace wfq::bench
