// SPDX-License-Identifier: MIT
#include "bench/run/trial.hpp"

#include <algorithm>
#include <numeric>
#include <random>

namespace wfq::bench {
namespace {

Schedule always_on(std::size_t jobs, Duration window) {
    const auto slices = std::clamp<std::size_t>(window / std::chrono::milliseconds(50), 20, 200);
    return {slices, std::vector<bool>(jobs, true)};
}

}  // namespace

Schedule random_schedule(std::span<const Job> jobs, Duration window, std::uint32_t seed) {
    auto schedule = always_on(jobs.size(), window);
    const auto slices = schedule.size();
    // Unlike the standard's distributions, the engine is the same in every library.
    std::mt19937 random(seed);
    for (std::size_t job = 0; job < jobs.size(); ++job) {
        bool on = random() % 2 == 0;
        for (std::size_t slice = 0; jobs[job].sporadic && slice < slices; on = !on) {
            const auto end = std::min(slices, slice + slices * (10 + random() % 31) / 100);
            for (; slice < end; ++slice) {
                schedule[slice][job] = on;
            }
        }
    }
    return schedule;
}

Schedule heaviest_stops_first(std::span<const Job> jobs, Duration window) {
    auto schedule = always_on(jobs.size(), window);
    std::vector<std::size_t> order(jobs.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater{}, [&](auto job) { return jobs[job].weight; });
    for (std::size_t rank = 0; rank < order.size(); ++rank) {
        for (auto slice = schedule.size() * (rank + 1) / order.size(); slice < schedule.size();
             ++slice) {
            schedule[slice][order[rank]] = false;
        }
    }
    return schedule;
}

}  // namespace wfq::bench
