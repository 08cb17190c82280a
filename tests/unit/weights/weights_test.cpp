// SPDX-License-Identifier: MIT
#include "../system/fake_machine.hpp"
#include "ctl/weights/anchor.hpp"
#include "ctl/weights/competition.hpp"
#include "ctl/weights/containers.hpp"
#include "ctl/weights/following.hpp"
#include "ctl/weights/group_names.hpp"
#include "ctl/weights/hierarchy.hpp"
#include "ctl/weights/run.hpp"
#include "ctl/weights/setting.hpp"

namespace wfq::weights {
namespace {

using test::error_of;
using testing::DoubleEq;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;
using Weights = test::FakeMachine;

TEST_F(Weights, GroupsAreFoundByAnyName) {
    const std::string id = "3f4e8a21c9b0" + std::string(52, 'a');
    const auto unit = add_group("system.slice/db.service");
    add_group("user.slice/user-1.slice/db.service");
    const auto container = add_group("machine.slice/libpod-" + id + ".scope");
    add_group("machine.slice/libpod-conmon-" + id + ".scope");
    const auto numeric = add_group("77");
    put("proc/42/cgroup", "1:name=systemd:/x\n0::/system.slice/db.service\n");

    for (const auto& name : {unit.path(), unit.folder().string(), unit.path().substr(1) + "/",
                             std::string{"db.service"}, std::string{"db"}, std::string{"42"}}) {
        EXPECT_EQ(find_group(machine, name).path(), unit.path()) << name;
    }
    for (const auto& name : {id, id.substr(0, 12), "containerd://" + id}) {
        EXPECT_EQ(find_group(machine, name).path(), container.path()) << name;
    }
    EXPECT_EQ(find_group(machine, "77"), numeric);
    EXPECT_EQ(find_group(machine, "/"), root);
}

TEST_F(Weights, UnknownAndAmbiguousNamesAreRefused) {
    add_group("a/web");
    add_group("b/web");
    add_group("a/abcd" + std::string(60, '1'));
    add_group("b/c/abcd" + std::string(60, '2'));
    const auto error = [&](const char* name) {
        return error_of([&] { find_group(machine, name); });
    };
    EXPECT_THAT(error("web"), HasSubstr("could be /a/web or /b/web"));
    EXPECT_THAT(error("abcd"), HasSubstr("could be"));
    for (const char* name : {"", "/web", "../cgroup", "abc", "999"}) {
        EXPECT_THAT(error(name), HasSubstr("no cgroup")) << name;
    }
}

TEST_F(Weights, EscapedUnitsPatternsTemplatesAndPodsAreFound) {
    const std::string slice = "/system.slice/system-my\\x2dbackup.slice";
    const std::string pod =
        "/kubepods.slice/kubepods-burstable.slice/kubepods-burstable-pod1_2.slice";
    for (const auto& path : std::vector<std::string>{
             "system.slice/_io.service", "system.slice/docker-1.scope", "docker-2.scope", "_plain",
             "a[1]", "a1", slice + "/my-backup@home.service", pod + "/container", "wfq-anchor"}) {
        add_group(path);
    }
    make_folder(machine.at("var/log/pods/shop_web-0_1-2"));
    const auto found = [&](const std::string& name) {
        std::vector<std::string> paths;
        for (const auto& group : groups_called(name, root.subtree(), PodNames{machine})) {
            paths.push_back(group.path());
        }
        return paths;
    };
    for (const char* name : {"io.service", "io", "_io.service", "/system.slice/io.service", "i?"}) {
        EXPECT_THAT(found(name), ElementsAre("/system.slice/_io.service")) << name;
    }
    EXPECT_THAT(found("docker-*.scope"),
                ElementsAre("/docker-2.scope", "/system.slice/docker-1.scope"));
    EXPECT_THAT(found("/*/docker-*"), ElementsAre("/system.slice/docker-1.scope"));
    EXPECT_THAT(found("my-backup@.service"), ElementsAre(slice, slice + "/my-backup@home.service"));
    EXPECT_THAT(found("shop/web-0"), ElementsAre(pod));
    EXPECT_THAT(found("shop/web-*"), ElementsAre(pod));
    EXPECT_THAT(found("a[1]"), ElementsAre("/a[1]"));
    for (const char* name : {"plain", "backup@.service", "wfq-*"}) {
        EXPECT_THAT(found(name), testing::IsEmpty()) << name;
    }
    EXPECT_THAT(error_of([&] { find_group(machine, "docker-*"); }), HasSubstr("could be"));
}

TEST(ContainerWeights, EachIsRecoveredFromIoWeight) {
    for (int weight = 10; weight <= 1000; ++weight) {
        EXPECT_EQ(unstretched(Weight{1 + (weight - 10) * 9999 / 990}), Weight{weight});
    }
    EXPECT_EQ(unstretched(Weight{200}), std::nullopt);
}

class Following : public test::FakeMachine {
protected:
    /// The default that is followed once the two files hold these.
    std::uint32_t followed(const Cgroup& group, int io, int bfq) const {
        group.write("io.weight", "default " + std::to_string(io));
        group.write("io.bfq.weight", "default " + std::to_string(bfq));
        return weight_on(followed_lines(machine, group), every_disk).value();
    }

