// SPDX-License-Identifier: MIT
#pragma once

#include "libwfq/list.hpp"
#include "libwfq/policy.hpp"

#include <limits>
#include <span>
#include <vector>

namespace wfq::sched {

/// Waiting requests of one direction that are contiguous in one file, in offset order.
struct Aggregate {
    std::span<Entry* const> entries;
    std::uint64_t bytes;
    const Entry* oldest;

    [[nodiscard]] const Request& first() const { return entries.front()->request; }
};

/// A policy that chooses among aggregates. The chosen one is granted whole before the next choice.
class AggregatePolicy : public Policy {
public:
    /// Only this many of the oldest requests are candidates, which bounds the cost of a choice.
    static constexpr std::size_t window = 1024;

    explicit AggregatePolicy(double longest_bytes = std::numeric_limits<double>::infinity())
        : longest_bytes_(longest_bytes) {
        candidates_.reserve(window);
        aggregates_.reserve(window);
    }

    void add(Entry& entry) override;
    void cancel(Entry& entry) final;
    Entry* peek(Time now) final;
    void pop(Entry& entry) final;

protected:
    /// `waiting` is not empty, and is ordered by file, direction and offset.
    virtual const Aggregate& choose(std::span<const Aggregate> waiting, Time now) = 0;
    /// The last choice is being granted.
    virtual void chosen() {}

private:
    void fill_window();
    void gather();

    double longest_bytes_;
    List<Entry> beyond_window_;
    std::vector<Entry*> candidates_;  ///< in ByPosition order
    std::vector<Aggregate> aggregates_;
    std::span<Entry* const> choice_;
    List<Entry> granting_;  ///< the rest of the aggregate that is being granted
};

}  // namespace wfq::sched
