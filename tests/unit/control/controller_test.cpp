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

TEST_F(Daemon, APatternCoversEachGroupAsItComesAndYieldsToAName) {
    const auto first = add_group("docker-1.scope");
    start({{.name = "docker-2.scope", .weight = Weight{7}},
           {.name = "docker-*.scope", .weight = Weight{50}, .goal = {Rate{1e6}}}});
    const auto second = add_group("docker-2.scope");
    const auto third = add_group("docker-3.scope");
    EXPECT_EQ(weight_after_events(first), "default 50");
    EXPECT_EQ(weight_after_events(second), "default 7");
    EXPECT_EQ(weight_after_events(third), "default 50");
    EXPECT_EQ(weight_after_events(db), "default 100");
    std::filesystem::remove_all(first.folder());
    controller->follow();
    const auto goals = controller->goals();
    ASSERT_EQ(goals.size(), 2);
    EXPECT_NE(goals[0].name, goals[1].name);
}

TEST_F(Daemon, PodsFollowTheirCpuWeightTimesTheirClass) {
    const auto with_cpu = [&](const std::string& path, const std::string& weight) {
        auto group = add_group(path);
        put(group.folder() / "cpu.weight", weight);
        return group;
    };
    const auto system = with_cpu("system.slice", "100");
    const auto pods = with_cpu("kubepods", "79");
    const auto burstable = with_cpu("kubepods/burstable", "16");
    const auto best_effort = with_cpu("kubepods/besteffort", "1");
    const auto pod = with_cpu("kubepods/burstable/pod1", "12");
    const auto flood = with_cpu("kubepods/besteffort/pod2", "1");
    start();
    EXPECT_EQ(weight_after_events(pod), "default 100");
    controller->configure({}, {.follow_cpu = true});
    EXPECT_EQ(weight_after_events(system), "default 400");
    EXPECT_EQ(weight_after_events(pods), "default 100");
    EXPECT_EQ(weight_after_events(burstable), "default 16");
    EXPECT_EQ(weight_after_events(best_effort), "default 1");
    EXPECT_EQ(weight_after_events(pod), "default 12");
    pod.write("cpu.weight", "40");
    EXPECT_EQ(weight_after_events(pod), "default 40");

    const auto container = add_group(pod.path() + "/" + std::string(64, 'a'));
    container.write("io.weight", "default 405");
    add_group(flood.path() + "/" + std::string(64, 'b')).write("io.bfq.weight", "default 50");
    EXPECT_EQ(weight_after_events(pod), "default 20");
    EXPECT_EQ(weight_after_events(flood), "default 50");
    std::filesystem::remove_all(container.folder());
    EXPECT_EQ(weight_after_events(pod), "default 40");
    pods.write("io.weight", "default 50");
    EXPECT_EQ(weight_after_events(system), "default 200");
    controller->restore();
    EXPECT_EQ(pod.read(wfq_file), "default 100");
}

TEST_F(Daemon, ARuleFindsAPodOnceItHasAName) {
    start({{.name = "shop/web", .weight = Weight{9}}});
    const auto pod = add_group("kubepods/pod1");
    EXPECT_EQ(weight_after_events(pod), "default 100");
    make_folder(machine.at("var/log/pods/shop_web_1"));
    add_group("kubepods/pod1/sandbox");
    EXPECT_EQ(weight_after_events(pod), "default 9");
}

TEST_F(Daemon, ALineForAnNvmeNamespaceReachesItsPaths) {
    add_stacked("nvme0n1", "259:1", {});
    add_nvme_path("nvme0c0n1", 0);
    start();
    merge_line(db, {259, 1}, Weight{500});
    EXPECT_EQ(weight_after_events(db), "default 100\n259:0 500\n259:1 500");
    merge_line(db, {259, 1}, std::nullopt);
    EXPECT_EQ(weight_after_events(db), "default 100");
}

TEST_F(Daemon, GoalsSeeStarvationAndWaitsForTags) {
    using namespace std::chrono_literals;
    probes::Traffic total;
    const auto state_after = [&](std::uint32_t requests, int tag_waits, bool has_tag_waits) {
        start({{.name = "db", .goal = {.p99_latency = 2ms}}});
        for (int tick = 0; tick < 6; ++tick) {
            total.read.requests += requests;
            total.awaited.add(100us, requests);
            put(db.folder() / weights::wfq_stat_file,
                "8:0 share=1 tag_waits=" + std::to_string(tick * tag_waits) +
                    " held_tags_us=" + std::to_string(tick * tag_waits * 20'000));
            controller->pursue_goals([&](const auto&) { return total; }, {sda}, GoalKeeper::tick,
                                     has_tag_waits);
        }
        return controller->goals().at(0).state;
    };
    EXPECT_EQ(state_after(100, 0, false), GoalState::met);
    EXPECT_EQ(state_after(100, 5, true), GoalState::met);
    EXPECT_EQ(state_after(100, 5, false), GoalState::adjusting);
    EXPECT_EQ(state_after(0, 0, true), GoalState::adjusting);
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
