// SPDX-License-Identifier: MIT
#include "bench/run/resume.hpp"

#include "results/file.hpp"
#include "system/text.hpp"

#include <fmt/format.h>

#include <functional>

namespace wfq::bench {
namespace {

/// Why the run stored in `earlier` cannot go on as `fresh`; empty if it can.
std::string difference(const results::Results& earlier, const results::Results& fresh) {
    if (earlier.complete) {
        return "it holds a finished run";
    }
    if (earlier.kernel != fresh.kernel || earlier.wfq_version != fresh.wfq_version ||
        earlier.disk != fresh.disk) {
        return "its run had another disk, kernel or version of wfq";
    }
    for (const auto& [name, value] : fresh.settings) {
        const auto found = earlier.settings.find(name);
        if (found == earlier.settings.end() || found->second != value) {
            return fmt::format("its run differs in '{}'", name);
        }
    }
    return earlier.settings == fresh.settings ? "" : "its run had other settings";
}

template <typename Items, typename Show>
std::string listed(const Items& items, Show show) {
    std::string text;
    for (const auto& item : items) {
        text += fmt::format("{}{}", text.empty() ? "" : ", ", show(item));
    }
    return text;
}

}  // namespace

std::map<std::string, std::string> describe(const Settings& settings, const Plan& plan,
                                            Duration settle, Bytes file_size) {
    const auto seconds = [](Duration time) { return fmt::format("{} s", to_seconds(time)); };
    const auto shown = [](auto value) { return to_string(value); };
    std::map<std::string, std::string> stored{
        {"policies", listed(plan.policies(), [](const Policy& policy) { return policy.name; })},
        {"experiments", fmt::format("{}", fmt::join(plan.experiments(), ", "))},
        {"workloads", listed(plan.workloads(), [](const Workload& one) { return one.name; })},
        {"weights", listed(settings.weights, shown)},
        {"limits", listed(settings.limits, shown)},
        {"interferers", std::to_string(settings.interferers)},
        {"inactive", std::to_string(settings.inactive)},
        {"groups", fmt::format("{}", fmt::join(settings.cpu_groups, ", "))},
        {"duration", seconds(settings.duration)},
        {"warmup", seconds(settings.warmup)},
        {"settle", seconds(settle)},
        {"repetitions", std::to_string(settings.repetitions)},
        {"seed", std::to_string(settings.seed)}};
    if (settings.dir.empty()) {
        stored["device"] = printable(std::filesystem::canonical(settings.device).string());
        stored["overwrite"] = settings.overwrite.empty() ? "no" : "yes, with direct writes";
    } else {
        stored["dir"] = printable(std::filesystem::canonical(settings.dir).string());
        stored["file-size"] = fmt::format("{} MiB", file_size.count >> 20U);
    }
    for (const auto& [name, value] : settings.tunables) {
        stored["tune " + printable(name)] = printable(value);
    }
    for (const auto& workload : plan.workloads()) {
        if (workload.is_users_own()) {
            stored["jobs " + workload.name] = listed(workload.jobs, std::mem_fn(&Job::description));
        }
    }
    if (!plan.pairings().empty()) {
        stored["programs"] = listed(plan.pairings(), std::mem_fn(&Pairing::name));
    }
    return stored;
}

ResultsFile choose_results_file(const std::filesystem::path& output, bool replace,
                                const results::Results& fresh) {
    for (int number = 1;; ++number) {
        auto path = output;
        if (path.empty()) {
            path = number == 1 ? "wfq-bench.json" : fmt::format("wfq-bench-{}.json", number);
        }
        const auto status = std::filesystem::symlink_status(path);
        const bool plain = std::filesystem::is_regular_file(status);
        if (!std::filesystem::exists(status) || (plain && replace)) {
            return {path, fresh};
        }
        std::string obstacle = "it is not a file of results";
        try {
            if (plain) {
                auto earlier = results::load(path);
                obstacle = difference(earlier, fresh);
                if (obstacle.empty()) {
                    return {path, std::move(earlier), true};
                }
            }
        } catch (const Error&) {
            // Somebody else's file, which is kept like any other obstacle.
        }
        if (!output.empty()) {
            throw Error(
                fmt::format("will not overwrite {}: {}", path.string(), obstacle),
                plain ? "choose another --output, or add --replace" : "choose another --output");
        }
    }
}

}  // namespace wfq::bench
