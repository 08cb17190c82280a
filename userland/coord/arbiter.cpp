// SPDX-License-Identifier: MIT
#include "coord/arbiter.hpp"

#include "system/error.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace wfq::coord {
namespace {

using namespace std::chrono_literals;
using sched::Stage;

constexpr std::size_t finished_jobs_kept = 256;

Duration time_for(Bytes bytes, Rate rate) {
    const std::chrono::duration<double> time(static_cast<double>(bytes.count) /
                                             rate.bytes_per_second);
    return std::chrono::duration_cast<Duration>(time);
}

sched::Settings policy_settings(const Rules& rules) {
    sched::Settings settings{.policy = rules.policy,
                             .sets = max_jobs,
                             .aggregate = true,
                             .turn_bytes = rules.turn.count};
    if (rules.bandwidth) {
        settings.bandwidth = static_cast<std::uint64_t>(rules.bandwidth->bytes_per_second);
    }
    return settings;
}

}  // namespace

Arbiter::Arbiter(const Rules& rules)
    : rules_(rules), dispatcher_(policy_settings(rules)), free_sets_(max_jobs) {
    std::iota(free_sets_.begin(), free_sets_.end(), 0);
}

void Arbiter::join(Client& client, const protocol::Hello& hello) {
    check_job_name(hello.job);
    check_class_name(hello.job_class);
    const Weight weight(static_cast<std::int64_t>(hello.weight));
    if (hello.period_ns > INT64_MAX) {
        throw Error("the period is out of range");
    }
    client.job_ = &job_named(std::string(hello.job));
    client.job_->joined(weight, Duration(hello.period_ns), hello.job_class);
    client.job_->choose_weight(site_weights_);
}

void Arbiter::ask(Client& client, const protocol::Ask& ask, Time now) {
    if (client.stage_ != Stage::ended) {
        throw Error("a client may have only one request");
    }
    if (ask.length > protocol::max_length || ask.offset > INT64_MAX || ask.is_write > 1) {
        throw Error("a request's length, offset or direction is out of range");
    }
    Job& job = *client.job_;
    const Bytes charge = price(client, ask);
    job.asked(ask, now);
    if (job.weight() > heaviest_ || now - weighed_at_ > 250ms) {
        weigh_jobs(now);
    }
    set_turn(job);
    dispatcher_.set_period(job.set(), job.period());

    // A first request has no think time; a long one is capped, so that it is soon forgiven.
    const Duration thought = std::min(now - client.since_, 2 * rules_.anticipation);
    client.think_time_ = client.think_time_ ? (*client.think_time_ * 7 + thought) / 8 : Duration{};
    std::erase(expected_, &client);

    const auto direction = static_cast<std::uint32_t>(ask.is_write);
    client.request_ = {ask.file, ask.offset, ask.length, charge.count,
                       0,        &client,    job.set(),  direction};
    client.ticket_ = dispatcher_.submit(client.request_, now);
    client.stage_ = Stage::waiting;
    client.doubted_ = false;
    waiters_.insert(&client);
    client.since_ = now;
}

void Arbiter::done(Client& client, const protocol::Done& done, Time now) {
    if (client.is_waiting()) {
        throw Error("a report came before its grant");
    }
    if (std::max(done.read_bytes, done.written_bytes) > 2 * protocol::max_length) {
        throw Error("a report's count is out of range");
    }
    client.job_->moved(done, now);
    if (client.stage_ == Stage::granted) {
        learn_bandwidth(client, now);
        anticipate(client, now - client.since_);
        end_grant(client, now);
    }
}

void Arbiter::unseen(Client& client, const protocol::Unseen& unseen) {
    client.job_->moved(unseen);
}

void Arbiter::leave(Client& client, Time now) {
    if (!client.has_joined()) {
        return;
    }
    if (client.is_waiting()) {
        dispatcher_.cancel(client.ticket_);
        waiters_.erase(&client);
        client.job_->ended(now);
        client.stage_ = Stage::ended;
    } else if (client.stage_ == Stage::granted) {
        end_grant(client, now);
    }
    std::erase(expected_, &client);
    std::exchange(client.job_, nullptr)->left(now);
}

