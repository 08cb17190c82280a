// SPDX-License-Identifier: MIT
#pragma once

#include "system/units.hpp"

#include <array>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace wfq::bench {

/// What a cgroup is in a workload. Indexes Settings::weights and Settings::limits.
enum Role : std::size_t { target_role, active_role, inactive_role };

/// What the user asked for. An empty list stands for the usual choice.
struct Settings {
    std::filesystem::path dir;
    std::filesystem::path device;
    std::filesystem::path overwrite;
    std::optional<Bytes> file_size;  ///< By default 1 GiB, or as much less as it takes to fit.

    std::vector<std::string> experiments;
    std::vector<std::string> policies;
    std::vector<std::string> elevators;  ///< Measured as policies too, at their defaults.
    std::vector<std::string> workloads;
    std::vector<std::string> programs;
    std::vector<std::filesystem::path> job_files;
    std::array<Weight, 3> weights{Weight(300), Weight(100), Weight(200)};
    std::array<Rate, 3> limits{Rate{10e6}, Rate{15e6}, Rate{25e6}};
    std::size_t interferers = 4;
    std::size_t inactive = 5;
    std::vector<int> cpu_groups{1, 16, 256};
    /// Files of queue/iosched, written whenever wfq is selected.
    std::map<std::string, std::string> tunables;

    Duration duration = std::chrono::seconds(5);
    Duration warmup = std::chrono::seconds(1);
    /// More warm-up for a policy that learns, after it is selected. By default, as the disk needs.
    std::optional<Duration> settle;
    int repetitions = 10;
    std::uint32_t seed = 1;

    std::string label;
    std::filesystem::path output;
    bool replace = false;
};

}  // namespace wfq::bench
