// SPDX-License-Identifier: MIT
#include "ctl/top/monitor.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace wfq::top {

Monitor::Monitor(Machine machine, std::vector<Disk> disks, bool with_processes)
    : machine_(std::move(machine)),
      disks_(std::move(disks)),
      probes_({.disk = disks_.size() == 1 ? std::optional{disks_.front().number()} : std::nullopt}),
      nodes_(weights::read_hierarchy(machine_)),
      processes_(with_processes ? std::optional{usage::ProcessMeter{machine_, nodes_}}
                                : std::nullopt),
      totals_(probes_.snapshot()),
      sampled_at_(std::chrono::steady_clock::now()) {}

const Frame& Monitor::sample() {
    auto totals = probes_.snapshot();
    const auto now = std::chrono::steady_clock::now();
    auto nodes = weights::read_hierarchy(machine_);
    Frame frame{now - std::exchange(sampled_at_, now), {}, probes_.dropped()};
    const Measured measured{
        {nodes_, nodes, frame.interval},
        probes::between(totals_, totals),
        probes_.sees_tag_waits(),
        processes_ ? processes_->sample(nodes, frame.interval) : usage::Processes{}};

    for (const auto& disk : disks_.empty() ? machine_.disks().all() : disks_) {
        const auto scheduler = disk.scheduler();
        const auto earlier =
            std::find_if(frame_.disks.begin(), frame_.disks.end(),
                         [&](const DiskFrame& shown) { return shown.disk == disk; });
        const bool was_shown = earlier != frame_.disks.end();
        const bool is_busy = std::ranges::any_of(
            measured.traffic, [&](const auto& done) { return done.first.disk == disk.number(); });
        if (disks_.empty() && scheduler != "wfq" && !is_busy &&
            !(was_shown && earlier->rows.front().is_recent())) {
            continue;
        }
        auto rows = make_rows(measured, disk.number(), scheduler == "wfq");
        carry_history(was_shown ? earlier->rows : std::vector<Row>{}, rows);
        frame.disks.push_back({disk, scheduler, std::move(rows)});
    }
    nodes_ = std::move(nodes);
    totals_ = std::move(totals);
    frame_ = std::move(frame);
    forget_removed_groups();
    return frame_;
}

void Monitor::forget_removed_groups() {
    std::set<std::uint64_t> alive;
    for (const auto& node : nodes_) {
        alive.insert(node.id);
    }
    std::erase_if(totals_, [&](const auto& total) {
        if (alive.contains(total.first.cgroup)) {
            return false;
        }
        probes_.forget(total.first);
        return true;
    });
}

}  // namespace wfq::top
