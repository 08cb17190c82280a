// SPDX-License-Identifier: MIT
#include "placement/policy.hpp"

#include <algorithm>
#include <numeric>

namespace wfq::placement {
namespace {

/// Halves the servers by position and the steps at their mean length, `levels` times over.
void bisect(std::span<const std::uint64_t> lengths, Section servers, unsigned levels,
            std::vector<Section>& out) {
    if (levels == 0 || servers.count == 1 || lengths.empty()) {
        out.insert(out.end(), lengths.size(), servers);
        return;
    }
    const double mean =
        std::accumulate(lengths.begin(), lengths.end(), 0.0) / static_cast<double>(lengths.size());
    const std::size_t longer = std::ranges::count_if(
        lengths, [&](std::uint64_t length) { return static_cast<double>(length) >= mean; });
    const std::size_t half = (servers.count + 1) / 2;
    bisect(lengths.first(longer), {servers.first, half}, levels - 1, out);
    bisect(lengths.subspan(longer), {servers.first + half, servers.count - half}, levels - 1, out);
}

}  // namespace

std::optional<Policy> policy_named(std::string_view name) {
    const auto* found = std::ranges::find(policy_names, name);
    if (found == policy_names.end()) {
        return std::nullopt;
    }
    return static_cast<Policy>(found - policy_names.begin());
}

std::string_view name_of(Policy policy) {
    return policy_names.at(static_cast<std::size_t>(policy));
}

std::vector<Section> sections(Policy policy, std::span<const std::uint64_t> lengths,
                              std::size_t servers, unsigned levels) {
    std::vector<Section> all;
    switch (policy) {
        case Policy::rr:
            all.resize(lengths.size());
            break;
        case Policy::mlml:
            for (std::size_t step = 0; step < lengths.size(); ++step) {
                all.push_back({step % servers, 1});
            }
            break;
        case Policy::trh:
            all.assign(lengths.size(), {0, (servers + 1) / 2});
            break;
        case Policy::nltr:
            bisect(lengths, {0, servers}, levels, all);
            break;
    }
    return all;
}

}  // namespace wfq::placement
