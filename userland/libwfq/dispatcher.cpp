// SPDX-License-Identifier: MIT
#include "libwfq/dispatcher.hpp"

#include "system/error.hpp"

#include <algorithm>

namespace wfq::sched {
namespace {

constexpr Ticket one_use = Ticket{1} << 32U;

[[noreturn]] void refuse_range(const char* what, std::uint64_t value, std::uint64_t low,
                               std::uint64_t high) {
    throw Error(std::string(what) + " is " + std::to_string(value),
                "give " + std::to_string(low) + " to " + std::to_string(high));
}

inline void check_range(const char* what, std::uint64_t value, std::uint64_t low,
                        std::uint64_t high) {
    if (value < low || value > high) [[unlikely]] {
        refuse_range(what, value, low, high);
    }
}

const Settings& checked(const Settings& settings) {
    check_range("the number of sets", settings.sets, 1, WFQ_MAX_SETS);
    check_range("junction_percent", settings.junction_percent, 0, 100);
    check_range("turn_bytes", settings.turn_bytes, 1, WFQ_MAX_BYTES);
    check_range("the bandwidth", settings.bandwidth, 1, INT64_MAX);
    check_range("horizon_ns", settings.horizon.count(), 1, INT64_MAX / 2);
    check_range("quantum_ns", settings.quantum.count(), 1, INT64_MAX);
    return settings;
}

}  // namespace

Dispatcher::Dispatcher(const Settings& settings)
    : policy_(make_policy(checked(settings))),
      sets_(settings.sets),
      max_in_flight_(settings.max_in_flight),
      obeys_limit_(policy_->obeys_limit()),
      needs_clock_(policy_->needs_clock()) {}

Ticket Dispatcher::submit(const Request& request, Time now) {
    check_set(request.set);
    check_range("the direction", request.direction, WFQ_READ, WFQ_WRITE);
    check_range("the offset", request.offset, 0, INT64_MAX);
    check_range("the length", request.length, 0, WFQ_MAX_BYTES);
    check_range("the price", request.price, 0, WFQ_MAX_BYTES);
    if (free_ == nullptr) {
        grow();
    }
    Slot& slot = *free_;
    Entry* const next_free = slot.next;
    slot.request = request;
    // An empty request still costs something, or a set could send them without end.
    const std::uint64_t length = std::max<std::uint64_t>(request.length, 1);
    slot.request.price = request.price != 0 ? request.price : length;
    slot.request.whole_length = std::max(request.whole_length, length);
    slot.serial = submitted_++;
    slot.arrival = now;
    policy_->add(slot);
    free_ = static_cast<Slot*>(next_free);
    slot.stage = Stage::waiting;
    ++waiting_;
    return slot.ticket;
}

const Request* Dispatcher::peek(Time now) {
    peeked_ = static_cast<Slot*>(policy_->peek(now));
    return peeked_ == nullptr ? nullptr : &peeked_->request;
}

Grant Dispatcher::pop() {
    policy_->pop(*peeked_);
    peeked_->stage = Stage::granted;
    --waiting_;
    ++in_flight_;
    return {peeked_->ticket, peeked_->request};
}

std::optional<Grant> Dispatcher::next(Time now) {
    if (!has_room() || peek(now) == nullptr) {
        return std::nullopt;
    }
    return pop();
}

Stage Dispatcher::complete(Ticket ticket) {
    Slot* const slot = find(ticket);
    const Stage stage = slot == nullptr ? Stage::ended : slot->stage;
    if (stage == Stage::granted) {
        policy_->completed(slot->request);
        --in_flight_;
        recycle(*slot);
    }
    return stage;
}

Stage Dispatcher::cancel(Ticket ticket) {
    Slot* const slot = find(ticket);
    const Stage stage = slot == nullptr ? Stage::ended : slot->stage;
    if (stage == Stage::waiting) {
        policy_->cancel(*slot);
        --waiting_;
        recycle(*slot);
    }
    return stage;
}

void Dispatcher::set_weight(SetId set, Weight weight) {
    check_set(set);
    check_range("the weight", weight.bytes_per_round, 1, WFQ_MAX_BYTES);
    policy_->set_weight(set, weight);
}

void Dispatcher::set_period(SetId set, Time period) {
    check_set(set);
    check_range("the period", period.count(), 1, INT64_MAX);
    policy_->set_period(set, period);
}

void Dispatcher::check_set(SetId set) const {
    check_range("the set", set, 0, sets_ - 1);
}

void Dispatcher::grow() {
    const std::size_t first = blocks_.size() * slots_per_block;
    blocks_.push_back(std::make_unique<Slot[]>(slots_per_block));
    for (std::size_t index = slots_per_block; index-- > 0;) {
        Slot& slot = blocks_.back()[index];
        slot.ticket = first + index;
        recycle(slot);
    }
}

Dispatcher::Slot* Dispatcher::find(Ticket ticket) {
    const std::size_t index = ticket % one_use;
    if (index / slots_per_block >= blocks_.size()) {
        return nullptr;
    }
    Slot& slot = blocks_[index / slots_per_block][index % slots_per_block];
    return slot.ticket == ticket ? &slot : nullptr;
}

void Dispatcher::recycle(Slot& slot) {
    slot.ticket += one_use;
    if (slot.ticket < one_use) {
        slot.ticket += one_use;
    }
    slot.stage = Stage::ended;
    slot.next = free_;
    free_ = &slot;
}

}  // namespace wfq::sched
