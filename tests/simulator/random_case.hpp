// SPDX-License-Identifier: MIT
#pragma once

#include "simulator/score.hpp"

namespace wfq::simulator {

struct Case {
    Disk disk;
    std::vector<Member> members;
};

/// A disk of any family with its figures varied, and 2 to 20 groups of any kind.
Case random_case(std::uint64_t seed);

}  // namespace wfq::simulator
