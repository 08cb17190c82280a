// SPDX-License-Identifier: MIT
#include "coord/preload/link_pool.hpp"

#include "coord/preload/outage.hpp"

#include <linux/futex.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

namespace wfq::coord::preload {
namespace {

constexpr std::size_t most_links = 64;
constexpr rlim_t descriptors_for_each_link = 64;

struct Slot {
    std::atomic<bool> is_lent = false;  ///< guards `link`
    Link link;
};

using Ticket = std::uint32_t;

constinit std::array<Slot, most_links> slots{};
constinit Ticket link_count = 1;
// A ticket is admitted once fewer than `link_count` earlier ones are still out. Both counts wrap.
constinit std::atomic<Ticket> tickets_taken = 0;
constinit std::atomic<Ticket> tickets_returned = 0;

bool precedes(Ticket one, Ticket other) {
    return static_cast<std::int32_t>(one - other) < 0;
}

/// Waking by this bit leaves most of the other waiters asleep.
unsigned wake_bit(Ticket ticket) {
    return 1U << ticket % 32U;
}

bool wait_for_admission(Ticket ticket) {
    for (Ticket returned = tickets_returned; !precedes(ticket, returned + link_count);
         returned = tickets_returned) {
        const Number heard = Link::messages_heard;
        const timespec deadline = to_timespec(read_clock(CLOCK_MONOTONIC) + 10 * settings.timeout);
        const bool timed_out = syscall(SYS_futex, &tickets_returned, FUTEX_WAIT_BITSET_PRIVATE,
                                       returned, &deadline, 0L, wake_bit(ticket)) != 0 &&
                               errno == ETIMEDOUT;
        if (timed_out && returned == tickets_returned && heard == Link::messages_heard) {
            return false;
        }
    }
    return true;
}

}  // namespace

Link* Loan::begin() {
    has_ticket_ = true;
    if (!wait_for_admission(tickets_taken++)) {
        return nullptr;
    }
    // One pass can miss the free slot, since others are taken and given back meanwhile.
    constexpr std::size_t passes = 16;
    for (std::size_t step = 0; step <= passes * link_count; ++step) {
        const std::size_t slot = step == 0 ? slot_ : (step - 1) % link_count;
        if (!slots[slot].is_lent.exchange(true)) {
            slot_ = slot;
            return link_ = &slots[slot].link;
        }
    }
    return nullptr;
}

void Loan::end() {
    if (std::exchange(link_, nullptr) != nullptr) {
        slots[slot_].is_lent = false;
    }
    if (std::exchange(has_ticket_, false)) {
        const Ticket admitted = tickets_returned++ + link_count;
        if (precedes(admitted, tickets_taken)) {
            syscall(SYS_futex, &tickets_returned, FUTEX_WAKE_BITSET_PRIVATE, INT_MAX, 0L, 0L,
                    wake_bit(admitted));
        }
    }
}

void restart_link_pool() {
    for (std::size_t slot = 0; slot < link_count; ++slot) {
        slots[slot].link.close();
        slots[slot].is_lent = false;
    }
    tickets_taken = tickets_returned = 0;
    rlimit limit{};
    getrlimit(RLIMIT_NOFILE, &limit);
    link_count = std::clamp<rlim_t>(limit.rlim_cur / descriptors_for_each_link, 1, most_links);
}

}  // namespace wfq::coord::preload
