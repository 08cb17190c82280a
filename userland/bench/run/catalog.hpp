// SPDX-License-Identifier: MIT
// The workloads of fio-jobs/, and the user's own. Every job comes with its weight set.
#pragma once

#include "bench/run/job.hpp"
#include "bench/run/settings.hpp"

namespace wfq::bench {

/// The twelve, named "TARGET/CROWD", or those of them that the settings choose; then one for each
/// of the user's job files.
std::vector<Workload> matrix_workloads(const Settings& settings);
/// Named "mix/NAME": all, or those that the settings choose.
std::vector<Workload> mix_workloads(const Settings& settings);
std::vector<Workload> share_workloads();
/// Describes what bench::Readers do. fio does not run it.
Workload cpu_workload(int groups);
/// Each is named after the figure of io.cost.model that it measures.
std::vector<Job> disk_figure_jobs();

}  // namespace wfq::bench
