// SPDX-License-Identifier: MIT
#include "ctl/control/goal.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace wfq::control {
namespace {

using namespace std::chrono_literals;

constexpr Duration window = 1s;
/// The fewest requests that say something about a new weight before a whole window has passed.
constexpr std::uint64_t telling_requests = 20;

/// Scores: raise below the first, lower above the last, and aim between them.
constexpr double tight_score = 1.04;
constexpr double aim_score = 1.12;
constexpr double loose_score = 1.2;
constexpr double no_need = std::numeric_limits<double>::infinity();

constexpr double largest_raise = 3;
constexpr double largest_cut = 0.7;
constexpr Duration cut_period = 1s;
/// How far above a failed weight to stay.
constexpr double failure_margin = 1.15;
/// How long to keep a weight that was needed: crowds come back, and each new try may cost a miss.
constexpr Duration memory = 30s;

/// How long the greatest weight gets to meet the goal.
constexpr Duration patience = 2s;
constexpr double nearly_as_well = 0.9;
constexpr Duration least_rest = 4s;

/// A group that has requests outstanding for this much of its time wants all that it can get.
constexpr double backlogged = 0.85;

/// A percentile leaps when the slow requests pass 1 %, so their number must have room to spare too.
/// The power puts the aim at 0.4 %. Near misses count, since a program sees more than the probes.
double latency_score(const probes::Histogram& latencies, Duration p99, Duration goal) {
    const auto near = std::chrono::duration_cast<Duration>(goal / aim_score);
    const auto slow = latencies.count() - latencies.count_up_to(near);
    const double allowed = 0.01 * static_cast<double>(latencies.count());
    const double room = slow == 0 ? no_need : allowed / static_cast<double>(slow);
    return std::min(to_seconds(goal) / to_seconds(p99), std::pow(std::max(room, 1.0), 0.125));
}

}  // namespace

std::string to_string(GoalState state) {
    constexpr std::array names{"no_group", "idle", "low_demand", "met", "adjusting", "unreachable"};
    return names.at(static_cast<std::size_t>(state));
}

void GoalKeeper::remember(const probes::Traffic& traffic, Duration elapsed, bool is_waiting) {
    // Overlapping requests add up to more than the tick, so a burst would pass for a backlog. Only
    // requests that each took longer than a tick prove more than a tick of waiting.
    const auto total = traffic.scheduler_time + traffic.device_time;
    const Duration mean = total / std::max<std::int64_t>(traffic.requests(), 1);
    samples_.push_back({now_, elapsed, std::min(total, std::max(elapsed, mean)), traffic.bytes(),
                        traffic.requests(), traffic.awaited});
    starved_for_ = is_waiting && traffic.requests() == 0 ? starved_for_ + elapsed : Duration{};
    // In the first such tick it may have only just begun to wait.
    if (starved_for_ > elapsed) {
        auto& sample = samples_.back();
        sample.is_starved = true;
        sample.waiting = elapsed;
        sample.awaited.add(starved_for_ - elapsed);
    }
    now_ += elapsed;
    while (samples_.size() > 1 && now_ - samples_[1].start >= window - tick / 2) {
        samples_.pop_front();
    }
}

GoalKeeper::Sample GoalKeeper::since(Duration start) const {
    Sample sum;
    for (const auto& sample : samples_) {
        if (sample.start >= start) {
            sum.length += sample.length;
            sum.waiting += sample.waiting;
            sum.bytes += sample.bytes;
            sum.requests += sample.requests;
            sum.awaited += sample.awaited;
            sum.is_starved = sum.is_starved || sample.is_starved;
        }
    }
    return sum;
}

std::optional<GoalKeeper::Reading> GoalKeeper::read() const {
    const auto whole = since({});
    const auto fresh = since(valid_from_);
    const bool is_telling =
        fresh.length >= whole.length || fresh.requests >= telling_requests || fresh.is_starved;
    if (now_ < window / 2 || !is_telling) {
        return std::nullopt;
    }
    if (fresh.requests == 0 && !fresh.is_starved) {
        return Reading{no_need, GoalState::idle};
    }
    Reading reading{no_need, GoalState::met};
    if (goal_.min_bandwidth) {
        const double score =
            fresh.bandwidth().bytes_per_second / goal_.min_bandwidth->bytes_per_second;
        const double waiting = to_seconds(whole.waiting) / to_seconds(whole.length);
        // With no waiting at all it would get score / (1 - waiting). Unless that clears the goal
        // by far, it is the group that holds itself back.
        const bool held_back =
            waiting > backlogged || (score < 0.97 && score > 1.5 * (1 - waiting));
        if (held_back || score > loose_score) {
            reading.score = score;
        } else if (score < 1) {
            reading.state = GoalState::low_demand;
        }
    }
    if (const auto p99 = fresh.awaited.percentile(99); p99 && goal_.p99_latency) {
        reading.score =
            std::min(reading.score, latency_score(fresh.awaited, *p99, *goal_.p99_latency));
    }
    if (reading.score < 1) {
        const bool gave_up = state_ == GoalState::unreachable;
        reading.state = gave_up ? GoalState::unreachable : GoalState::adjusting;
    }
    return reading;
}

