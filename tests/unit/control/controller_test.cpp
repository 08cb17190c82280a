// SPDX-License-Identifier: MIT
#include "ctl/control/controller.hpp"
#include "../system/fake_machine.hpp"
#include "ctl/control/disk_watcher.hpp"

namespace wfq::control {
namespace {

using weights::every_disk;
using weights::wfq_file;

constexpr DeviceNumber sda{8, 0};

/// Merges a line into a plain file, as the kernel would.
void merge_line(const Cgroup& group, DeviceNumber disk, std::optional<Weight> weight) {
    auto lines = weights::read_lines(group).value_or(weights::Lines{});
    lines.erase(disk);
    if (weight || disk == every_disk) {
        lines[disk] = weight.value_or(Weight{});
    }
    group.write(wfq_file, weights::to_string(lines));
}

class Daemon : public test::FakeMachine {
protected:
    void start(const std::vector<GroupRule>& rules = {},
               const weights::Ledger::Write& write = merge_line) {
        controller = std::make_unique<Controller>(machine, write);
        controller->configure(rules);
    }

    std::string weight_after_events(const Cgroup& group) {
        controller->follow();
        controller->follow();
        return group.read(wfq_file).value_or("");
    }

    Cgroup db = add_group("db.service");
    std::unique_ptr<Controller> controller;
};

TEST_F(Daemon, OwnWeightWinsThenIoWeightThenBfq) {
    start();
    db.write("io.bfq.weight", "default 30");
    EXPECT_EQ(weight_after_events(db), "default 30");
    db.write("io.weight", "default 200");
    EXPECT_EQ(weight_after_events(db), "default 200");
    merge_line(db, every_disk, Weight{700});
    db.write("io.weight", "default 300");
    EXPECT_EQ(weight_after_events(db), "default 700");
    merge_line(db, every_disk, Weight{100});
    EXPECT_EQ(weight_after_events(db), "default 300");
    db.write("io.weight", "default 100");
    EXPECT_EQ(weight_after_events(db), "default 30");
}

TEST_F(Daemon, AnOwn100OverAFollowedWeightHoldsUntilReset) {
    db.write("io.weight", "default 200");
    start();
    merge_line(db, every_disk, Weight{100});
    EXPECT_EQ(weight_after_events(db), "default 100");
    weights::Ledger{machine, merge_line}.disown(db, every_disk);
    EXPECT_EQ(weight_after_events(db), "default 200");
}

TEST_F(Daemon, PerDiskLinesComeAndGoAndUsersOwnStay) {
    start();
    db.write("io.weight", "default 200\n8:0 50\n8:16 60");
    EXPECT_EQ(weight_after_events(db), "default 200\n8:0 50\n8:16 60");
    merge_line(db, sda, Weight{900});
    db.write("io.weight", "default 200\n8:0 50");
    EXPECT_EQ(weight_after_events(db), "default 200\n8:0 900");
    controller->restore();
    EXPECT_EQ(db.read(wfq_file), "default 100\n8:0 900");
}

TEST_F(Daemon, ARefusedLineIsReportedUnlessItsDiskHasGoneAndHoldsUpNoOther) {
    int code = ENODEV;
    const auto refuse_sda = [&](const Cgroup& group, DeviceNumber disk,
                                std::optional<Weight> weight) {
        disk == sda ? throw SystemError("write it", code) : merge_line(group, disk, weight);
    };
    weights::Ledger ledger{machine, refuse_sda};
    const auto error_at = [&](Weight weight) {
        return test::error_of([&] { ledger.apply(db, {{sda, weight}, {{8, 16}, weight}}); });
    };
    EXPECT_EQ(error_at(Weight{5}), "");
    EXPECT_EQ(db.read(wfq_file), "default 100\n8:16 5");
    add_disk("sda", "8:0");
    EXPECT_THAT(error_at(Weight{6}), testing::HasSubstr("No such device"));
    EXPECT_EQ(db.read(wfq_file), "default 100\n8:16 6");
    code = ENOSPC;
    EXPECT_THAT(error_at(Weight{7}), testing::HasSubstr("No space"));
    EXPECT_EQ(db.read(wfq_file), "default 100\n8:16 7");
    ledger.restore(db);
    EXPECT_EQ(db.read(wfq_file), "default 100");
}

TEST_F(Daemon, NewGroupsAreFollowedAndGoneOnesForgotten) {
    start();
    const auto deep = add_group("a/b/c");
    deep.write("io.weight", "default 40");
    EXPECT_EQ(weight_after_events(deep), "default 40");
    std::filesystem::remove_all(root.child("a").folder());
    controller->follow();
    EXPECT_EQ(controller->groups().size(), 2);
    EXPECT_THAT(list_folder(machine.state_folder() / "weights"), testing::IsEmpty());
}

TEST_F(Daemon, AContainersWeightReachesItsScopeUnlessThatHasItsOwn) {
    start();
    add_group("libpod-1.scope");
    const auto container = add_group("libpod-1.scope/container");
    const auto bystander = add_group("db.service/container");
    controller->follow();
    container.write("io.bfq.weight", "default 200");
    bystander.write("io.bfq.weight", "default 200");
    EXPECT_EQ(weight_after_events(container.parent()), "default 200");
    EXPECT_EQ(weight_after_events(db), "default 100");
    container.parent().write("io.weight", "default 50");
    EXPECT_EQ(weight_after_events(container.parent()), "default 50");
}

TEST_F(Daemon, ANewWeightFileIsNotMistakenForAUsersChoice) {
    db.write("io.weight", "default 200");
    start();
    replace_file(db.folder() / wfq_file, "default 100");
    root.write("cgroup.subtree_control", "io memory");
    EXPECT_EQ(weight_after_events(db), "default 200");
}

TEST_F(Daemon, RulesWinWaitForTheirGroupAndLeaveNoTrace) {
    merge_line(db, every_disk, Weight{700});
    start({{.name = "db", .weight = Weight{5}},
           {.name = "late", .disks = {sda}, .weight = Weight{6}}});
    EXPECT_EQ(weight_after_events(db), "default 5");
    const auto late = add_group("late");
    EXPECT_EQ(weight_after_events(late), "default 100\n8:0 6");
    controller->configure({});
    EXPECT_EQ(weight_after_events(db), "default 700");
    EXPECT_EQ(weight_after_events(late), "default 100");
}

TEST_F(Daemon, TheNextStartRestoresAfterACrashAtAnyWrite) {
    struct Crash {};
    merge_line(db, every_disk, Weight{700});
    for (int writes = 0; writes <= 4; ++writes) {
        start({{.name = "db", .weight = Weight{4}}});
        int steps = writes;
        const auto write = [&](const Cgroup& group, DeviceNumber disk,
                               std::optional<Weight> weight) {
            steps-- == 0 ? throw Crash{} : merge_line(group, disk, weight);
            steps-- == 0 ? throw Crash{} : void();
        };
        const std::vector<GroupRule> rules{{.name = "db", .weight = Weight{5}},
                                           {.name = "db", .disks = {sda}, .weight = Weight{6}}};
        if (writes < 4) {
            EXPECT_THROW(start(rules, write), Crash);
        } else {
            start(rules, write);
        }
        start();
        EXPECT_EQ(db.read(wfq_file), "default 700") << writes;
    }
}

TEST_F(Daemon, AGoalCountsItsDescendantsAndNoLookalike) {
    const auto worker = add_group("db.service/worker").id();
    const auto lookalike = add_group("db.service2").id();
    start({{.name = "db", .goal = {Rate{1e6}}}});
    probes::Traffic total;
    for (int tick = 0; tick < 6; ++tick) {
        total.read = {total.read.bytes + Bytes{100'000}, total.read.requests + 25};
        total.device_time += GoalKeeper::tick;
        const auto read = [&](const probes::Source& source) {
            return source.cgroup == worker || source.cgroup == lookalike ? std::optional{total}
                                                                         : std::nullopt;
        };
        controller->pursue_goals(read, {sda}, GoalKeeper::tick);
    }
    const auto goal = controller->goals().at(0);
    EXPECT_EQ(goal.got.min_bandwidth, Rate{500'000});
    EXPECT_GT(goal.weight, Weight{});
    EXPECT_EQ(weight_after_events(db), "default " + to_string(goal.weight));
    controller->restore();
    EXPECT_EQ(db.read(wfq_file), "default 100");
}

TEST_F(Daemon, IoCostIsSetUpOnlyWhereNobodyHasDoneSo) {
    put(root.folder() / "io.cost.qos", "8:0 enable=1 ctrl=auto");
    allow_per_disk_weights(root, add_disk("sda", "8:0"));
    EXPECT_EQ(root.read("io.cost.qos"), "8:0 enable=1 ctrl=auto");
    allow_per_disk_weights(root, add_disk("sdb", "8:16"));
    EXPECT_EQ(root.read("io.cost.qos"), "8:16 enable=0");
}

}  // namespace
}  // namespace wfq::control
