// SPDX-License-Identifier: MIT
#include "libwfq/aggregates.hpp"

#include <algorithm>

namespace wfq::sched {

void AggregatePolicy::add(Entry& entry) {
    beyond_window_.push_back(entry);
    fill_window();
}

void AggregatePolicy::cancel(Entry& entry) {
    if (!beyond_window_.empty() && entry.serial >= beyond_window_.front()->serial) {
        beyond_window_.erase(entry);
    } else if (std::erase(candidates_, &entry) == 0) {
        granting_.erase(entry);
    }
    fill_window();
}

Entry* AggregatePolicy::peek(Time now) {
    if (!granting_.empty() || candidates_.empty()) {
        return granting_.front();
    }
    gather();
    choice_ = choose(aggregates_, now).entries;
    return choice_.front();
}

void AggregatePolicy::pop(Entry& entry) {
    if (granting_.empty()) {
        for (Entry* const member : choice_) {
            granting_.push_back(*member);
        }
        const auto first = candidates_.begin() + (choice_.data() - candidates_.data());
        candidates_.erase(first, first + std::ssize(choice_));
        chosen();
        fill_window();
    }
    granting_.erase(entry);
}

void AggregatePolicy::fill_window() {
    while (!beyond_window_.empty() && candidates_.size() < window) {
        Entry* const entry = beyond_window_.front();
        beyond_window_.erase(*entry);
        candidates_.insert(
            std::lower_bound(candidates_.begin(), candidates_.end(), entry, ByPosition{}), entry);
    }
}

void AggregatePolicy::gather() {
    aggregates_.clear();
    for (Entry* const& entry : candidates_) {
        Aggregate* const open = aggregates_.empty() ? nullptr : &aggregates_.back();
        if (open == nullptr || !continues(open->entries.back()->request, entry->request) ||
            static_cast<double>(open->bytes + entry->request.length) > longest_bytes_) {
            aggregates_.push_back({{&entry, 1}, entry->request.length, entry});
            continue;
        }
        open->entries = {open->entries.data(), open->entries.size() + 1};
        open->bytes += entry->request.length;
        if (entry->serial < open->oldest->serial) {
            open->oldest = entry;
        }
    }
}

}  // namespace wfq::sched
