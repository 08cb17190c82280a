// SPDX-License-Identifier: MIT
#pragma once

#include "system/cgroup.hpp"
#include "system/units.hpp"

#include <functional>

namespace wfq::bench {

/// Call between selecting bfq and writing 0 to its low_latency.
///
/// A cgroup that was being freed when bfq was selected gets no data from bfq, yet stays on the
/// disk's list, and that write walks the list: Linux 6.12 oopses in bfq_end_wr_async. Cgroups
/// removed after the selection are harmless. So this waits until no cgroup is dying, or else for
/// longer than the lazy RCU callbacks that free one can take.
void wait_for_removed_cgroups(const Cgroup& root, const std::function<void(Duration)>& sleep);

}  // namespace wfq::bench
