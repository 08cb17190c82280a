// SPDX-License-Identifier: MIT
#pragma once

#include <wfq/wfq.h>

#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <tuple>

namespace wfq::sched {

/// A duration, or a moment as the time since any fixed start.
using Time = std::chrono::nanoseconds;
using Request = wfq_request;
using SetId = std::uint32_t;

struct Weight {
    std::uint64_t bytes_per_round;
};

/// wfq_config, with its defaults filled in.
struct Settings {
    std::string policy = "wfq";
    SetId sets = 1024;
    std::uint32_t max_in_flight = 1;
    bool aggregate = false;
    std::uint32_t junction_percent = 10;
    std::uint64_t turn_bytes = 1U << 20U;
    std::uint64_t bandwidth = 100'000'000;
    Time horizon = std::chrono::seconds(1);
    Time quantum = std::chrono::milliseconds(10);

    [[nodiscard]] double bytes_in(Time time) const {
        return static_cast<double>(time.count()) * static_cast<double>(bandwidth) / 1e9;
    }
};

/// A request while a policy has it. Its price and whole_length are never 0.
struct Entry {
    Entry* previous = nullptr;
    Entry* next = nullptr;
    Request request{};
    std::uint64_t serial = 0;  ///< the order of arrival
    Time arrival{};
    std::uint64_t mark = 0;  ///< the policy's own
};

/// Orders entries so that contiguous ones are neighbours.
struct ByPosition {
    static auto key(const Entry* entry) {
        return std::tie(entry->request.file, entry->request.direction, entry->request.offset,
                        entry->serial);
    }
    bool operator()(const Entry* left, const Entry* right) const { return key(left) < key(right); }
};

inline bool same_stream(const Request& one, const Request& other) {
    return one.file == other.file && one.direction == other.direction;
}

inline bool continues(const Request& earlier, const Request& later) {
    return same_stream(earlier, later) && earlier.offset + earlier.length == later.offset;
}

/// Orders waiting requests. policies/NAME.cpp defines `make_NAME(const Settings&)`, which is all
/// that it takes to add one. A policy is never called from two threads at once.
class Policy {
public:
    virtual ~Policy() = default;

    virtual void add(Entry& entry) = 0;
    virtual void cancel(Entry& entry) = 0;
    /// The request to grant next, if any may go. The caller is free not to grant it yet.
    virtual Entry* peek(Time now) = 0;
    /// Grants what the call just before, to peek(), returned.
    virtual void pop(Entry& entry) = 0;

    virtual void completed(const Request& /*request*/) {}
    virtual void set_weight(SetId /*set*/, Weight /*weight*/) {}
    virtual void set_period(SetId /*set*/, Time /*period*/) {}

    [[nodiscard]] virtual bool needs_clock() const { return false; }
    [[nodiscard]] virtual bool obeys_limit() const { return true; }
};

std::span<const char* const> policy_names();
std::unique_ptr<Policy> make_policy(const Settings& settings);

}  // namespace wfq::sched
