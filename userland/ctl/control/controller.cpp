// SPDX-License-Identifier: MIT
#include "ctl/control/controller.hpp"

#include "ctl/control/log.hpp"
#include "ctl/weights/group_names.hpp"
#include "ctl/weights/setting.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace wfq::control {
namespace {

std::vector<DeviceNumber> lines_of(const GroupRule& rule) {
    return rule.disks.empty() ? std::vector{weights::every_disk} : rule.disks;
}

void impose(weights::Lines& lines, const GroupRule& rule, std::optional<Weight> weight) {
    for (const auto disk : lines_of(rule)) {
        if (weight) {
            lines[disk] = *weight;
        }
    }
}

template <typename Work>
void logging_failure(const Cgroup& group, const Work& work) {
    try {
        work();
    } catch (const Error& error) {
        // Groups come and go while we work on them.
        if (group.exists()) {
            log(describe(error));
        }
    }
}

}  // namespace

Controller::Controller(const Machine& machine, weights::Ledger::Write write)
    : machine_(machine),
      root_(machine.cgroups()),
      watcher_(root_),
      ledger_(machine, std::move(write)) {}

void Controller::configure(const std::vector<GroupRule>& rules) {
    std::vector<Binding> bindings;
    for (const auto& rule : rules) {
        const auto kept =
            std::find_if(bindings_.begin(), bindings_.end(),
                         [&](const Binding& binding) { return binding.rule == rule; });
        bindings.push_back(kept == bindings_.end() ? Binding{rule} : *kept);
    }
    bindings_ = std::move(bindings);
    rescan();
    for (const auto& binding : bindings_) {
        if (!binding.group) {
            log(fmt::format("no group is called \"{}\" yet; waiting for one", binding.rule.name));
        }
    }
}

void Controller::rescan() {
    auto changes = watcher_.rescan();
    std::set<std::uint64_t> ids;
    for (const auto& [id, group] : groups()) {
        ids.insert(id);
        changes.added.push_back(group);
    }
    ledger_.forget_all_but(ids);
    absorb(std::move(changes));
}

void Controller::absorb(Watcher::Changes changes) {
    for (const auto id : changes.removed) {
        ledger_.forget(id);
    }
    for (auto& binding : bindings_) {
        const auto candidate = [&](const Cgroup& group) {
            return weights::could_mean(binding.rule.name, group);
        };
        if ((binding.group && !groups().contains(binding.id)) ||
            std::any_of(changes.added.begin(), changes.added.end(), candidate)) {
            bind(binding, changes.touched);
        }
    }
    for (const auto& path : changes.touched) {
        const auto group = root_.child(path);
        update(group);
        if (weights::speaks_for_parent(group)) {
            update(group.parent());
        }
    }
}

void Controller::bind(Binding& binding, std::set<std::string>& touched) {
    std::vector<Cgroup> all;
    for (const auto& [id, group] : groups()) {
        all.push_back(group);
    }
    const auto found = weights::groups_called(binding.rule.name, all);
    if (found.size() > 1) {
        log(fmt::format("\"{}\" could be {} or {}; using the first", binding.rule.name,
                        found[0].path(), found[1].path()));
    }
    const auto id = found.empty() ? 0 : found.front().id().value_or(0);
    if (id == binding.id) {
        return;
    }
    if (binding.group) {
        touched.insert(binding.group->path());
    }
    binding = Binding{binding.rule};
    if (id != 0) {
        binding.group = found.front();
        binding.id = id;
        touched.insert(found.front().path());
    }
}

void Controller::update(const Cgroup& group) {
    weights::Lines fixed;
    weights::Lines imposed;
    std::vector<Binding*> bound;
    for (auto& binding : bindings_) {
        if (binding.group == group) {
            bound.push_back(&binding);
            const auto raised = binding.keeper.raised();
            impose(fixed, binding.rule, binding.rule.weight);
            impose(imposed, binding.rule, raised ? raised : binding.rule.weight);
        }
    }
    logging_failure(group, [&] {
        if (!bound.empty() && !group.has_controller("io")) {
            for (const auto& note : weights::turn_on_controllers(group)) {
                log(note);
            }
        }
        const auto beneath = ledger_.apply(group, imposed).value_or(weights::Lines{});
        for (auto* binding : bound) {
            binding->base = weights::weight_on(weights::overlay(fixed, beneath),
                                               lines_of(binding->rule).front());
        }
    });
}

void Controller::pursue_goals(const ReadTraffic& read, const std::vector<DeviceNumber>& disks,
                              Duration elapsed) {
    for (auto& binding : bindings_) {
        if (!binding.group || !binding.rule.goal) {
            continue;
        }
        probes::Snapshot totals;
        for (const auto id : watcher_.ids_below(*binding.group)) {
            for (const auto disk : binding.rule.disks.empty() ? disks : binding.rule.disks) {
                if (const auto traffic = read({id, disk})) {
                    totals.emplace(probes::Source{id, disk}, *traffic);
                }
            }
        }
        pursue(binding, totals, elapsed);
    }
}

void Controller::pursue(Binding& binding, const probes::Snapshot& totals, Duration elapsed) {
    const auto earlier = std::exchange(binding.totals, totals);
    if (!earlier || !binding.group) {
        return;
    }
    probes::Traffic sum;
    for (const auto& [source, traffic] : probes::between(*earlier, totals)) {
        sum += traffic;
    }
    const auto before = binding.keeper.raised();
    binding.keeper.observe(sum, elapsed, binding.base);
    if (binding.keeper.raised() != before) {
        update(*binding.group);
    }
    // The other states come and go with the group's own I/O, and would flood the log.
    const auto state = binding.keeper.state();
    if (state != binding.logged && (state == GoalState::met || state == GoalState::unreachable)) {
        binding.logged = state;
        const auto status = status_of(binding);
        log(fmt::format("{}: the goal of {} is {}: it gets {}; its weight is {}", status.name,
                        to_string(status.goal), to_string(state), to_string(status.got),
                        status.weight.value()));
    }
}

void Controller::restore() {
    for (const auto& group : root_.subtree()) {
        logging_failure(group, [&] { ledger_.restore(group); });
    }
    ledger_.forget_all_but({});
}

bool Controller::has_goals() const {
    return std::any_of(bindings_.begin(), bindings_.end(),
                       [](const Binding& binding) { return static_cast<bool>(binding.rule.goal); });
}

GoalStatus Controller::status_of(const Binding& binding) const {
    std::string disks;
    for (const auto number : binding.rule.disks) {
        const auto disk = machine_.disks().find(number);
        disks += (disks.empty() ? "" : ",") + (disk ? disk->name() : wfq::to_string(number));
    }
    return {binding.rule.name,
            disks,
            binding.group ? binding.group->path() : "",
            binding.rule.goal,
            binding.group ? binding.keeper.state() : GoalState::no_group,
            binding.keeper.raised().value_or(binding.base),
            {binding.keeper.bandwidth(), binding.keeper.p99_latency()}};
}

std::vector<GoalStatus> Controller::goals() const {
    std::vector<GoalStatus> all;
    for (const auto& binding : bindings_) {
        if (binding.rule.goal) {
            all.push_back(status_of(binding));
        }
    }
    return all;
}

}  // namespace wfq::control
