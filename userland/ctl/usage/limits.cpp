// SPDX-License-Identifier: MIT
#include "ctl/usage/limits.hpp"

namespace wfq::usage {
namespace {

/// The kernel does not say when it throttles, and lets I/O through in bursts.
constexpr double close_to_limit = 0.8;

}  // namespace

std::vector<ReachedLimit> reached_limits(const Interval& interval, std::size_t node) {
    std::vector<ReachedLimit> reached;
    for (; node != 0; node = interval.nodes()[node].parent) {
        const auto& group = interval.nodes()[node].group;
        for (const auto& [device, limits] : parse_io_stat(group.read("io.max").value_or(""))) {
            for (const auto& [key, figure] :
                 {std::pair{"rbps", "rbytes"}, std::pair{"wbps", "wbytes"},
                  std::pair{"riops", "rios"}, std::pair{"wiops", "wios"}}) {
                const auto value = limits.count(key);
                if (value > 0 && interval.io_rate(node, device, figure) >=
                                     close_to_limit * static_cast<double>(value)) {
                    reached.push_back({group, device, key, value});
                }
            }
        }
    }
    return reached;
}

std::optional<Cgroup> nearest_limited(const weights::Hierarchy& nodes, std::size_t node) {
    for (; node != 0; node = nodes[node].parent) {
        // The kernel leaves out a device whose limits are all "max".
        if (!nodes[node].group.read("io.max").value_or("").empty()) {
            return nodes[node].group;
        }
    }
    return std::nullopt;
}

}  // namespace wfq::usage
