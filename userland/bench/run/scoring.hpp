// SPDX-License-Identifier: MIT
// From what was seen to what is stored. The caller fills in workload, policy and repetition.
#pragma once

#include "bench/load/logbook.hpp"
#include "bench/run/trial.hpp"

namespace wfq::bench {

/// Reasons to doubt the figures.
std::vector<std::string> flags_for(const Trial& trial, const Observation& seen);

/// `alone` holds each job's rate by itself.
results::Run score_run(const Trial& trial, const Observation& seen, std::span<const double> alone);

inline constexpr std::size_t share_window = 300;

/// Needs the completions. Windows in which a group stops, or only one is left, are not judged.
results::ShareRun score_shares(const Trial& trial, const Observation& seen);

/// An operation that crosses an edge of the window counts by the part of it that lies inside, so
/// that a program which was stuck throughout still gets a figure.
results::Timing score_operations(std::span<const Operation> operations, double from, double to);

}  // namespace wfq::bench
