// SPDX-License-Identifier: MIT
#pragma once

#include "libwfq/aggregates.hpp"

#include <cmath>

namespace wfq::sched {

/// Shortest first, where a request counts for less the longer it has waited, and for nothing once
/// it has waited for the horizon. `size` is the field that says how long a request is.
class AgingPolicy final : public AggregatePolicy {
public:
    AgingPolicy(const Settings& settings, std::uint64_t Request::*size)
        : AggregatePolicy(settings.bytes_in(settings.horizon)),
          size_(size),
          horizon_(settings.horizon),
          junction_(settings.junction_percent / 100.0) {}

    [[nodiscard]] bool needs_clock() const override { return true; }

private:
    const Aggregate& choose(std::span<const Aggregate> waiting, Time now) override {
        const Aggregate* smallest = &waiting.front();
        double least = count(*smallest, now);
        for (const Aggregate& other : waiting.subspan(1)) {
            const double counted = count(other, now);
            if (std::tie(counted, other.oldest->serial) <
                std::tie(least, smallest->oldest->serial)) {
                smallest = &other;
                least = counted;
            }
        }
        for (const Aggregate& lower : waiting) {
            if (lower.first().file == smallest->first().file &&
                lower.first().offset < smallest->first().offset) {
                const double counted = count(lower, now);
                if (counted - least <= junction_ * std::abs(counted)) {
                    smallest = &lower;
                }
            }
        }
        return *smallest;
    }

    [[nodiscard]] double count(const Aggregate& aggregate, Time now) const {
        double sum = 0;
        for (const Entry* const entry : aggregate.entries) {
            const Time left = horizon_ - (now - entry->arrival);
            sum += static_cast<double>(entry->request.*size_) * static_cast<double>(left.count());
        }
        return sum;
    }

    std::uint64_t Request::*size_;
    Time horizon_;
    double junction_;
};

}  // namespace wfq::sched
