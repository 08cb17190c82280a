// SPDX-License-Identifier: MIT
#pragma once

#include "libwfq/list.hpp"
#include "libwfq/policy.hpp"

#include <memory>
#include <set>

namespace wfq::sched {

/// Picks from one queue so that files are swept in offset order: the request that continues the
/// last one, else the lowest offset in the oldest request's file, which lets a rank that fell
/// behind rejoin its peers. The oldest is overtaken by at most `patience` bytes.
class Sweep {
public:
    explicit Sweep(std::uint64_t patience) : patience_(patience) {}

    void add(Entry& entry) { waiting_.insert(&entry); }
    void remove(Entry& entry) { waiting_.erase(&entry); }
    void granted(const Entry& entry, bool was_oldest);
    [[nodiscard]] Entry* choose(Entry& oldest) const;

private:
    [[nodiscard]] Entry* first_from(const Request& stream, std::uint64_t offset) const;

    std::set<Entry*, ByPosition> waiting_;
    Request last_{};
    std::uint64_t patience_;
    std::uint64_t overtaken_ = 0;
};

/// One queue of waiting requests: in arrival order, or swept when aggregation is on.
class Backlog {
public:
    explicit Backlog(const Settings& settings)
        : sweep_(settings.aggregate ? std::make_unique<Sweep>(settings.turn_bytes) : nullptr) {}

    [[nodiscard]] bool empty() const { return arrivals_.empty(); }

    [[nodiscard]] Entry* front() const {
        return sweep_ && !empty() ? sweep_->choose(*arrivals_.front()) : arrivals_.front();
    }

    void add(Entry& entry) {
        if (sweep_) {
            sweep_->add(entry);
        }
        arrivals_.push_back(entry);
    }

    void remove(Entry& entry) {
        if (sweep_) {
            sweep_->remove(entry);
        }
        arrivals_.erase(entry);
    }

    void pop(Entry& entry) {
        if (sweep_) {
            sweep_->granted(entry, &entry == arrivals_.front());
        }
        remove(entry);
    }

private:
    List<Entry> arrivals_;
    std::unique_ptr<Sweep> sweep_;
};

}  // namespace wfq::sched
