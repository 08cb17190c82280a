// SPDX-License-Identifier: MIT
#include "ctl/control/controller.hpp"

#include "ctl/control/log.hpp"
#include "ctl/weights/anchor.hpp"
#include "ctl/weights/containers.hpp"
#include "ctl/weights/following.hpp"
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

void Controller::configure(const std::vector<GroupRule>& rules, const Kubernetes& kubernetes) {
    std::vector<ActiveRule> active;
    for (const auto& rule : rules) {
        const auto kept = std::ranges::find(rules_, rule, &ActiveRule::rule);
        active.push_back(kept == rules_.end() ? ActiveRule{rule} : *kept);
    }
    // Later rules win, and a group's own name should win over a pattern.
    std::stable_partition(active.begin(), active.end(),
                          [](const ActiveRule& one) { return weights::is_pattern(one.rule.name); });
    rules_ = std::move(active);
    kubernetes_ = kubernetes;
    rescan();
    for (const auto& [rule, bindings] : rules_) {
        if (bindings.empty()) {
            log(fmt::format("no group is called \"{}\" yet; waiting for one", rule.name));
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

void Controller::revisit_containers() {
    absorb({.added = {}, .removed = {}, .touched = std::exchange(containers_to_revisit_, {})});
    containers_to_revisit_.clear();
}

void Controller::absorb(Watcher::Changes changes) {
    for (const auto id : changes.removed) {
        ledger_.forget(id);
    }
    // A pod's name is known only by the time that its first container starts.
    std::vector<Cgroup> candidates;
    for (const auto& group : changes.added) {
        candidates.push_back(group);
        if (const auto pod = weights::pod_holding(group)) {
            candidates.push_back(*pod);
        }
    }
    const bool needs_names =
        !rules_.empty() && (!changes.added.empty() || !changes.removed.empty());
    const auto pods = needs_names ? weights::PodNames{machine_} : weights::PodNames{};
    for (auto& active : rules_) {
        const auto has_gone = [&](const auto& bound) { return !groups().contains(bound.first); };
        const auto fits = [&](const Cgroup& group) {
            return weights::could_mean(active.rule.name, group, pods);
        };
        if (std::ranges::any_of(active.bindings, has_gone) ||
            std::ranges::any_of(candidates, fits)) {
            bind(active, pods, changes.touched);
        }
    }
    std::set<std::string> dependent;
    for (const auto& path : changes.touched) {
        const auto group = root_.child(path);
        update(group);
        if (weights::container_id(machine_, group)) {
            containers_to_revisit_.insert(path);
        }
        if (weights::speaks_for_parent(group)) {
            dependent.insert(group.parent().path());
        }
        if (const auto other = weighed_by(machine_, group)) {
            dependent.insert(other->path());
        }
    }
    for (const auto& path : dependent) {
        update(root_.child(path));
    }
}

void Controller::bind(ActiveRule& active, const weights::PodNames& pods,
                      std::set<std::string>& touched) {
    const auto& name = active.rule.name;
    std::vector<Cgroup> all;
    for (const auto& [id, group] : groups()) {
        all.push_back(group);
    }
    auto found = weights::groups_called(name, all, pods);
    if (found.size() > 1 && !weights::is_pattern(name)) {
        log(fmt::format("\"{}\" could be {} or {}; using the first", name, found[0].path(),
                        found[1].path()));
        found.erase(found.begin() + 1, found.end());
    }
    auto earlier = std::exchange(active.bindings, {});
    for (const auto& group : found) {
        const auto id = group.id().value_or(0);
        if (auto kept = earlier.extract(id)) {
            active.bindings.insert(std::move(kept));
        } else if (id != 0) {
            active.bindings.emplace(id, Binding{group, GoalKeeper{active.rule.goal}});
            touched.insert(group.path());
        }
    }
    for (const auto& [id, binding] : earlier) {
        touched.insert(binding.group.path());
    }
}

void Controller::update(const Cgroup& group) {
    const auto id = group.id();
    if (!id || weights::is_anchor(group)) {
        return;
    }
    std::vector<std::pair<const GroupRule*, Binding*>> bound;
    weights::Lines fixed;
    for (auto& [rule, bindings] : rules_) {
        if (const auto found = bindings.find(*id); found != bindings.end()) {
            bound.emplace_back(&rule, &found->second);
            impose(fixed, rule, rule.weight);
        }
    }
    auto imposed = fixed;
    for (const auto& [rule, binding] : bound) {
        for (const auto disk : lines_of(*rule)) {
            // Of two goals for one group, the one that needs more decides.
            if (const auto raised = binding->keeper.raised()) {
                imposed[disk] =
                    std::max(*raised, weights::line_for(imposed, disk).value_or(*raised));
            }
        }
    }
    logging_failure(group, [&] {
        const auto derived = kubernetes_weight(machine_, kubernetes_, group);
        if ((!bound.empty() || derived) && !group.has_controller("io")) {
            for (const auto& note : weights::turn_on_controllers(group)) {
                log(note);
            }
        }
        auto followed = weights::followed_lines(machine_, group);
        if (derived) {
            followed.try_emplace(weights::every_disk, *derived);
        }
        const auto own = ledger_.apply(group, imposed, followed).value_or(weights::Lines{});
        const auto without_goals = weights::overlay(fixed, weights::overlay(own, followed));
        for (const auto& [rule, binding] : bound) {
            binding->base = weights::weight_on(without_goals, lines_of(*rule).front());
        }
        // systemd keeps the controller for the weights that it knows of.
        if (!bound.empty() || !own.empty()) {
            weights::anchor_controllers(group.parent());
        }
    });
}

Controller::Totals Controller::read_totals(const Cgroup& group, const ReadTraffic& read,
                                           const std::vector<DeviceNumber>& disks) const {
    Totals totals;
    for (const auto id : watcher_.ids_below(group)) {
        auto stat = parse_io_stat(groups().at(id).read(weights::wfq_stat_file).value_or(""));
        for (const auto disk : disks) {
            totals.stats[{id, disk}] = std::move(stat[disk]);
            if (const auto traffic = read({id, disk})) {
                totals.traffic.emplace(probes::Source{id, disk}, *traffic);
            }
        }
    }
    return totals;
}

void Controller::pursue_goals(const ReadTraffic& read, const std::vector<DeviceNumber>& disks,
                              Duration elapsed, bool has_tag_waits) {
    for (auto& [rule, bindings] : rules_) {
        if (!rule.goal) {
            continue;
        }
        for (auto& [id, binding] : bindings) {
            pursue(rule, binding,
                   read_totals(binding.group, read, rule.disks.empty() ? disks : rule.disks),
                   elapsed, has_tag_waits);
        }
    }
}

void Controller::pursue(const GroupRule& rule, Binding& binding, const Totals& totals,
                        Duration elapsed, bool has_tag_waits) {
    auto earlier = std::exchange(binding.totals, totals);
    if (!earlier) {
        return;
    }
    auto traffic = probes::between(earlier->traffic, totals.traffic);
    probes::Traffic sum;
    bool is_waiting = false;
    for (const auto& [source, stat] : totals.stats) {
        const auto used = usage::usage_between(earlier->stats[source], stat);
        is_waiting = is_waiting || used.is_busy();
        if (const auto done = traffic.find(source); done != traffic.end()) {
            done->second.add_tag_waits(has_tag_waits ? 0 : used.tag_waits, used.tag_wait);
            sum += done->second;
        }
    }
    const auto before = binding.keeper.raised();
    binding.keeper.observe(sum, elapsed, binding.base, is_waiting);
    if (binding.keeper.raised() != before) {
        update(binding.group);
    }
    // The other states come and go with the group's own I/O, and would flood the log.
    const auto state = binding.keeper.state();
    if (state != binding.logged && (state == GoalState::met || state == GoalState::unreachable)) {
        binding.logged = state;
        const auto status = status_of(rule, &binding);
        log(fmt::format("{}: the goal of {} is {}: it gets {}; its weight is {}", status.name,
                        to_string(status.goal), to_string(state), to_string(status.got),
                        status.weight.value()));
    }
}

void Controller::restore() {
    const auto all = root_.subtree();
    for (const auto& group : all) {
        logging_failure(group, [&] { ledger_.restore(group); });
    }
    ledger_.forget_all_but({});
    for (const auto& group : all) {
        if (weights::is_anchor(group)) {
            logging_failure(group, [&] { weights::release_controllers(group.parent()); });
        }
    }
}

bool Controller::has_goals() const {
    return std::ranges::any_of(rules_, [](const ActiveRule& one) { return bool{one.rule.goal}; });
}

GoalStatus Controller::status_of(const GroupRule& rule, const Binding* binding) const {
    std::string disks;
    for (const auto number : rule.disks) {
        const auto disk = machine_.disks().find(number);
        disks += (disks.empty() ? "" : ",") + (disk ? disk->name() : wfq::to_string(number));
    }
    if (binding == nullptr) {
        return {rule.name, disks, "", rule.goal, GoalState::no_group, {}, {Rate{}}};
    }
    const auto& path = binding->group.path();
    // The name tells goals apart in the metrics, so it cannot be the pattern.
    return {weights::is_pattern(rule.name) ? fmt::format("{} ({})", rule.name, path) : rule.name,
            disks,
            path,
            rule.goal,
            binding->keeper.state(),
            binding->keeper.raised().value_or(binding->base),
            {binding->keeper.bandwidth(), binding->keeper.p99_latency()}};
}

std::vector<GoalStatus> Controller::goals() const {
    std::vector<GoalStatus> all;
    for (const auto& [rule, bindings] : rules_) {
        if (!rule.goal) {
            continue;
        }
        for (const auto& [id, binding] : bindings) {
            all.push_back(status_of(rule, &binding));
        }
        if (bindings.empty()) {
            all.push_back(status_of(rule, nullptr));
        }
    }
    return all;
}

}  // namespace wfq::control
