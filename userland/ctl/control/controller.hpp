// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/control/config.hpp"
#include "ctl/control/status.hpp"
#include "ctl/control/watcher.hpp"
#include "ctl/weights/ledger.hpp"

namespace wfq::control {

/// Keeps each group's io.wfq.weight at what the rules, its user and the followed files ask for.
/// Trouble with one group is logged, and does not keep the others waiting.
class Controller {
public:
    /// The totals of one source, if it has done any I/O.
    using ReadTraffic = std::function<std::optional<probes::Traffic>(const probes::Source&)>;

    explicit Controller(const Machine& machine, weights::Ledger::Write write = weights::write_line);

    /// Takes effect at once, on the whole tree. Rules that stay the same keep what they learnt.
    void configure(const std::vector<GroupRule>& rules);

    /// Readable when follow() has work.
    [[nodiscard]] int fd() const { return watcher_.fd(); }
    void follow() { absorb(watcher_.take()); }
    /// For changes that send no event, such as the module being loaded.
    void rescan();

    /// One tick of every goal, by its traffic on `disks`, the ones that use wfq.
    void pursue_goals(const ReadTraffic& read, const std::vector<DeviceNumber>& disks,
                      Duration elapsed);

    /// Gives every group back what its user wrote.
    void restore();

    [[nodiscard]] bool has_goals() const;
    [[nodiscard]] std::vector<GoalStatus> goals() const;
    [[nodiscard]] const std::map<std::uint64_t, Cgroup>& groups() const {
        return watcher_.groups();
    }

private:
    /// One for each rule.
    struct Binding {
        GroupRule rule;
        std::optional<Cgroup> group = std::nullopt;
        std::uint64_t id = 0;
        Weight base = {};
        GoalKeeper keeper{rule.goal};
        std::optional<probes::Snapshot> totals = std::nullopt;
        GoalState logged = GoalState::idle;
    };

    void absorb(Watcher::Changes changes);
    void bind(Binding& binding, std::set<std::string>& touched);
    void update(const Cgroup& group);
    void pursue(Binding& binding, const probes::Snapshot& totals, Duration elapsed);
    [[nodiscard]] GoalStatus status_of(const Binding& binding) const;

    Machine machine_;
    Cgroup root_;
    Watcher watcher_;
    weights::Ledger ledger_;
    std::vector<Binding> bindings_;
};

}  // namespace wfq::control
