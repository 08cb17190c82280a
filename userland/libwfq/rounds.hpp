// SPDX-License-Identifier: MIT
#pragma once

#include "libwfq/credit.hpp"
#include "libwfq/list.hpp"

#include <array>
#include <bit>
#include <map>

namespace wfq::sched {

/// Items by their `due` round, and in order of insertion within one. The next 64 rounds take
/// constant time, and rounds in which nothing is due take none.
template <typename Item>
class Calendar {
public:
    [[nodiscard]] std::uint64_t now() const { return now_; }

    void insert(Item& item, std::uint64_t round) {
        item.due = rounds_after(round, now_) > 0 ? round : now_;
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
            return rounds_after(one, other) < 0;
        }
    };
    static constexpr std::uint64_t slots = 64;

    std::uint64_t now_ = 0;
    std::uint64_t occupied_ = 0;  ///< a bit for each slot of near_
    std::map<std::uint64_t, List<Item>, Earlier> distant_;
    std::array<List<Item>, slots> near_{};
};

}  // namespace wfq::sched