GoalState GoalKeeper::state() const {
    // The weight is steered by the samples since it last changed, but the state speaks of them all.
    const auto whole = since({});
    if (state_ == GoalState::idle && whole.is_starved) {
        return GoalState::adjusting;
    }
    if (state_ != GoalState::met && state_ != GoalState::low_demand) {
        return state_;
    }
    const auto p99 = whole.awaited.percentile(99);
    if (goal_.p99_latency && p99 > goal_.p99_latency) {
        return GoalState::adjusting;
    }
    if (!goal_.min_bandwidth) {
        return p99 ? GoalState::met : GoalState::idle;
    }
    return state_ == GoalState::met && whole.bandwidth() < goal_.min_bandwidth
               ? GoalState::adjusting
               : state_;
}

void GoalKeeper::observe(const probes::Traffic& traffic, Duration elapsed, Weight base,
                         bool is_waiting) {
    remember(traffic, elapsed, is_waiting);
    // A weight that merely equalled the old base follows the new one, down as well as up.
    weight_ = raised() ? std::max<double>(weight_, base.value()) : base.value();
    base_ = base.value();
    const auto reading = read();
    if (!reading) {
        return;
    }
    state_ = reading->state;
    const double score = reading->score;
    if (score >= tight_score) {
        climb_.clear();
        settled_.reset();
        relax(score);
        return;
    }
    least_score_ = score;
    if (settled_) {
        const bool changed = score > 1.5 * settled_->score || score < settled_->score / 1.5 ||
                             (score < 1 && settled_->score >= 1);
        if (now_ - settled_at_ < (changed ? least_rest : memory)) {
            return;
        }
        settled_.reset();
    }
    if (weight_ < Weight::most) {
        raise(score);
    } else if (now_ - std::max(valid_from_, relaxed_at_) >= patience) {
        settle(score);
    }
}

void GoalKeeper::raise(double score) {
    // A share grows more slowly than its weight, hence the power.
    double factor = std::pow(aim_score / score, 1.5);
    if (!climb_.empty() && score < 1.02 * climb_.back().score) {
        factor = std::max(factor, std::pow(weight_ / climb_.back().weight, 1.5));
    }
    climb_.push_back({weight_, score});
    need(weight_ * failure_margin);
    weight_ = std::min<double>(weight_ * std::min(factor, largest_raise), Weight::most);
    // The next tick still completes requests that waited under the old weight.
    valid_from_ = now_ + tick / 2;
}

void GoalKeeper::settle(double score) {
    const double enough = score >= 1 ? 1 : nearly_as_well * score;
    climb_.push_back({weight_, score});
    settled_ = *std::find_if(climb_.begin(), climb_.end(),
                             [&](const Attempt& attempt) { return attempt.score >= enough; });
    climb_.clear();
    weight_ = std::max(settled_->weight, base_);
    state_ = score >= 1 ? GoalState::met : GoalState::unreachable;
    settled_at_ = now_;
    need(0);
    valid_from_ = now_ + tick / 2;
}

void GoalKeeper::need(double weight) {
    needed_ = weight;
    needed_until_ = now_ + memory;
}

void GoalKeeper::relax(double score) {
    if (score <= loose_score) {
        need(weight_);
    }
    least_score_ = std::min(least_score_, score);
    if (now_ - relaxed_at_ < cut_period) {
        return;
    }
    if (least_score_ > loose_score) {
        const double floor = now_ < needed_until_ ? needed_ : 0;
        const double cut = weight_ * std::max(aim_score / least_score_, largest_cut);
        weight_ = std::max({cut, std::min(floor, weight_), base_});
    }
    least_score_ = score;
    relaxed_at_ = now_;
}

std::optional<Weight> GoalKeeper::raised() const {
    return weight_ > base_ ? std::optional{Weight::nearest(weight_)} : std::nullopt;
}

}  // namespace wfq::control