void Arbiter::set_site_weights(SiteWeights weights, Time now) {
    site_weights_ = std::move(weights);
    for (auto& [name, job] : jobs_) {
        job.choose_weight(site_weights_);
    }
    weigh_jobs(now);
    for (const auto& [name, job] : jobs_) {
        if (job.is_busy(now)) {
            set_turn(job);
        }
    }
}

std::optional<Time> Arbiter::advance(Time now) {
    expire(now);
    // With every place taken, only the rest of a run can go; without one, skip the policy's search.
    while (!dispatcher_.obeys_limit() || dispatcher_.in_flight() < rules_.depth ||
           in_flight_ < rules_.run) {
        const sched::Request* const next = dispatcher_.peek(now);
        if (next == nullptr || !has_room_for(*next)) {
            break;
        }
        grant(*static_cast<Client*>(dispatcher_.pop().request.user), now);
    }

    Time wake = Time::max();
    const bool predicts = may_predict();
    for (const Client* const client : holders_) {
        wake = std::min(wake, client->lease_end_);
        if (predicts && !client->overdue_ && dispatcher_.waiting() > 0) {
            wake = std::min(wake, client->predicted_end_);
        }
    }
    if (!expected_.empty() && dispatcher_.waiting() > 0) {
        wake = std::min(wake, expected_.front()->since_ + rules_.anticipation);
    }
    return wake == Time::max() ? std::nullopt : std::optional(wake);
}

Status Arbiter::status(Time now) const {
    Status status{{rules_.policy, rules_.predict ? "prediction" : "completion", rules_.depth,
                   static_cast<protocol::Number>(bandwidth().bytes_per_second),
                   dispatcher_.waiting(), holders_.size(), jobs_.size()},
                  {}};
    for (const auto& [name, job] : jobs_) {
        status.jobs.push_back(job.status(now));
    }
    return status;
}

Job& Arbiter::job_named(const std::string& name) {
    if (const auto known = jobs_.find(name); known != jobs_.end()) {
        return known->second;
    }
    forget_oldest_finished_job();
    if (free_sets_.empty()) {
        throw Error(fmt::format("the server already has {} jobs", max_jobs));
    }
    Job& job = jobs_.try_emplace(name, name, free_sets_.back()).first->second;
    free_sets_.pop_back();
    return job;
}

void Arbiter::forget_oldest_finished_job() {
    std::size_t finished = 0;
    auto oldest = jobs_.end();
    for (auto job = jobs_.begin(); job != jobs_.end(); ++job) {
        if (!job->second.has_clients() &&
            (finished++ == 0 || job->second.last_active() < oldest->second.last_active())) {
            oldest = job;
        }
    }
    if (finished >= finished_jobs_kept || (finished > 0 && free_sets_.empty())) {
        free_sets_.push_back(oldest->second.set());
        jobs_.erase(oldest);
    }
}

/// Weights are relative to the heaviest busy job, so that 1 and 3 work as well as 100 and 300.
/// Each job's turn is brought up to date when it next asks.
void Arbiter::weigh_jobs(Time now) {
    weighed_at_ = now;
    heaviest_ = Weight(Weight::least);
    for (const auto& [name, job] : jobs_) {
        if (job.is_busy(now)) {
            heaviest_ = std::max(heaviest_, job.weight());
        }
    }
}

void Arbiter::set_turn(const Job& job) {
    const std::uint64_t turn = rules_.turn.count * job.weight().value() / heaviest_.value();
    dispatcher_.set_weight(job.set(), {std::max<std::uint64_t>(turn, 1)});
}

/// A turn of tiny or scattered requests, charged by the byte, would keep the storage for minutes.
Bytes Arbiter::price(const Client& client, const protocol::Ask& ask) const {
    const sched::Request& last = client.request_;
    const bool in_sequence = (ask.file == last.file && ask.offset == last.offset + last.length) ||
                             client.job_->is_near(ask, Bytes{1U << 20U});
    return {std::max<std::uint64_t>(ask.length, in_sequence ? 4U << 10U : 256U << 10U)};
}

