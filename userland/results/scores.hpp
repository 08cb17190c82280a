// SPDX-License-Identifier: MIT
#pragma once

#include "results/results.hpp"

#include <cstddef>
#include <vector>

namespace wfq::results {

/// A guarantee of at least this counts as met, since `alone` is itself a measurement.
inline constexpr double due_threshold = 0.9;

/// Throughput over due: 1.0 is exactly its due. NaN if the group was never on.
double guarantee(const Group& group);

double worst_guarantee(const Run& run);
/// The sum of throughput / alone: 1.0 is perfect time slicing, and overlap gives more.
double use(const Run& run);
double total_rate(const Run& run);
/// The first group, unless another is marked.
const Group& target_of(const Run& run);

/// The larger of the probes' figure and fio's, since each misses some waits. NaN if neither has
/// one.
double target_p99_us(const Run& run);

/// A program's speed over its speed alone, by the mean time of an operation. NaN if it made none.
double program_speed(const ProgramRun& run);
double neighbour_speed(const ProgramRun& run);
double program_guarantee(const ProgramRun& run);
double neighbour_guarantee(const ProgramRun& run);

/// The policy that most disks start with, against which harm is judged.
inline constexpr auto default_policy = "mq-deadline";
/// Whether it falls short both of its due and of what the default policy gives.
bool is_harm(double guarantee, double guarantee_by_default);

/// A figure over the repetitions. NaNs are left out; with nothing left, the mean is NaN.
struct Spread {
    double mean = 0;
    double deviation = 0;  ///< Of the sample.
    std::size_t count = 0;
};

Spread spread_of(std::vector<double> values);

}  // namespace wfq::results
