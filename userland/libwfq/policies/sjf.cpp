// SPDX-License-Identifier: MIT
// Shortest job first: the smallest request, or aggregate, goes. Large ones can starve.
#include "libwfq/aggregates.hpp"

#include <algorithm>
#include <set>

namespace wfq::sched {
namespace {

class SmallestRequest final : public Policy {
public:
    void add(Entry& entry) override { waiting_.insert(&entry); }
    void cancel(Entry& entry) override { waiting_.erase(&entry); }
    Entry* peek(Time /*now*/) override { return waiting_.empty() ? nullptr : *waiting_.begin(); }
    void pop(Entry& entry) override { waiting_.erase(&entry); }

private:
    struct Smaller {
        bool operator()(const Entry* one, const Entry* other) const {
            return std::tie(one->request.length, one->serial) <
                   std::tie(other->request.length, other->serial);
        }
    };
    std::set<Entry*, Smaller> waiting_;
};

class SmallestAggregate final : public AggregatePolicy {
    const Aggregate& choose(std::span<const Aggregate> waiting, Time /*now*/) override {
        return *std::min_element(waiting.begin(), waiting.end(), [](auto& one, auto& other) {
            return std::tie(one.bytes, one.oldest->serial) <
                   std::tie(other.bytes, other.oldest->serial);
        });
    }
};

}  // namespace

std::unique_ptr<Policy> make_sjf(const Settings& settings) {
    if (settings.aggregate) {
        return std::make_unique<SmallestAggregate>();
    }
    return std::make_unique<SmallestRequest>();
}

}  // namespace wfq::sched
