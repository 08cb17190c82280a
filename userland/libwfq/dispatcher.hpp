// SPDX-License-Identifier: MIT
#pragma once

#include "libwfq/policy.hpp"

#include <optional>
#include <vector>

namespace wfq::sched {

using Ticket = wfq_ticket;

struct Grant {
    Ticket ticket;
    Request request;
};

enum class Stage : std::uint8_t { ended, waiting, granted };

/// A policy with its tickets and its limit on requests in flight. It has no lock, clock or
/// callback: the C interface, the AGIOS adapter and the coordinator each bring their own.
/// Bad arguments throw Error and change nothing.
class Dispatcher {
public:
    explicit Dispatcher(const Settings& settings);

    Ticket submit(const Request& request, Time now);
    /// The request that is next in order, whatever the limit.
    const Request* peek(Time now);
    /// Grants what the call just before, to peek(), returned.
    Grant pop();
    /// Grants the next request if the limit allows.
    std::optional<Grant> next(Time now);

    /// These return the stage in which they found the request, and act only in the right one.
    Stage complete(Ticket ticket);
    Stage cancel(Ticket ticket);

    void set_weight(SetId set, Weight weight);
    void set_period(SetId set, Time period);
    void set_max_in_flight(std::uint32_t limit) { max_in_flight_ = limit; }

    [[nodiscard]] bool has_room() const { return in_flight_ < max_in_flight_ || !obeys_limit_; }
    [[nodiscard]] bool obeys_limit() const { return obeys_limit_; }
    [[nodiscard]] bool needs_clock() const { return needs_clock_; }
    [[nodiscard]] std::uint64_t waiting() const { return waiting_; }
    [[nodiscard]] std::uint64_t in_flight() const { return in_flight_; }

private:
    /// A ticket is a slot's index, with the number of times that it has been used above it.
    struct Slot : Entry {
        Ticket ticket = 0;
        Stage stage = Stage::ended;
    };
    static constexpr std::size_t slots_per_block = 256;

    void check_set(SetId set) const;
    void grow();
    Slot* find(Ticket ticket);
    void recycle(Slot& slot);

    std::vector<std::unique_ptr<Slot[]>> blocks_;
    Slot* free_ = nullptr;  ///< linked through `next`
    Slot* peeked_ = nullptr;
    std::unique_ptr<Policy> policy_;
    SetId sets_;
    std::uint32_t max_in_flight_;
    bool obeys_limit_;
    bool needs_clock_;
    std::uint64_t submitted_ = 0;
    std::uint64_t waiting_ = 0;
    std::uint64_t in_flight_ = 0;
};

}  // namespace wfq::sched
