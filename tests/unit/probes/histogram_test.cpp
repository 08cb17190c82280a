// SPDX-License-Identifier: MIT
#include "probes/traffic.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace wfq::probes {
namespace {

using namespace std::chrono_literals;

TEST(Histogram, TheProbesAndTheLoaderAgreeOnEveryEdge) {
    for (std::size_t bucket = 1; bucket < PROBE_BUCKETS; ++bucket) {
        EXPECT_EQ(probe_bucket(Histogram::floor(bucket).count()), bucket);
        EXPECT_EQ(probe_bucket(Histogram::floor(bucket).count() - 1), bucket - 1);
    }
    EXPECT_EQ(probe_bucket(UINT64_MAX), PROBE_BUCKETS - 1);
}

TEST(Histogram, PercentilesAreWithinATenthOfTheTruth) {
    std::mt19937 random{1};
    for (int trial = 0; trial < 300; ++trial) {
        // From all alike to spread over decades, around 20 us to 0.2 s.
        std::lognormal_distribution<double> latency{10 + trial * 0.03, 1e-9 + trial % 5 * 0.2};
        std::vector<std::int64_t> all(1000);
        Histogram histogram;
        for (auto& one : all) {
            one = std::llround(latency(random));
            histogram.add(Duration{one});
        }
        std::sort(all.begin(), all.end());
        for (const int percent : {50, 99}) {
            const auto truth = static_cast<double>(all[percent * 10 - 1]);
            EXPECT_NEAR(histogram.percentile(percent).value_or(0s).count(), truth, truth / 10);
        }
    }
    EXPECT_EQ(Histogram{}.percentile(50), std::nullopt);
}

TEST(Traffic, WaitsForTagsLengthenWritebackFirstAndLoseNoRequest) {
    Traffic traffic;
    traffic.awaited.add(100us, 60);
    traffic.awaited.add(200us, 40);
    traffic.background.add(1ms, 10);
    traffic.in_scheduler.add(10us, 110);
    traffic.add_tag_waits(10, 500ms);
    EXPECT_EQ(traffic.background.count_up_to(40ms), 0);
    EXPECT_EQ(traffic.awaited.count_up_to(1ms), 100);
    traffic.add_tag_waits(35, 35 * 50ms);
    EXPECT_EQ(traffic.awaited.count_up_to(40ms), 75);
    EXPECT_EQ(traffic.awaited.count(), 100);
    traffic.add_tag_waits(1000, 10s);
    EXPECT_EQ(traffic.in_scheduler.count_up_to(5ms), 0);
    EXPECT_EQ(traffic.in_scheduler.count(), 110);
}

TEST(Traffic, DifferencesSurviveWrappingAndForgetting) {
    Snapshot earlier;
    earlier[{1, {}}].read = {{100}, 10};
    earlier[{1, {}}].awaited.add(1ms, UINT32_MAX);
    earlier[{2, {}}].read = {{900}, 9};
    earlier[{3, {}}].read = {{100}, 1};
    auto later = earlier;
    later[{1, {}}].read = {{150}, 15};
    later[{1, {}}].awaited.add(1ms, 5);
    later[{2, {}}].read = {{200}, 2};

    const auto change = between(earlier, later);
    EXPECT_EQ(change.size(), 2);
    EXPECT_EQ(change.at({1, {}}).bytes().count, 50);
    EXPECT_EQ(change.at({1, {}}).latency().count(), 5);
    EXPECT_EQ(change.at({2, {}}).bytes().count, 200);
}

}  // namespace
}  // namespace wfq::probes
