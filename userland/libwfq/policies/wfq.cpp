// SPDX-License-Identifier: MIT
// Deficit round robin over the sets. A set that cannot pay for its next request is filed under
// the round in which it can, so no round is walked through idly.
#include "libwfq/backlog.hpp"
#include "libwfq/rounds.hpp"

#include <vector>

namespace wfq::sched {
namespace {

class Wfq final : public Policy {
public:
    explicit Wfq(const Settings& settings) {
        accounts_.reserve(settings.sets);
        for (SetId set = 0; set < settings.sets; ++set) {
            accounts_.push_back({.backlog = Backlog(settings), .weight = {settings.turn_bytes}});
        }
    }

    void add(Entry& entry) override {
        Account& account = accounts_[entry.request.set];
        const bool joins = account.backlog.empty() && &account != visited_;
        account.backlog.add(entry);
        if (joins) {
            account.credit.forfeit(calendar_.now());
            file(account);
        }
    }

    void cancel(Entry& entry) override {
        Account& account = accounts_[entry.request.set];
        const bool moves = filed(account) && account.backlog.front() == &entry;
        if (moves) {
            calendar_.erase(account);
        }
        account.backlog.remove(entry);
        if (moves && filed(account)) {
            file(account);
        }
    }

    Entry* peek(Time /*now*/) override {
        if (visited_ != nullptr && !visited_->backlog.empty()) {
            Entry* const head = visited_->backlog.front();
            const std::uint64_t due = visited_->credit.due_round(*head, visited_->weight);
            if (rounds_after(due, calendar_.now()) <= 0) {
                return head;
            }
            calendar_.insert(*visited_, due);
            visited_ = nullptr;
        }
        const Account* const next = calendar_.first();
        return next == nullptr ? nullptr : next->backlog.front();
    }

    void pop(Entry& entry) override {
        Account& account = accounts_[entry.request.set];
        if (&account != visited_) {
            calendar_.visit(account);
            visited_ = &account;
        }
        account.credit.spend(entry, account.weight);
        account.backlog.pop(entry);
    }

    void set_weight(SetId set, Weight weight) override {
        Account& account = accounts_[set];
        if (!account.backlog.empty()) {
            account.credit.settle(calendar_.now(), account.weight);
        }
        if (&account == visited_ && weight.bytes_per_round < account.weight.bytes_per_round) {
            account.credit.limit_to_one_round(weight);
        }
        account.weight = weight;
        if (filed(account)) {
            calendar_.erase(account);
            file(account);
        }
    }

private:
    struct Account {
        Account* previous = nullptr;
        Account* next = nullptr;
        Backlog backlog;
        Weight weight;
        Credit credit{};
        std::uint64_t due = 0;
        bool distant = false;
    };

    [[nodiscard]] bool filed(const Account& account) const {
        return !account.backlog.empty() && &account != visited_;
    }

    void file(Account& account) {
        calendar_.insert(account,
                         account.credit.due_round(*account.backlog.front(), account.weight));
    }

    std::vector<Account> accounts_;
    /// Its visit lasts until another set is served, so a synchronous caller keeps its credit.
    Account* visited_ = nullptr;
    Calendar<Account> calendar_;
};

}  // namespace

std::unique_ptr<Policy> make_wfq(const Settings& settings) {
    return std::make_unique<Wfq>(settings);
}

}  // namespace wfq::sched
