// SPDX-License-Identifier: MIT
#include "ctl/doctor/doctor.hpp"

#include "ctl/doctor/checks.hpp"
#include "ctl/elevator/selection.hpp"
#include "ctl/weights/group_names.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <thread>

namespace wfq::doctor {
namespace {

void examine_groups(const Machine& machine, const Question& question, std::vector<Disk> disks,
                    Findings& findings) {
    const auto asked = question.group.empty()
                           ? std::nullopt
                           : std::optional{weights::find_group(machine, question.group)};
    const auto start = std::chrono::steady_clock::now();
    const auto before = weights::read_hierarchy(machine);
    check_groups(machine, before, asked, disks, findings);

    std::erase_if(disks, std::not_fn(elevator::is_selected));
    if (question.watch > Duration{} && !disks.empty()) {
        std::this_thread::sleep_for(question.watch);
        const auto length = std::chrono::steady_clock::now() - start;
        const usage::Interval interval{before, weights::read_hierarchy(machine), length};
        for (const auto& disk : disks) {
            check_shares(interval, asked, disk, findings);
        }
    }
}

}  // namespace

std::string to_string(Severity severity) {
    constexpr std::array names{"problem", "warning", "note"};
    return names.at(static_cast<std::size_t>(severity));
}

Findings examine(const Machine& machine, const Question& question) {
    Findings findings;
    if (!question.privileged) {
        findings.push_back({Severity::warning, "privileges",
                            "this user may look, but not select schedulers, set weights or load "
                            "the probes",
                            "run those commands as root, on the host, for example with sudo"});
    }
    check_module(machine, question, findings);
    const auto disks = check_disks(machine, question.disk, findings);
    if (check_cgroup_mounts(machine, findings)) {
        examine_groups(machine, question, disks, findings);
    }
    std::stable_sort(findings.begin(), findings.end(),
                     [](const Finding& a, const Finding& b) { return a.severity < b.severity; });
    return findings;
}

}  // namespace wfq::doctor
