// SPDX-License-Identifier: MIT
#include "bench/run/policy.hpp"

#include "bench/run/bfq_guard.hpp"
#include "system/io_stat.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace wfq::bench {
namespace {

constexpr std::array<Policy, 11> known_policies{{
    no_policy,
    {"mq-deadline", "mq-deadline"},
    {"kyber", "kyber"},
    {"bfq", "bfq", "io.bfq.weight"},
    {bfq_low_latency, "bfq", "io.bfq.weight"},
    {"io.max", "none", "io.max"},
    {"io.low", "none", "io.low"},
    {"io.latency", "none", "io.latency"},
    {"io.cost", "none", "io.weight"},
    {"io.cost-measured", "none", "io.weight"},
    {"wfq", "wfq", "io.wfq.weight"},
}};

constexpr double bfq_max_weight = 1000;
/// Near the full figures the disk's own queue never drains, and io.cost's weights do nothing.
constexpr double cost_percent_of_measured = 88;

std::string both_ways(Rate limit) {
    return fmt::format("rbps={0:.0f} wbps={0:.0f}", limit.bytes_per_second);
}

}  // namespace

std::vector<Policy> find_policies(const Settings& settings) {
    std::vector<Policy> found;
    if (settings.policies.empty()) {
        found.assign(known_policies.begin(), known_policies.end());
    }
    for (const auto& name : settings.policies) {
        const auto* policy = std::ranges::find(known_policies, name, &Policy::name);
        if (policy == known_policies.end()) {
            std::string choices = "choose among";
            for (const auto& known : known_policies) {
                choices += fmt::format(" {}", known.name);
            }
            throw Error(fmt::format("no policy is called '{}'", name),
                        choices + ", or name another elevator with --elevators");
        }
        if (std::ranges::count(found, name, &Policy::name) == 0) {
            found.push_back(*policy);
        }
    }
    for (const auto& name : settings.elevators) {
        if (std::ranges::count(known_policies, name, &Policy::name) != 0) {
            throw Error(fmt::format("{} is among the known policies", name),
                        "name it with --policies");
        }
        if (std::ranges::count(found, name, &Policy::name) == 0) {
            found.push_back({name, name});
        }
    }
    return found;
}

Switchboard::Switchboard(Disk disk, Cgroup root, const Settings& settings, Signals& signals)
    : disk_(std::move(disk)), root_(std::move(root)), settings_(settings), signals_(signals) {}

std::optional<std::string> Switchboard::obstacle(const Policy& policy, const Cgroup& sample) {
    const std::string scheduler{policy.scheduler};
    if (std::ranges::count(disk_.available_schedulers(), scheduler) == 0) {
        try {
            current_ = {};
            // Makes the kernel look for the module.
            disk_.set_scheduler(scheduler);
        } catch (const SystemError&) {
            return fmt::format("the kernel has no {0} scheduler, and could not load {0}.ko",
                               scheduler);
        }
    }
    if (policy.file.empty() || sample.has_file(std::string(policy.file))) {
        return std::nullopt;
    }
    if (policy.name == "io.low") {
        return "the kernel lacks CONFIG_BLK_DEV_THROTTLING_LOW, which left Linux in 6.10";
    }
    if (policy.name == "io.latency") {
        return "the kernel was built without CONFIG_BLK_CGROUP_IOLATENCY";
    }
    return fmt::format("the kernel's cgroups have no {}", policy.file);
}

void Switchboard::write_line(const Cgroup& group, std::string_view file,
                             const std::string& words) const {
    group.write(std::string(file), to_string(disk_.number()) + ' ' + words);
}

