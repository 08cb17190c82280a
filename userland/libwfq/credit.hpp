// SPDX-License-Identifier: MIT
#pragma once

#include "libwfq/policy.hpp"

#include <algorithm>
#include <cstdint>

namespace wfq::sched {

/// How many rounds `round` comes after `other`; negative if it comes before. Rounds wrap.
inline std::int64_t rounds_after(std::uint64_t round, std::uint64_t other) {
    return static_cast<std::int64_t>(round - other);
}

/// The deficit counter of deficit round robin, where each round gives an account its weight in
/// bytes. It records the last round that it has drawn on, so it need not be visited in every one.
class Credit {
public:
    /// The round in which it can pay for `entry`.
    [[nodiscard]] std::uint64_t due_round(const Entry& entry, Weight weight) const {
        const std::uint64_t price = entry.request.price;
        return round_ + (price <= left_ ? 0 : (price - left_ - 1) / weight.bytes_per_round + 1);
    }

    /// Pays for `entry`, drawing on as many rounds as that takes.
    void spend(const Entry& entry, Weight weight) {
        draw_until(due_round(entry, weight), weight);
        left_ -= entry.request.price;
    }

    /// Draws the rounds up to `now`, so that a new weight does not apply to the past.
    void settle(std::uint64_t now, Weight weight) {
        if (rounds_after(now, round_) > 0) {
            draw_until(now, weight);
        }
    }

    /// Clears savings, but not a debt.
    void forfeit(std::uint64_t now) {
        if (rounds_after(now, round_) >= 0) {
            round_ = now;
            left_ = 0;
        }
    }

    void limit_to_one_round(Weight weight) { left_ = std::min(left_, weight.bytes_per_round); }

private:
    void draw_until(std::uint64_t round, Weight weight) {
        left_ += (round - round_) * weight.bytes_per_round;
        round_ = round;
    }

    std::uint64_t round_ = 0;
    std::uint64_t left_ = 0;  ///< bytes drawn and not yet spent
};

}  // namespace wfq::sched
