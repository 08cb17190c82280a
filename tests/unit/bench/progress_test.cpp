// SPDX-License-Identifier: MIT
#include "bench/run/progress.hpp"

#include <gmock/gmock.h>

namespace wfq::bench {

TEST(Progress, ALeapOfTheClockDoesNotSpoilTheForecast) {
    Progress progress(0, 12, std::chrono::seconds(3));
    const Step step{};
    progress.after(step, "", std::chrono::seconds(3));
    EXPECT_THAT(progress.after(step, "", std::chrono::hours(70)),
                testing::StartsWith("[2/12, 30 s left]"));
}

}  // namespace wfq::bench
