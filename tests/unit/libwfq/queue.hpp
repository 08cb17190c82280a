// SPDX-License-Identifier: MIT
#pragma once

#include "libwfq/dispatcher.hpp"

#include <map>
#include <string>

namespace wfq::sched {

/// A dispatcher in the units of the papers' examples: a byte takes one unit of time to serve.
/// Requests belong to sets 'A', 'B', ..., each with a file of its own.
class Queue {
public:
    static Settings settings(const std::string& policy, bool aggregate = false) {
        return {.policy = policy,
                .sets = 128,
                .aggregate = aggregate,
                .bandwidth = 1'000'000'000,
                .horizon = Time(30),
                .quantum = Time(10)};
    }

    explicit Queue(const Settings& given) : dispatcher(given) {}
    explicit Queue(const std::string& policy, bool aggregate = false)
        : Queue(settings(policy, aggregate)) {}

    Ticket add_at(SetId set, std::uint64_t offset, std::uint64_t length, std::uint64_t whole = 0,
                  std::uint32_t direction = WFQ_READ) {
        return dispatcher.submit({set, offset, length, 0, whole, nullptr, set, direction}, now);
    }

    /// Adds requests that continue the set's last.
    void add(SetId set, int count, std::uint64_t length = 5) {
        for (; count > 0; --count) {
            add_at(set, ends_[set], length);
            ends_[set] += length;
        }
    }

    Request serve() {
        const Grant grant = dispatcher.next(now).value();
        now += Time(grant.request.length);
        dispatcher.complete(grant.ticket);
        return grant.request;
    }

    std::string serve_sets(int count) {
        std::string sets;
        for (; count > 0; --count) {
            sets += static_cast<char>(serve().set);
        }
        return sets;
    }

    std::vector<std::uint64_t> serve_offsets() {
        std::vector<std::uint64_t> offsets;
        while (dispatcher.waiting() > 0) {
            offsets.push_back(serve().offset);
        }
        return offsets;
    }

    Dispatcher dispatcher;
    Time now{};

private:
    std::map<SetId, std::uint64_t> ends_;
};

}  // namespace wfq::sched