void Switchboard::set_cost(const Policy& policy,
                           const std::map<std::string, double>& disk_figures) {
    if (!policy.is_cost()) {
        auto lines = parse_io_stat(root_.read("io.cost.qos").value_or(""));
        if (lines[disk_.number()].count("enable") != 0) {
            write_line(root_, "io.cost.qos", "enable=0");
        }
        return;
    }
    if (!policy.needs_disk_figures()) {
        write_line(root_, "io.cost.model", "ctrl=auto");
        write_line(root_, "io.cost.qos", "enable=1 ctrl=auto");
        return;
    }
    // Left to itself, io.cost scales true figures up until it holds nobody back. Its scale outlives
    // `enable=0` and cannot be set, so it is pinned where it stands and divided out of the figures.
    // The latencies only set its period, which an earlier automatic run may have shortened.
    write_line(root_, "io.cost.qos",
               fmt::format("enable=1 ctrl=user rpct=0 wpct=0 rlat={0} wlat={0}",
                           disk_.read_queue("rotational") == "1" ? 250'000 : 25'000));
    auto lines = parse_io_stat(root_.read("io.stat").value_or(""));
    const double percent = lines[disk_.number()].number("cost.vrate");
    if (percent <= 0) {
        throw Error("the root cgroup's io.stat shows no cost.vrate",
                    "leave io.cost-measured out of --policies");
    }
    std::string model = "ctrl=user model=linear";
    for (const auto& [name, figure] : disk_figures) {
        model += fmt::format(" {}={:.0f}", name,
                             std::max(figure * cost_percent_of_measured / percent, 1.0));
    }
    write_line(root_, "io.cost.model", model);
    write_line(root_, "io.cost.qos", fmt::format("min={0:.2f} max={0:.2f}", percent));
}

bool Switchboard::select(const Policy& policy, const std::map<std::string, double>& disk_figures) {
    if (policy.name == current_.name) {
        return false;
    }
    // By way of no policy, so that each starts from its defaults, whatever came before.
    set_cost(no_policy, disk_figures);
    disk_.set_scheduler("none");
    disk_.set_scheduler(std::string(policy.scheduler));
    set_cost(policy, disk_figures);
    if (policy.name == "bfq") {
        wait_for_removed_cgroups(root_, [&](Duration time) { signals_.sleep_or_throw(time); });
        disk_.write_queue("iosched/low_latency", "0");
    } else if (policy.name == "wfq") {
        for (const auto& [name, value] : settings_.tunables) {
            disk_.write_queue("iosched/" + name, value);
        }
    }
    current_ = policy;
    return true;
}

void Switchboard::assign(std::span<const Member> members, Duration target_latency,
                         bool unreachable_limits) {
    const double heaviest = std::ranges::max(members, {}, &Member::weight).weight.value();
    const double scale = current_.scheduler == "bfq" ? std::min(1.0, bfq_max_weight / heaviest) : 1;
    if (unreachable_limits && current_.is_cost()) {
        write_line(
            root_, "io.cost.model",
            "ctrl=user model=linear rbps=4000000000000 rseqiops=500000000 rrandiops=500000000");
    }
    for (const auto& [group, role, weight] : members) {
        if (current_.has_weights()) {
            group.write(std::string(current_.file),
                        to_string(Weight::nearest(weight.value() * scale)));
        } else if (current_.name == "io.max") {
            write_line(group, current_.file,
                       both_ways(unreachable_limits ? Rate{1e12} : settings_.limits[role]));
        } else if (current_.name == "io.low") {
            // As in the article: the target's limit for the active, and twice it for the rest.
            const double low = settings_.limits[target_role].bytes_per_second;
            write_line(
                group, current_.file,
                both_ways({role == inactive_role ? 2 * low : low}) + " idle=1000 latency=100");
        } else if (current_.name == "io.latency" && role == target_role) {
            write_line(group, current_.file,
                       fmt::format("target={}", target_latency.count() / 1000 + 1));
        }
    }
}

void Switchboard::enforce_always(bool always) {
    if (current_.name == "wfq") {
        const auto tuned = settings_.tunables.find("strict_guarantees");
        const auto usual = tuned == settings_.tunables.end() ? "0" : tuned->second;
        disk_.write_queue("iosched/strict_guarantees", always ? "1" : usual);
    }
}

void Switchboard::release(std::span<const Member> members) {
    for (const auto& member : members) {
        if (current_.name == "io.max") {
            write_line(member.group, current_.file, "rbps=max wbps=max");
        } else if (current_.name == "io.low") {
            write_line(member.group, current_.file, "rbps=0 wbps=0");
        } else if (current_.name == "io.latency") {
            write_line(member.group, current_.file, "target=max");
        }
    }
}

}  // namespace wfq::bench
