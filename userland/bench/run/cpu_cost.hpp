// SPDX-License-Identifier: MIT
// What a request costs the CPUs, with the groups side by side or held to unequal shares in a tree.
#pragma once

#include "bench/run/policy.hpp"
#include "bench/run/storage.hpp"

namespace wfq::bench {

struct Leaf {
    std::string path;  ///< Below the benchmark's cgroup.
    Weight weight;
    double share = 0;  ///< Of the whole disk, from 0 to 1.
};

/// Groups four levels down, as Kubernetes has its containers. Every other sibling has twice the
/// weight, so that a policy which merely takes turns does not meet the shares.
std::vector<Leaf> enforcing_leaves(std::size_t groups);

/// Creates those that are missing. They get no memory controller, which direct reads do not need.
std::vector<Member> create_leaves(const Cgroup& parent, std::span<const Leaf> leaves);

/// The part of all reads that went to leaves beyond their shares.
double misplaced_percent(std::span<const Leaf> leaves, std::span<const double> reads);

struct CpuCost {
    double requests = 0;
    double ns_per_request = 0;  ///< Of all CPUs, so with interrupts and kernel threads.
    std::vector<double> reads;  ///< Of each member.
};

/// Runs a reader in each member.
CpuCost measure_cpu_cost(const Storage& storage, std::span<const Member> members, Duration warmup,
                         Duration window, Signals& signals);

}  // namespace wfq::bench
