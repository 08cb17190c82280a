// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/usage/usage.hpp"

namespace wfq::usage {

/// One setting of an io.max that was reached.
struct ReachedLimit {
    Cgroup group;
    /// Any device: a limit on a volume holds back the I/O of the disks beneath it.
    DeviceNumber device;
    /// rbps, wbps, riops or wiops.
    std::string key;
    std::uint64_t value = 0;
};

/// The limits of a node and of its ancestors that the I/O of the interval came close to.
std::vector<ReachedLimit> reached_limits(const Interval& interval, std::size_t node);

/// The nearest of a node and its ancestors that has any limit, reached or not.
std::optional<Cgroup> nearest_limited(const weights::Hierarchy& nodes, std::size_t node);

}  // namespace wfq::usage
