// SPDX-License-Identifier: MIT
#include "probes/histogram.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace wfq::probes {

void Histogram::add(Duration latency, std::uint32_t times) {
    buckets_.at(probe_bucket(std::max(latency, Duration{}).count())) += times;
}

void Histogram::lengthen(std::uint64_t times, Duration delay) {
    auto unseen = count();
    times = std::min(times, unseen);
    // From the slowest down, so that no latency is moved twice.
    for (std::size_t bucket = buckets_.size(); bucket-- > 0 && times > 0;) {
        const auto here = buckets_[bucket];
        const auto moved = static_cast<std::uint32_t>(times * here / unseen);
        unseen -= here;
        times -= moved;
        buckets_[bucket] -= moved;
        add((floor(bucket) + floor(bucket + 1)) / 2 + delay, moved);
    }
}

Histogram& Histogram::operator+=(const Histogram& other) {
    std::transform(buckets_.begin(), buckets_.end(), other.buckets_.begin(), buckets_.begin(),
                   std::plus{});
    return *this;
}

Histogram& Histogram::operator-=(const Histogram& other) {
    std::transform(buckets_.begin(), buckets_.end(), other.buckets_.begin(), buckets_.begin(),
                   std::minus{});
    return *this;
}

std::uint64_t Histogram::count() const {
    return std::accumulate(buckets_.begin(), buckets_.end(), std::uint64_t{0});
}

std::uint64_t Histogram::count_up_to(Duration limit) const {
    return std::accumulate(buckets_.begin(), buckets_.begin() + probe_bucket(limit.count()),
                           std::uint64_t{0});
}

std::optional<Duration> Histogram::percentile(double percent) const {
    double rank = static_cast<double>(count()) * (std::clamp(percent, 0.0, 100.0) / 100);
    for (std::size_t bucket = 0; bucket < buckets_.size(); ++bucket) {
        const double here = buckets_[bucket];
        if (here > 0 && rank <= here) {
            const auto width = floor(bucket + 1) - floor(bucket);
            // Steady devices fill only part of a bucket, so its edges are poor guesses.
            const double position = std::clamp(rank / here, 0.25, 0.75);
            return floor(bucket) + std::chrono::duration_cast<Duration>(width * position);
        }
        rank -= here;
    }
    return std::nullopt;
}

Duration Histogram::floor(std::size_t bucket) {
    constexpr std::size_t steps = 1U << PROBE_STEP_BITS;
    const std::uint64_t ticks =
        bucket < steps ? bucket : (steps + bucket % steps) << (bucket / steps - 1);
    return Duration{ticks << PROBE_TICK_BITS};
}

}  // namespace wfq::probes
