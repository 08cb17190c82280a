// SPDX-License-Identifier: MIT
#pragma once

#include "probes/traffic.hpp"

#include <deque>
#include <vector>

namespace wfq::control {

struct Goal {
    std::optional<Rate> min_bandwidth = std::nullopt;
    /// Of reads and synchronous writes; nobody waits for the others.
    std::optional<Duration> p99_latency = std::nullopt;

    explicit operator bool() const { return min_bandwidth || p99_latency; }
    bool operator==(const Goal&) const = default;
};

enum class GoalState { no_group, idle, low_demand, met, adjusting, unreachable };

inline constexpr std::array goal_states{GoalState::no_group,   GoalState::idle,
                                        GoalState::low_demand, GoalState::met,
                                        GoalState::adjusting,  GoalState::unreachable};

std::string to_string(GoalState state);

/// Finds about the least weight that meets a goal. It raises the weight quickly on a miss, lowers
/// it slowly while there is room to spare, and for a while keeps a weight that was needed.
/// If even the greatest weight misses, it settles for the least that did nearly as well.
class GoalKeeper {
public:
    static constexpr Duration tick = std::chrono::milliseconds{200};

    explicit GoalKeeper(const Goal& goal = {}) : goal_(goal) {}

    /// What the group completed in one tick. `base` is its weight without the goal. `is_waiting`
    /// tells a group that completes nothing because it is starved from one that is idle.
    void observe(const probes::Traffic& traffic, Duration elapsed, Weight base,
                 bool is_waiting = false);

    /// None while the base weight will do.
    [[nodiscard]] std::optional<Weight> raised() const;
    /// `met` only if the two figures below meet the goal.
    [[nodiscard]] GoalState state() const;
    /// Over the last second.
    [[nodiscard]] Rate bandwidth() const { return since({}).bandwidth(); }
    [[nodiscard]] std::optional<Duration> p99_latency() const {
        return since({}).awaited.percentile(99);
    }

private:
    struct Sample {
        Duration start{};
        Duration length{};
        /// How long the group had requests outstanding, as near as their times tell.
        Duration waiting{};
        Bytes bytes;
        std::uint64_t requests = 0;
        probes::Histogram awaited;
        bool is_starved = false;

        [[nodiscard]] Rate bandwidth() const { return bytes / length; }
    };
    struct Reading {
        /// Got over wanted, so 1 is exactly the goal. Infinite if more weight could add nothing.
        double score = 0;
        GoalState state = GoalState::idle;
    };
    struct Attempt {
        double weight = 0;
        double score = 0;
    };

    void remember(const probes::Traffic& traffic, Duration elapsed, bool is_waiting);
    [[nodiscard]] Sample since(Duration start) const;
    [[nodiscard]] std::optional<Reading> read() const;
    void raise(double score);
    void settle(double score);
    void need(double weight);
    void relax(double score);

    Goal goal_;
    GoalState state_ = GoalState::idle;
    double base_ = Weight::usual;
    double weight_ = 0;

    Duration now_{};
    std::deque<Sample> samples_;
    /// For how long the group has waited without completing anything.
    Duration starved_for_{};
    /// Earlier samples show an earlier weight.
    Duration valid_from_{};

    /// The weights tried since the goal was last met.
    std::vector<Attempt> climb_;
    double needed_ = 0;
    Duration needed_until_{};
    /// Set while the greatest weight is known to be of no use.
    std::optional<Attempt> settled_;
    Duration settled_at_{};

    double least_score_ = 0;
    Duration relaxed_at_{};
};

}  // namespace wfq::control
