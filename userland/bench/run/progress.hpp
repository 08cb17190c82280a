// SPDX-License-Identifier: MIT
#pragma once

#include "bench/run/plan.hpp"

#include <vector>

namespace wfq::bench {

/// "40 s", "12 min" or "2 h 5 min".
std::string rough_time(Duration time);

/// Numbers the steps, and foretells the time left from those done so far.
class Progress {
public:
    /// `expected` is the time of a step until one has been timed.
    Progress(std::size_t done, std::size_t total, Duration expected);

    /// The line for a step that has just taken `time`.
    std::string after(const Step& step, const std::string& outcome, Duration time);

private:
    std::size_t done_;
    std::size_t total_;
    std::vector<Duration> times_;
};

}  // namespace wfq::bench
