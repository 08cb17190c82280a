// SPDX-License-Identifier: MIT
// Requests pass straight on, however many are in flight.
#include "libwfq/list.hpp"
#include "libwfq/policy.hpp"

namespace wfq::sched {
namespace {

class Noop final : public Policy {
public:
    void add(Entry& entry) override { passing_.push_back(entry); }
    void cancel(Entry& entry) override { passing_.erase(entry); }
    Entry* peek(Time /*now*/) override { return passing_.front(); }
    void pop(Entry& entry) override { passing_.erase(entry); }
    [[nodiscard]] bool obeys_limit() const override { return false; }

private:
    List<Entry> passing_;
};

}  // namespace

std::unique_ptr<Policy> make_noop(const Settings& /*settings*/) {
    return std::make_unique<Noop>();
}

}  // namespace wfq::sched