Rate Arbiter::bandwidth() const {
    return rules_.bandwidth.value_or(Rate{std::max(served_bytes_ / served_seconds_, 1.0)});
}

void Arbiter::learn_bandwidth(const Client& client, Time now) {
    constexpr double memory = 0.97;
    const Duration alone = std::max(now - std::max(client.since_, last_report_), Duration(1us));
    served_bytes_ = served_bytes_ * memory + static_cast<double>(client.request_.length);
    served_seconds_ = served_seconds_ * memory + to_seconds(alone);
    last_report_ = now;
}

/// A synchronous client has nothing queued at the moment that it reports, so granting at once would
/// lose its weight and its run. Wait for one that usually returns sooner than its I/O takes.
void Arbiter::anticipate(Client& client, Duration service_time) {
    const Duration worth = std::clamp(service_time, rules_.anticipation / 8, rules_.anticipation);
    if (!rules_.predict && client.think_time_ < worth) {
        expected_.push_back(&client);
    }
}

/// Predictions that are too short would pile requests up, and so make the next ones worse.
bool Arbiter::may_predict() const {
    return rules_.predict && holders_.size() - dispatcher_.in_flight() < 2 * rules_.depth;
}

bool Arbiter::has_room_for(const sched::Request& request) const {
    if (!dispatcher_.obeys_limit() || dispatcher_.in_flight() + expected_.size() < rules_.depth) {
        return true;
    }
    return sched::continues(last_granted_, request) &&
           (dispatcher_.in_flight() < rules_.depth ||
            in_flight_ + Bytes{request.length} <= rules_.run);
}

void Arbiter::grant(Client& client, Time now) {
    constexpr Rate slowest_storage{32U << 20U};
    const Bytes length{client.request_.length};
    in_flight_ += length;
    last_granted_ = client.request_;
    client.job_->granted(now - client.since_);
    client.stage_ = Stage::granted;
    client.since_ = now;
    client.overdue_ = false;
    client.lease_end_ = now + rules_.lease + time_for(length, slowest_storage);
    client.predicted_end_ = now + time_for(std::min(in_flight_, length + rules_.run), bandwidth()) -
                            rules_.network_delay;
    waiters_.erase(&client);
    holders_.push_back(&client);
    client.on_grant_();
    if (client.doubted_) {
        end_grant(client, now);
    }
}

void Arbiter::free_place(Client& client) {
    if (!std::exchange(client.overdue_, true)) {
        dispatcher_.complete(client.ticket_);
        in_flight_ = in_flight_ - Bytes{client.request_.length};
    }
}

void Arbiter::end_grant(Client& client, Time now) {
    free_place(client);
    std::erase(holders_, &client);
    client.job_->ended(now);
    client.stage_ = Stage::ended;
    client.since_ = now;
}

void Arbiter::expire(Time now) {
    for (std::size_t index = 0; index < holders_.size();) {
        Client& client = *holders_[index];
        if (client.lease_end_ <= now) {
            client.job_->lease_expired();
            doubt(*client.job_, now);
            index = 0;
            continue;
        }
        if (client.predicted_end_ <= now && may_predict()) {
            free_place(client);
        }
        ++index;
    }
    std::erase_if(expected_, [&](const Client* client) {
        return client->since_ + rules_.anticipation <= now;
    });
}

/// A job whose lease has run out is most likely suspended, with all of its ranks. Each of those
/// that wait would then sit out a lease of its own. So their grants will keep no place: a rank that
/// is alive after all does one request out of order, and its next one is treated as usual.
void Arbiter::doubt(const Job& job, Time now) {
    for (Client* const waiter : waiters_) {
        waiter->doubted_ = waiter->doubted_ || waiter->job_ == &job;
    }
    for (Client* const holder : std::vector(holders_)) {
        if (holder->job_ == &job) {
            end_grant(*holder, now);
        }
    }
}

}  // namespace wfq::coord
