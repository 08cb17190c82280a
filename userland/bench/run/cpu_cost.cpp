// SPDX-License-Identifier: MIT
#include "bench/run/cpu_cost.hpp"

#include "bench/load/readers.hpp"
#include "bench/run/meter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace wfq::bench {

std::vector<Leaf> enforcing_leaves(std::size_t groups) {
    // Two classes of two pods each. A pod gets its two weights before the next is begun.
    constexpr std::size_t pods = 4;
    const auto pod_of = [](std::size_t leaf) { return leaf / 2 % pods; };
    std::array<double, pods> pod_weights{};
    std::vector<Leaf> leaves;
    for (std::size_t leaf = 0; leaf < groups; ++leaf) {
        const auto pod = pod_of(leaf);
        leaves.push_back({fmt::format("class{}/pod{}/container{}", pod / 2, pod, leaf),
                          Weight(leaf % 2 == 0 ? 100 : 200)});
        pod_weights.at(pod) += leaves.back().weight.value();
    }
    const double classes = pod_weights[2] > 0 ? 2 : 1;
    for (std::size_t leaf = 0; leaf < groups; ++leaf) {
        const auto pod = pod_of(leaf);
        const double pods_in_class = pod_weights.at(pod ^ 1U) > 0 ? 2 : 1;
        leaves[leaf].share =
            leaves[leaf].weight.value() / pod_weights.at(pod) / pods_in_class / classes;
    }
    return leaves;
}

std::vector<Member> create_leaves(const Cgroup& parent, std::span<const Leaf> leaves) {
    std::vector<Member> members;
    for (const auto& leaf : leaves) {
        const auto group = parent.child(leaf.path);
        if (!group.exists()) {
            make_folder(group.folder());
            group.enable_controller("io");
        }
        members.push_back({group, active_role, leaf.weight});
    }
    return members;
}

double misplaced_percent(std::span<const Leaf> leaves, std::span<const double> reads) {
    const double total = std::max(std::accumulate(reads.begin(), reads.end(), 0.0), 1.0);
    double shortfall = 0;
    for (std::size_t leaf = 0; leaf < leaves.size(); ++leaf) {
        shortfall += std::max(0.0, leaves[leaf].share - reads[leaf] / total);
    }
    return 100 * shortfall;
}

CpuCost measure_cpu_cost(const Storage& storage, std::span<const Member> members, Duration warmup,
                         Duration window, Signals& signals) {
    std::vector<Cgroup> groups;
    std::ranges::transform(members, std::back_inserter(groups), &Member::group);
    Readers readers(groups, storage.path_of(0), storage.place_size(), signals);
    signals.sleep_or_throw(warmup);

    const auto before = readers.counts();
    Meter meter(storage.disk(), {}, nullptr, Watch::cpu_only);
    signals.sleep_or_throw(window);
    const auto seen = meter.finish();
    auto reads = readers.counts();
    readers.check();

    if (seen.disk_requests == 0) {
        throw Error("the disk counted no requests", "write 1 to its queue/iostats");
    }
    std::ranges::transform(reads, before, reads.begin(), std::minus{});
    return {seen.disk_requests, 1e9 * seen.busy_seconds / seen.disk_requests, std::move(reads)};
}

}  // namespace wfq::bench
