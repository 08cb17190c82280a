// SPDX-License-Identifier: MIT
#pragma once

#include "block_probes.h"
#include "system/units.hpp"

#include <array>
#include <cstdint>
#include <optional>

namespace wfq::probes {

/// Latencies, to within an eighth. A bucket's count wraps at 2^32, which differences survive.
class Histogram {
public:
    using Buckets = std::array<std::uint32_t, PROBE_BUCKETS>;

    Histogram() = default;
    explicit Histogram(const Buckets& buckets) : buckets_(buckets) {}

    void add(Duration latency, std::uint32_t times = 1);
    /// Makes `times` of the latencies longer by `delay`, picked evenly from fast to slow.
    void lengthen(std::uint64_t times, Duration delay);
    Histogram& operator+=(const Histogram& other);
    Histogram& operator-=(const Histogram& other);

    [[nodiscard]] std::uint64_t count() const;
    /// How many lie in buckets that end at or before `limit`.
    [[nodiscard]] std::uint64_t count_up_to(Duration limit) const;
    /// `percent` is 0 to 100. None if the histogram is empty.
    [[nodiscard]] std::optional<Duration> percentile(double percent) const;

    /// The least latency that falls in `bucket`.
    static Duration floor(std::size_t bucket);

private:
    Buckets buckets_{};
};

}  // namespace wfq::probes
