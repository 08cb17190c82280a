// SPDX-License-Identifier: MIT
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <vector>

namespace wfq::placement {

using Server = std::uint32_t;
/// A reading of the caller's monotonic clock, or the difference of two.
using Time = std::chrono::nanoseconds;

/// What one client believes of each server, from its own requests alone.
class ServerLog {
public:
    explicit ServerLog(Server servers);

    void place(Server server, std::uint64_t bytes, Time now);
    void complete(Server server, std::uint64_t bytes, Time now);
    void cancel(Server server, std::uint64_t bytes);
    void set_background(Server server, std::uint64_t bytes);
    void set_available(Server server, bool available) { rows_.at(server).available = available; }

    [[nodiscard]] Server size() const { return rows_.size(); }
    [[nodiscard]] bool available(Server server) const { return rows_.at(server).available; }
    [[nodiscard]] double probability(Server server) const { return rows_.at(server).probability; }
    [[nodiscard]] std::uint64_t load(Server server) const { return rows_.at(server).load(); }
    /// Each server's time per byte over the median server's; 1 where nothing is known.
    [[nodiscard]] std::vector<double> slowness(Time now) const;

private:
    struct Row {
        std::uint64_t background_bytes = 0;
        std::uint64_t unfinished_bytes = 0;
        double probability = 0;
        bool available = true;
        /// Its last completion, or when it was given work while it had none.
        Time progressed{};
        // Decaying sums over its completions.
        double busy_ns = 0;
        double served_bytes = 0;

        [[nodiscard]] std::uint64_t load() const { return background_bytes + unfinished_bytes; }
        [[nodiscard]] double waited_ns(Time now) const;
        [[nodiscard]] double trust(Time now) const;
    };

    [[nodiscard]] std::optional<double> median_ns_per_byte() const;

    std::vector<Row> rows_;
};

/// The lower median. `values` must not be empty.
double median(std::vector<double> values);

}  // namespace wfq::placement
