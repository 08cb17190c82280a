// SPDX-License-Identifier: MIT
#pragma once

#include "spread/layout.hpp"

#include <array>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace wfq::spread {

/// A queue between threads.
template <typename Item>
class Channel {
public:
    void send(Item item) {
        const std::lock_guard lock(mutex_);
        items_.push_back(std::move(item));
        arrived_.notify_one();
    }

    Item receive() {
        std::unique_lock lock(mutex_);
        arrived_.wait(lock, [&] { return !items_.empty(); });
        return take_first();
    }

    std::optional<Item> try_receive() {
        const std::lock_guard lock(mutex_);
        return items_.empty() ? std::nullopt : std::optional(take_first());
    }

private:
    Item take_first() {
        Item item = std::move(items_.front());
        items_.pop_front();
        return item;
    }

    std::mutex mutex_;  // guards items_
    std::condition_variable arrived_;
    std::deque<Item> items_;
};

/// Threads for each target, so that a slow one holds up only its own work.
/// Destruction waits for the jobs that were given.
class Lanes {
public:
    /// `job` must not throw.
    void run(TargetNumber target, std::function<void()> job);

private:
    struct Lane {
        ~Lane();

        Channel<std::function<void()>> jobs;
        std::vector<std::thread> threads;
    };

    std::array<Lane, max_targets> lanes_;
};

}  // namespace wfq::spread
