// SPDX-License-Identifier: MIT
#include "placement/policy.hpp"

#include <gtest/gtest.h>

namespace wfq::placement {
namespace {

using Sections = std::vector<Section>;
const std::vector<std::uint64_t> six_lengths{100, 60, 20, 10, 6, 2};

TEST(PlacementPolicy, MlmlWalksBothListsAndWraps) {
    EXPECT_EQ(sections(Policy::mlml, six_lengths, 4, 0),
              (Sections{{0, 1}, {1, 1}, {2, 1}, {3, 1}, {0, 1}, {1, 1}}));
}

TEST(PlacementPolicy, TrhDrawsFromTheBetterHalf) {
    EXPECT_EQ(sections(Policy::trh, six_lengths, 8, 0), Sections(6, {0, 4}));
}

TEST(PlacementPolicy, NltrCutsServersByPositionAndRequestsByMean) {
    // The mean is 33; those of the two parts are 80 and 9.5.
    EXPECT_EQ(sections(Policy::nltr, six_lengths, 8, 2),
              (Sections{{0, 2}, {2, 2}, {4, 2}, {4, 2}, {6, 2}, {6, 2}}));
}

TEST(PlacementPolicy, NltrStopsCuttingAtOneServer) {
    EXPECT_EQ(sections(Policy::nltr, six_lengths, 1, 16), Sections(6, {0, 1}));
}

}  // namespace
}  // namespace wfq::placement
