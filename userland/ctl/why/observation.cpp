// SPDX-License-Identifier: MIT
#include "ctl/why/observation.hpp"

#include "probes/probes.hpp"
#include "system/file.hpp"

#include <algorithm>
#include <thread>

namespace wfq::why {
namespace {

using Clock = std::chrono::steady_clock;

/// How often the threads are looked at. It is prime, so as not to keep step with a timer.
constexpr std::chrono::milliseconds look_period{23};

std::unique_ptr<probes::Probes> probes_if_allowed() {
    try {
        return std::make_unique<probes::Probes>();
    } catch (const SystemError&) {
        return nullptr;
    }
}

}  // namespace

Observation observe(const Machine& machine, const Cgroup& group, Duration length) {
    const auto attached = probes_if_allowed();
    const auto totals = [&] { return attached ? attached->snapshot() : probes::Snapshot{}; };
    usage::ProcessMeter meter{machine, weights::read_hierarchy(machine)};
    const auto start = Clock::now();
    const auto totals_before = totals();
    auto before = weights::read_hierarchy(machine);

    double looks = 0;
    double blocked_looks = 0;
    std::map<std::string, std::size_t> sleepers;
    do {
        std::this_thread::sleep_for(look_period);
        const auto functions = usage::blocked_threads(machine, group);
        ++looks;
        blocked_looks += functions.empty() ? 0 : 1;
        for (const auto& function : functions) {
            ++sleepers[function];
        }
    } while (Clock::now() - start < length);

    const auto elapsed = Clock::now() - start;
    const auto traffic = probes::between(totals_before, totals());
    Observation seen{{std::move(before), weights::read_hierarchy(machine), elapsed}};
    if (attached) {
        seen.traffic = traffic;
        seen.has_tag_waits = attached->sees_tag_waits();
    }
    seen.processes = meter.sample(seen.interval.nodes(), elapsed);
    seen.blocked = blocked_looks / looks;
    const auto commonest =
        std::ranges::max_element(sleepers, {}, [](const auto& entry) { return entry.second; });
    seen.blocked_in = commonest == sleepers.end() ? "" : commonest->first;
    return seen;
}

}  // namespace wfq::why
