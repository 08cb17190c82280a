// SPDX-License-Identifier: MIT
#include "spread/lanes.hpp"

namespace wfq::spread {
namespace {

/// One keeps the disk busy while the other checksums and copies.
constexpr std::size_t threads_per_lane = 2;

}  // namespace

void Lanes::run(TargetNumber target, std::function<void()> job) {
    Lane& lane = lanes_.at(target);
    if (lane.threads.size() < threads_per_lane) {
        lane.threads.emplace_back([&lane] {
            while (const auto next = lane.jobs.receive()) {
                next();
            }
        });
    }
    lane.jobs.send(std::move(job));
}

Lanes::Lane::~Lane() {
    for (std::size_t left = threads.size(); left > 0; --left) {
        jobs.send(nullptr);
    }
    for (std::thread& thread : threads) {
        thread.join();
    }
}

}  // namespace wfq::spread
