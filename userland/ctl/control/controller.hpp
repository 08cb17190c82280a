// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/control/config.hpp"
#include "ctl/control/status.hpp"
#include "ctl/control/watcher.hpp"
#include "ctl/usage/usage.hpp"
#include "ctl/weights/ledger.hpp"
#include "ctl/weights/pods.hpp"

namespace wfq::control {

/// Keeps each group's io.wfq.weight at what the rules, its user and the followed files ask for.
/// Trouble with one group is logged, and does not keep the others waiting.
class Controller {
public:
    /// The totals of one source, if it has done any I/O.
    using ReadTraffic = std::function<std::optional<probes::Traffic>(const probes::Source&)>;

    explicit Controller(const Machine& machine, weights::Ledger::Write write = weights::write_line);

    /// Takes effect at once, on the whole tree. Rules that stay the same keep what they learnt.
    void configure(const std::vector<GroupRule>& rules, const Kubernetes& kubernetes = {});

    /// Readable when follow() has work.
    [[nodiscard]] int fd() const { return watcher_.fd(); }
    void follow() { absorb(watcher_.take()); }
    /// For changes that send no event, such as the module being loaded.
    void rescan();
    /// Looks once more at the containers that changed since the last call, since a runtime writes
    /// their state after their cgroups' files.
    void revisit_containers();

    /// One tick of every goal, by its traffic on `disks`, the ones that use wfq. Unless its
    /// latencies have the waits for tags already, wfq's count of those is added.
    void pursue_goals(const ReadTraffic& read, const std::vector<DeviceNumber>& disks,
                      Duration elapsed, bool has_tag_waits = true);

    /// Gives every group back what its user wrote.
    void restore();

    [[nodiscard]] bool has_goals() const;
    [[nodiscard]] std::vector<GoalStatus> goals() const;
    [[nodiscard]] const std::map<std::uint64_t, Cgroup>& groups() const {
        return watcher_.groups();
    }

private:
    /// Totals at the last tick.
    struct Totals {
        probes::Snapshot traffic;
        std::map<probes::Source, KeyValues> stats;
    };
    /// A rule at work on one group.
    struct Binding {
        Cgroup group;
        GoalKeeper keeper;
        Weight base = {};
        std::optional<Totals> totals = std::nullopt;
        GoalState logged = GoalState::idle;
    };
    struct ActiveRule {
        GroupRule rule;
        /// By the group's id. Only a pattern has more than one.
        std::map<std::uint64_t, Binding> bindings = {};
    };

    void absorb(Watcher::Changes changes);
    void bind(ActiveRule& active, const weights::PodNames& pods, std::set<std::string>& touched);
    void update(const Cgroup& group);
    [[nodiscard]] Totals read_totals(const Cgroup& group, const ReadTraffic& read,
                                     const std::vector<DeviceNumber>& disks) const;
    void pursue(const GroupRule& rule, Binding& binding, const Totals& totals, Duration elapsed,
                bool has_tag_waits);
    /// With no binding, of a rule that has no group.
    [[nodiscard]] GoalStatus status_of(const GroupRule& rule, const Binding* binding) const;

    Machine machine_;
    Cgroup root_;
    Watcher watcher_;
    weights::Ledger ledger_;
    std::vector<ActiveRule> rules_;
    Kubernetes kubernetes_;
    std::set<std::string> containers_to_revisit_;
};

}  // namespace wfq::control
