// SPDX-License-Identifier: MIT
// I/O-Sets with the Set-10 rule. A job whose cycle lasts w seconds is in tier round(log10 w), of
// weight 10^-tier. One job of a tier does I/O at a time, first come first served, and the tiers
// share by weight. (The literature's sets are tiers here, as a request's `set` names its job.)
#include "libwfq/backlog.hpp"
#include "libwfq/rounds.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace wfq::sched {
namespace {

class Sets final : public Policy {
public:
    explicit Sets(const Settings& settings) : turn_bytes_(settings.turn_bytes) {
        jobs_.reserve(settings.sets);
        for (SetId set = 0; set < settings.sets; ++set) {
            jobs_.push_back({.backlog = Backlog(settings)});
        }
    }

    void add(Entry& entry) override {
        Job& job = jobs_[entry.request.set];
        job.backlog.add(entry);
        if (!job.in_line) {
            join(job);
        }
    }

    void cancel(Entry& entry) override {
        Job& job = jobs_[entry.request.set];
        job.backlog.remove(entry);
        leave_if_done(job);
    }

    Entry* peek(Time /*now*/) override {
        Entry* best = nullptr;
        std::size_t heaviest = tier_count;
        for (std::size_t index = 0; index < tier_count; ++index) {
            Tier& tier = tiers_.at(index);
            Entry* const head = tier.head();
            if (head == nullptr) {
                continue;
            }
            heaviest = std::min(heaviest, index);
            if (!tier.competing) {
                tier.credit.forfeit(round_);
            }
            tier.credit.settle(round_, tier.weight);
            tier.weight = weight_below_heaviest(index - heaviest);
            const std::uint64_t due = tier.credit.due_round(*head, tier.weight);
            if (best == nullptr || rounds_after(due, best_due_) < 0) {
                best = head;
                best_due_ = due;
            }
        }
        return best;
    }

    void pop(Entry& entry) override {
        for (Tier& tier : tiers_) {
            tier.competing = tier.head() != nullptr;
        }
        Job& job = jobs_[entry.request.set];
        Tier& tier = tiers_.at(job.tier);
        if (tier.line.front() != &job) {
            leave(*tier.line.front());
        }
        round_ = best_due_;
        tier.credit.spend(entry, tier.weight);
        job.backlog.pop(entry);
        ++job.in_flight;
    }

    void completed(const Request& request) override {
        Job& job = jobs_[request.set];
        --job.in_flight;
        leave_if_done(job);
    }

    void set_period(SetId set, Time period) override {
        const double seconds = std::chrono::duration<double>(period).count();
        const auto tier = static_cast<std::size_t>(std::clamp<long>(
            std::lround(std::log10(seconds)) + long{one_second}, 0, long{tier_count - 1}));
        Job& job = jobs_[set];
        if (tier == job.tier) {
            return;
        }
        if (job.in_line) {
            leave(job);
        }
        job.tier = tier;
        if (!job.idle()) {
            join(job);
        }
    }

private:
    // From a millisecond to eleven days.
    static constexpr std::size_t tier_count = 10;
    static constexpr std::size_t one_second = 3;

    struct Job {
        Job* previous = nullptr;
        Job* next = nullptr;
        Backlog backlog;
        std::size_t tier = one_second;
        std::uint64_t in_flight = 0;
        bool in_line = false;

        [[nodiscard]] bool idle() const { return backlog.empty() && in_flight == 0; }
    };

    struct Tier {
        /// Only the first can be idle. It keeps its place until the next is served, so that a
        /// synchronous job holds the tier from one request to the next.
        List<Job> line;
        Credit credit{};
        Weight weight{1};
        bool competing = false;  ///< it had a request ready at the last grant

        [[nodiscard]] Entry* head() const {
            const Job* job = line.front();
            if (job != nullptr && job->idle()) {
                job = job->next;
            }
            return job == nullptr ? nullptr : job->backlog.front();
        }
    };

    [[nodiscard]] Weight weight_below_heaviest(std::size_t steps) const {
        std::uint64_t bytes = turn_bytes_;
        for (; steps > 0; --steps) {
            bytes /= 10;
        }
        return {std::max<std::uint64_t>(bytes, 1)};
    }

    void join(Job& job) {
        List<Job>& line = tiers_.at(job.tier).line;
        if (!line.empty() && line.front()->idle()) {
            leave(*line.front());
        }
        line.push_back(job);
        job.in_line = true;
    }

    void leave(Job& job) {
        tiers_.at(job.tier).line.erase(job);
        job.in_line = false;
    }

    void leave_if_done(Job& job) {
        if (job.idle() && tiers_.at(job.tier).line.front() != &job) {
            leave(job);
        }
    }

    std::uint64_t turn_bytes_;
    std::vector<Job> jobs_;
    std::array<Tier, tier_count> tiers_{};
    std::uint64_t round_ = 0;
    std::uint64_t best_due_ = 0;
};

}  // namespace

std::unique_ptr<Policy> make_sets(const Settings& settings) {
    return std::make_unique<Sets>(settings);
}

}  // namespace wfq::sched
