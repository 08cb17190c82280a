// SPDX-License-Identifier: MIT
#include "bench/run/bfq_guard.hpp"

#include "system/text.hpp"

#include <algorithm>

namespace wfq::bench {
namespace {

bool has_dying_cgroups(const Cgroup& root) {
    const auto text = root.read("cgroup.stat").value_or("");
    const auto words = split(text);
    // The first is exact, but new in 6.12.
    for (const std::string_view key : {"nr_dying_subsys_io", "nr_dying_descendants"}) {
        const auto found = std::ranges::find(words, key);
        if (words.end() - found > 1) {
            return found[1] != "0";
        }
    }
    return true;
}

}  // namespace

void wait_for_removed_cgroups(const Cgroup& root, const std::function<void(Duration)>& sleep) {
    using namespace std::chrono_literals;
    constexpr Duration step = 250ms;
    for (Duration waited{}; waited < 35s && has_dying_cgroups(root); waited += step) {
        sleep(step);
    }
    // The entry leaves the list from a work item, just after the count falls.
    sleep(step);
}

}  // namespace wfq::bench
