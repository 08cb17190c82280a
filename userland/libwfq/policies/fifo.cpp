// SPDX-License-Identifier: MIT
// Requests go in arrival order.
#include "libwfq/backlog.hpp"

namespace wfq::sched {
namespace {

class Fifo final : public Policy {
public:
    explicit Fifo(const Settings& settings) : backlog_(settings) {}

    void add(Entry& entry) override { backlog_.add(entry); }
    void cancel(Entry& entry) override { backlog_.remove(entry); }
    Entry* peek(Time /*now*/) override { return backlog_.front(); }
    void pop(Entry& entry) override { backlog_.pop(entry); }

private:
    Backlog backlog_;
};

}  // namespace

std::unique_ptr<Policy> make_fifo(const Settings& settings) {
    return std::make_unique<Fifo>(settings);
}

}  // namespace wfq::sched
