// SPDX-License-Identifier: MIT
#pragma once

namespace wfq::sched {

/// A queue threaded through its items' `previous` and `next`, so that it never allocates.
template <typename Item>
class List {
public:
    [[nodiscard]] bool empty() const { return first_ == nullptr; }
    [[nodiscard]] Item* front() const { return first_; }

    void push_back(Item& item) {
        item.previous = last_;
        item.next = nullptr;
        (last_ != nullptr ? last_->next : first_) = &item;
        last_ = &item;
    }

    void erase(Item& item) {
        (item.previous != nullptr ? item.previous->next : first_) = item.next;
        (item.next != nullptr ? item.next->previous : last_) = item.previous;
    }

private:
    Item* first_ = nullptr;
    Item* last_ = nullptr;
};

}  // namespace wfq::sched
