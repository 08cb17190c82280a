// SPDX-License-Identifier: MIT
#pragma once

#include "core/credit.h"
#include "libwfq/list.hpp"
#include "libwfq/policy.hpp"

#include <array>
#include <bit>
#include <map>

namespace wfq::sched {

/// The round in which `credit` can pay for `entry`.
inline std::uint64_t due_round(const wfq_credit& credit, const Entry& entry, Weight weight) {
    return credit.round +
           wfq_credit_rounds_for(&credit, entry.request.price, weight.bytes_per_round);
}

/// Draws the rounds up to `now`, so that a new weight does not apply to the past.
inline void settle(wfq_credit& credit, std::uint64_t now, Weight weight) {
    if (wfq_since(now, credit.round) > 0) {
        credit.left += (now - credit.round) * weight.bytes_per_round;
        credit.round = now;
    }
}

/// Clears savings, but not a debt.
inline void forfeit(wfq_credit& credit, std::uint64_t now) {
    if (wfq_since(now, credit.round) >= 0) {
        wfq_credit_reset(&credit, now);
    }
}

/// Items by their `due` round, and in order of insertion within one. The next 64 rounds take
/// constant time, and rounds in which nothing is due take none.
template <typename Item>
class Calendar {
public:
    [[nodiscard]] std::uint64_t now() const { return now_; }

    void insert(Item& item, std::uint64_t round) {
        item.due = wfq_since(round, now_) > 0 ? round : now_;
        item.distant = item.due - now_ >= slots;
        if (item.distant) {
            distant_[item.due].push_back(item);
        } else {
            near_[item.due % slots].push_back(item);
            occupied_ |= std::uint64_t{1} << item.due % slots;
        }
    }

    void erase(Item& item) {
        if (item.distant) {
            const auto round = distant_.find(item.due);
            round->second.erase(item);
            if (round->second.empty()) {
                distant_.erase(round);
            }
        } else {
            List<Item>& round = near_[item.due % slots];
            round.erase(item);
            occupied_ ^= std::uint64_t{round.empty()} << item.due % slots;
        }
    }

    [[nodiscard]] Item* first() const {
        const auto ahead = std::countr_zero(std::rotr(occupied_, static_cast<int>(now_ % slots)));
        Item* const near = near_[(now_ + ahead) % slots].front();
        if (distant_.empty()) {
            return near;
        }
        Item* const distant = distant_.begin()->second.front();
        return near != nullptr && Earlier{}(near->due, distant->due) ? near : distant;
    }

    /// Removes first() and moves on to its round.
    void visit(Item& item) {
        erase(item);
        now_ = item.due;
    }

private:
    struct Earlier {
        bool operator()(std::uint64_t one, std::uint64_t other) const {
            return wfq_since(one, other) < 0;
        }
    };
    static constexpr std::uint64_t slots = 64;

    std::uint64_t now_ = 0;
    std::uint64_t occupied_ = 0;  ///< a bit for each slot of near_
    std::map<std::uint64_t, List<Item>, Earlier> distant_;
    std::array<List<Item>, slots> near_{};
};

}  // namespace wfq::sched
