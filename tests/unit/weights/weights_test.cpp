// SPDX-License-Identifier: MIT
#include "../system/fake_machine.hpp"
#include "ctl/weights/group_names.hpp"
#include "ctl/weights/hierarchy.hpp"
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

TEST_F(Weights, SiblingsDivideTheirParentsShare) {
    add_group("a", 300);
    add_group("a/x", 100);
    add_group("a/y", 200);
    put(add_group("b").folder() / wfq_file, "default 100\n8:0 900\n");
    const auto nodes = read_hierarchy(root);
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
    EXPECT_THAT(owed_when_all_busy(read_hierarchy(root), every_disk), ElementsAre(1, .5, 0, .5));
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
