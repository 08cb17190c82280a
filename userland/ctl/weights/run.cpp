// SPDX-License-Identifier: MIT
#include "ctl/weights/run.hpp"

#include "ctl/weights/anchor.hpp"
#include "ctl/weights/setting.hpp"
#include "ctl/weights/unit_names.hpp"
#include "system/process.hpp"
#include "system/signals.hpp"
#include "system/text.hpp"

#include <fmt/format.h>
#include <unistd.h>

namespace wfq::weights {
namespace {

constexpr std::string_view run_prefix = "wfq-run-";

/// A run that was killed outright leaves its group behind.
void remove_abandoned_groups(const Machine& machine, const Cgroup& parent) {
    for (const auto& group : parent.children()) {
        const auto name = group.name();
        const auto owner = name.starts_with(run_prefix)
                               ? parse_unsigned(name.substr(run_prefix.size()))
                               : std::nullopt;
        if (owner && !group.is_populated() &&
            (std::cmp_equal(*owner, getpid()) ||
             !is_present(machine.at("proc") / std::to_string(*owner)))) {
            group.remove();
        }
    }
}

/// Lets go of the anchor once the run's group has gone, however the run ends.
class AnchorRelease {
public:
    explicit AnchorRelease(Cgroup parent) : parent_(std::move(parent)) {}
    AnchorRelease(const AnchorRelease&) = delete;
    AnchorRelease& operator=(const AnchorRelease&) = delete;
    ~AnchorRelease() {
        try {
            release_controllers(parent_);
        } catch (const Error& error) {
            fmt::print(stderr, "warning: {}\n", printable(error.what()));
        }
    }

private:
    Cgroup parent_;
};

}  // namespace

std::vector<std::string> limits_left_behind(const Cgroup& from, const Cgroup& to) {
    std::vector<std::string> limits;
    for (auto group = from; !group.contains(to); group = group.parent()) {
        for (const std::string file : {"memory.max", "memory.high", "memory.swap.max", "cpu.max",
                                       "cpuset.cpus", "cpuset.mems", "io.max", "pids.max"}) {
            // systemd gives nearly every unit a pids.max that nobody chose.
            if (file == "pids.max" && unit_of(group.name())) {
                continue;
            }
            if (const auto value = group.read(file).value_or("");
                !value.empty() && !value.starts_with("max")) {
                limits.push_back(fmt::format("{} of {} ({})", file, group.path(),
                                             fmt::join(split(value, "\n"), "; ")));
            }
        }
    }
    return limits;
}

int run_weighted(const Machine& machine, const Cgroup& parent, const std::vector<Disk>& disks,
                 Weight weight, const std::vector<std::string>& command) {
    require_module(machine);
    // If our parent ignores SIGCHLD, so do we, and then no exit status is kept.
    std::signal(SIGCHLD, SIG_DFL);
    Signals signals{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
    remove_abandoned_groups(machine, parent);
    const AnchorRelease release{parent};
    const TemporaryCgroup group{parent.child(fmt::format("{}{}", run_prefix, getpid()))};
    set_weight(machine, *group, disks, weight);
    Process child{command, {.cgroup = *group}};
    while (!child.try_wait()) {
        const auto number = signals.wait(std::chrono::hours{1});
        if (number && *number != SIGCHLD && !signals.came_from_terminal()) {
            child.signal(*number);
        }
    }
    return child.wait();
}

}  // namespace wfq::weights