    const std::string id = std::string(64, 'a');
    const Cgroup scope = add_group("system.slice/docker-" + id + ".scope");
    const std::string unit = "run/systemd/transient/" + scope.name();
};

TEST_F(Following, OnlyAContainersIoWeightIsScaledBack) {
    EXPECT_EQ(followed(scope, 405, 100), 50);
    EXPECT_EQ(followed(scope, 100, 50), 50);
    EXPECT_EQ(followed(scope, 910, 100), 100);
    EXPECT_EQ(followed(scope, 405, 200), 200);
    EXPECT_EQ(followed(add_group("db.service"), 405, 127), 405);
    const auto named = add_group("containers/my-web");
    const auto named_scope = add_group("crun-my-web.scope");
    EXPECT_EQ(followed(named, 405, 100), 405);
    make_folder(machine.at("run/crun/my-web"));
    EXPECT_EQ(followed(named, 405, 100), 50);
    EXPECT_EQ(followed(named_scope, 405, 100), 50);
}

TEST_F(Following, SystemdsUnitFilesTellWhoSetAScopesIoWeight) {
    put(unit, "[Scope]\nIOWeight=1200\n");
    EXPECT_EQ(followed(scope, 1200, 200), 200);
    put(unit + ".d/50-IOWeight.conf", "[Scope]\nIOWeight=1000\n");
    EXPECT_EQ(followed(scope, 1000, 181), 1000);
    // `podman update` makes a drop-in too, but then the child agrees with it.
    put(unit + ".d/50-IOWeight.conf", "[Scope]\nIOWeight=2300\n");
    add_group(scope.path() + "/container").write("io.bfq.weight", "default 300");
    EXPECT_EQ(followed(scope, 2300, 300), 300);
}

TEST_F(Following, AContainerKeepsTheWeightThatSystemdReset) {
    const auto state = "run/docker/runtime-runc/moby/" + id + "/state.json";
    put(state, R"({"config": {"cgroups": {"blkio_weight": 50}}})");
    EXPECT_EQ(followed(scope, 100, 100), 50);
    for (const char* text : {R"({"config": {"cgroups": {"blkio_weight": 0}}})", "{", "[]"}) {
        put(state, text);
        EXPECT_EQ(followed(scope, 100, 100), 100) << text;
    }
}

TEST_F(Following, TheDefaultOfSystemd249IsNoWeight) {
    const auto service = add_group("db.service");
    EXPECT_EQ(followed(service, 100, 10), 10);
    add_group("init.scope").write("io.bfq.weight", "default 10");
    EXPECT_EQ(followed(service, 100, 10), 100);
}

TEST_F(Weights, CompetitorsAndDuesAreTold) {
    add_group("a");
    const auto db = add_group("a/db", 500);
    add_group("a/cron", 400);
    put(add_group("a/tar").folder() / wfq_stat_file, "8:0 share=100");
    add_group("a/wfq-anchor");
    add_group("b");
    const auto only = add_group("b/only", 500);
    const auto nodes = read_hierarchy(machine);
    EXPECT_EQ(describe_competition(nodes, index_of(nodes, db), every_disk),
              "db competes in /a with tar (100), cron (400). It is owed 83.3% of the disk beside "
              "the groups that are busy now, and 25.0% when all are.");
    EXPECT_THAT(describe_competition(nodes, index_of(nodes, only), every_disk),
                HasSubstr("plays no part; it is /b that competes"));
}

TEST_F(Weights, OnlyTheLimitsThatARunLeavesAreNamed) {
    put(add_group("a").folder() / "memory.max", "1000\n");
    put(add_group("a/x.scope").folder() / "cpu.max", "5000 100000\n");
    const auto own = root.child("a/x.scope");
    put(own.folder() / "memory.high", "max\n");
    put(own.folder() / "pids.max", "4915\n");
    EXPECT_THAT(limits_left_behind(own, root),
                ElementsAre("cpu.max of /a/x.scope (5000 100000)", "memory.max of /a (1000)"));
    EXPECT_THAT(limits_left_behind(own, own.parent()), ElementsAre(HasSubstr("cpu.max")));
    EXPECT_THAT(limits_left_behind(root, root), testing::IsEmpty());
}

TEST_F(Weights, OnlySystemdsSlicesAreAnchoredAndOnlyWhileWeighted) {
    const auto db = add_group("system.slice/db.service", 500);
    for (const auto& parent : {root, add_group("plain"), db.parent()}) {
        anchor_controllers(parent);
        release_controllers(parent);
        EXPECT_EQ(parent.child(anchor_name).exists(), parent == db.parent());
    }
    db.write(wfq_file, "default 100");
    release_controllers(db.parent());
    EXPECT_THAT(db.parent().children(), ElementsAre(db));
}

TEST_F(Weights, SiblingsDivideTheirParentsShare) {
    add_group("a", 300);
    add_group("a/x", 100);
    add_group("a/y", 200);
    put(add_group("b").folder() / wfq_file, "default 100\n8:0 900\n");
    const auto nodes = read_hierarchy(machine);
    EXPECT_THAT(owed_when_all_busy(nodes, every_disk),
                Pointwise(DoubleEq(), {1., .75, .25, .5, .25}));
    EXPECT_THAT(owed_when_all_busy(nodes, {8, 0})[4], DoubleEq(.75));
    // The root's own I/O is one more child, and idle groups are owed nothing.
    EXPECT_THAT(owed_shares(nodes, every_disk, {true, false, true, false, false}),
                Pointwise(DoubleEq(), {1., .75, .75, 0., 0.}));
}

TEST_F(Weights, AGroupWithoutTheControllerCountsAsItsParent) {
    add_group("a");
    put(add_group("a/x").folder() / "cgroup.controllers", "memory");
    add_group("b");
    EXPECT_THAT(owed_when_all_busy(read_hierarchy(machine), every_disk), ElementsAre(1, .5, 0, .5));
}

TEST_F(Weights, ErrorsSayWhyThereIsNoWeight) {
    const auto group = add_group("it's");
    remove_file(group.folder() / wfq_file);
    EXPECT_THAT(error_of([&] { require_lines(machine, root); }), HasSubstr("root cgroup"));
    EXPECT_THAT(error_of([&] { require_lines(machine, group); }),
                HasSubstr(R"(wfqctl weight '/it'\''s' 100)"));
    std::filesystem::remove_all(machine.at("sys/module"));
    EXPECT_THAT(error_of([&] { set_weight(machine, group, {}, Weight{5}); }),
                HasSubstr("not loaded"));
}

}  // namespace
}  // namespace wfq::weights
