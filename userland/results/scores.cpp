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
