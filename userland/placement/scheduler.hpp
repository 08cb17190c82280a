// SPDX-License-Identifier: MIT
#pragma once

#include "placement/policy.hpp"
#include "placement/server_log.hpp"

#include <wfq/placement.h>

#include <deque>
#include <random>
#include <unordered_map>

namespace wfq::placement {

using Request = wfq_placement_request;
using Decision = wfq_placement_decision;

inline constexpr Server max_servers = 65536;
inline constexpr unsigned max_levels = 16;
inline constexpr std::uint64_t max_length = 1ULL << 40U;

struct Options {
    Server servers = 1;
    Policy policy = Policy::trh;
    std::uint64_t threshold_bytes = 0;
    Time window{};
    std::uint64_t seed = 1;
    unsigned levels = 2;
};

/// Gathers requests in time windows and decides which server gets each; <wfq/placement.h> describes
/// the calls. Not thread-safe. Failures throw std::system_error.
class Scheduler {
public:
    explicit Scheduler(const Options& options);

    void submit(const Request& request, Time now);
    [[nodiscard]] std::optional<Time> deadline() const;
    void flush(Time now);
    std::optional<Decision> next(Time now);
    void complete(std::uint64_t id, Time now);
    void cancel(std::uint64_t id);

    ServerLog& log() { return log_; }

private:
    struct Entry {
        Request request;
        std::optional<Server> server;
    };
    /// A window's requests for one object. They go to one server.
    struct Step {
        std::uint64_t object = 0;
        std::uint64_t bytes = 0;
        std::vector<std::uint64_t> ids;
    };

    [[nodiscard]] std::vector<Step> steps_longest_first() const;
    [[nodiscard]] std::vector<Server> servers_best_first(std::uint64_t bytes) const;
    [[nodiscard]] double load_with(Server server, std::uint64_t bytes) const;
    [[nodiscard]] Server home_of(const Step& step) const { return step.object % log_.size(); }
    Server choose(const Step& step, std::span<const Server> section);

    Options options_;
    ServerLog log_;
    std::mt19937_64 random_;
    /// The request table: everything submitted and unfinished, by id.
    std::unordered_map<std::uint64_t, Entry> table_;
    std::vector<std::uint64_t> window_;
    Time window_closes_{};
    /// As of the window being placed.
    std::vector<double> slowness_;
    std::deque<Decision> decided_;
};

}  // namespace wfq::placement
