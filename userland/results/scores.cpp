// SPDX-License-Identifier: MIT
#include "results/scores.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace wfq::results {

double guarantee(const Group& group) {
    return group.due_rate > 0 ? group.on_rate / group.due_rate : NAN;
}

double worst_guarantee(const Run& run) {
    double worst = NAN;
    for (const auto& group : run.groups) {
        worst = std::fmin(worst, guarantee(group));
    }
    return worst;
}

double use(const Run& run) {
    double sum = 0;
    for (const auto& group : run.groups) {
        sum += group.alone_rate > 0 ? group.rate / group.alone_rate : 0;
    }
    return sum;
}

double total_rate(const Run& run) {
    double sum = 0;
    for (const auto& group : run.groups) {
        sum += group.rate;
    }
    return sum;
}

const Group& target_of(const Run& run) {
    const auto marked = std::ranges::find_if(run.groups, &Group::target);
    return marked == run.groups.end() ? run.groups.at(0) : *marked;
}

double target_p99_us(const Run& run) {
    const auto& target = target_of(run);
    const double larger = std::max(target.latency.p99_us, target.fio_latency.p99_us);
    return larger > 0 ? larger : NAN;
}

double program_speed(const ProgramRun& run) {
    return run.program.mean_ms > 0 ? run.program_alone.mean_ms / run.program.mean_ms : NAN;
}

double neighbour_speed(const ProgramRun& run) {
    return run.neighbour_alone_rate > 0 ? run.neighbour_rate / run.neighbour_alone_rate : NAN;
}

double program_guarantee(const ProgramRun& run) {
    return program_speed(run) / run.share;
}

double neighbour_guarantee(const ProgramRun& run) {
    return neighbour_speed(run) / (1 - run.share);
}

bool is_harm(double guarantee, double guarantee_by_default) {
    return guarantee < due_threshold && guarantee < due_threshold * guarantee_by_default;
}

Spread spread_of(std::vector<double> values) {
    std::erase_if(values, [](double value) { return std::isnan(value); });
    if (values.empty()) {
        return {.mean = NAN};
    }
    const auto count = static_cast<double>(values.size());
    const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
    double squares = 0;
    for (const double value : values) {
        squares += (value - mean) * (value - mean);
    }
    return {mean, count > 1 ? std::sqrt(squares / (count - 1)) : 0, values.size()};
}

}  // namespace wfq::results
