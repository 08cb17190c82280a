// SPDX-License-Identifier: MIT
#include "bench/run/catalog.hpp"

#include "bench/run/job_file.hpp"
#include "system/file.hpp"
#include "system/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

namespace wfq::bench {
namespace {

constexpr std::array target_names{"random", "sequential"};
constexpr std::array crowd_names{"sequential-readers", "sequential-writers", "mixed-readers",
                                 "mixed-writers",      "random-readers",     "sporadic"};

constexpr std::array mix_names{"reader-and-deep-writer", "reader-and-deep-reader", "three-sizes",
                               "equal-deep-readers",     "unequal-deep-readers",   "eight-readers"};

bool names_a_mix(const std::string& name) {
    return name == "mix" || name.starts_with("mix/");
}

std::vector<Job> shipped_jobs(std::string_view folder, std::string_view name) {
    static const std::map<std::string, std::string_view> files{
#include "job_files.inc"
    };
    const auto path = fmt::format("{}/{}.fio", folder, name);
    return parse_jobs(files.at(path), path);
}

/// Makes sure of one target, and gives each job that has no weight the weight of its role.
Workload weighted(Workload workload, const Settings& settings) {
    const auto targets = std::ranges::count_if(workload.jobs, &Job::target);
    if (targets > 1) {
        throw Error(fmt::format("{} has {} targets", workload.name, targets), "mark only one job");
    }
    workload.jobs.front().target |= targets == 0;
    for (auto& job : workload.jobs) {
        job.weight = job.weight.value_or(settings.weights[job.target ? target_role : active_role]);
    }
    return workload;
}

Workload crowded(const char* target, const char* crowd, std::size_t interferers) {
    Workload workload{fmt::format("{}/{}", target, crowd), shipped_jobs("targets", target)};
    const auto kinds = shipped_jobs("crowds", crowd);
    for (std::size_t index = 0; index < interferers; ++index) {
        auto& job = workload.jobs.emplace_back(kinds[index % kinds.size()]);
        job.name += index < kinds.size() ? "" : fmt::format(".{}", index / kinds.size() + 1);
    }
    return workload;
}

}  // namespace

std::vector<Workload> matrix_workloads(const Settings& settings) {
    std::vector<Workload> chosen;
    auto unknown = settings.workloads;
    std::erase_if(unknown, names_a_mix);
    const bool all = settings.workloads.empty() && settings.job_files.empty();
    for (const auto* target : target_names) {
        for (const auto* crowd : crowd_names) {
            const auto means_this = [&](const std::string& name) {
                return name == target || name == crowd ||
                       name == fmt::format("{}/{}", target, crowd);
            };
            if (all || std::ranges::any_of(settings.workloads, means_this)) {
                chosen.push_back(weighted(crowded(target, crowd, settings.interferers), settings));
                std::erase_if(unknown, means_this);
            }
        }
    }
    if (!unknown.empty()) {
        throw Error(fmt::format("no workload is called '{}'", unknown.front()),
                    fmt::format("name a target ({}), a crowd ({}), TARGET/CROWD or mix/NAME",
                                fmt::join(target_names, ", "), fmt::join(crowd_names, ", ")));
    }
    for (const auto& path : settings.job_files) {
        const auto name = printable(path.stem().string());
        if (std::ranges::count(chosen, name, &Workload::name) != 0) {
            throw Error(fmt::format("two job files are called '{}'", name), "rename one of them");
        }
        chosen.push_back(
            weighted({name, parse_jobs(read_file(path, max_job_file_bytes), path)}, settings));
    }
    return chosen;
}

std::vector<Workload> mix_workloads(const Settings& settings) {
    std::vector<Workload> chosen;
    auto unknown = settings.workloads;
    std::erase_if(unknown, std::not_fn(names_a_mix));
    for (const auto* mix : mix_names) {
        const auto full_name = fmt::format("mix/{}", mix);
        const auto means_this = [&](const auto& name) {
            return name == "mix" || name == full_name;
        };
        if (settings.workloads.empty() || std::ranges::any_of(settings.workloads, means_this)) {
            chosen.push_back(weighted({full_name, shipped_jobs("mixes", mix)}, settings));
            std::erase_if(unknown, means_this);
        }
    }
    if (!unknown.empty()) {
        throw Error(fmt::format("no workload is called '{}'", unknown.front()),
                    fmt::format("after mix/, name one of {}", fmt::join(mix_names, ", ")));
    }
    return chosen;
}

std::vector<Workload> share_workloads() {
    std::vector<Workload> workloads;
    for (const auto* name : {"10-20-30-40", "7-13-27-53", "1-99", "alone"}) {
        workloads.push_back({name, shipped_jobs("shares", name)});
    }
    return workloads;
}

Workload cpu_workload(int groups) {
    const Job job{"reader", {{"rw", "randread"}, {"bs", "4k"}, {"direct", "1"}}, Weight()};
    return {fmt::format("{} group{}", groups, groups == 1 ? "" : "s"),
            std::vector<Job>(groups, job)};
}

std::vector<Job> disk_figure_jobs() {
    return shipped_jobs("setup", "disk-figures");
}

}  // namespace wfq::bench
