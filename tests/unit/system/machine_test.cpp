// SPDX-License-Identifier: MIT
#include "fake_machine.hpp"
#include "system/process.hpp"
#include "system/signals.hpp"

namespace wfq {
namespace {

using test::error_of;
using testing::ElementsAre;
using testing::HasSubstr;
using System = test::FakeMachine;

std::vector<std::string> names_of(const auto& things) {
    std::vector<std::string> names;
    names.reserve(things.size());
    for (const auto& thing : things) {
        names.push_back(thing.name());
    }
    return names;
}

TEST_F(System, EveryNameLeadsToTheDisksBeneath) {
    add_disk("sda", "8:0");
    add_disk("sdb", "8:16");
    add_partition("sda", "sda1", "8:1");
    put(add_stacked("dm-0", "254:0", {"sda1", "sdb"}).folder() / "dm/name", "my--vg-data\n");
    put(add_stacked("dm-1", "254:1", {"dm-0"}).folder() / "dm/name", "secret\n");
    for (const char* name : {"sda", "sda1", "8:1"}) {
        EXPECT_THAT(names_of(machine.disks().resolve(name)), ElementsAre("sda")) << name;
    }
    for (const char* name : {"dm-0", "my-vg/data", "secret"}) {
        EXPECT_THAT(names_of(machine.disks().resolve(name)), ElementsAre("sda", "sdb")) << name;
    }
    EXPECT_THAT(error_of([&] { (void)machine.disks().resolve_one("secret"); }),
                HasSubstr("spans 2"));
}

TEST_F(System, NvmeMultipathIsScheduledOnItsHiddenPaths) {
    add_stacked("nvme0n1", "259:1", {});
    add_nvme_path("nvme0c0n1", 0);
    const auto second = add_nvme_path("nvme0c1n1", 2);
    add_nvme_path("nvme0c0n11", 3);
    EXPECT_THAT(names_of(machine.disks().resolve("259:1")), ElementsAre("nvme0c0n1", "nvme0c1n1"));
    EXPECT_EQ(to_string(second.number()), "259:2");
    EXPECT_EQ(machine.disks().find({259, 2}), second);
    EXPECT_THAT(error_of([&] { (void)machine.disks().resolve_one("259:2"); }), HasSubstr("hidden"));
}

TEST_F(System, DmMultipathIsScheduledAboveItsPaths) {
    const auto path = add_disk("sda", "8:0");
    const auto device = add_stacked("dm-0", "254:0", {"sda"});
    make_folder(device.folder() / "mq/0");
    link(path.folder() / "holders/dm-0", device.folder());
    add_stacked("dm-1", "254:1", {"dm-0"});
    for (const char* name : {"sda", "dm-0", "dm-1"}) {
        EXPECT_THAT(names_of(machine.disks().resolve(name)), ElementsAre("dm-0")) << name;
    }
}

TEST_F(System, NamesWithoutASchedulerAreRefused) {
    add_stacked("zram0", "252:0", {});
    const auto error = [&](const char* name) {
        return error_of([&] { (void)machine.disks().resolve(name); });
    };
    EXPECT_THAT(error("zram0"), HasSubstr("no request queue"));
    EXPECT_THAT(error("nosuchdisk"), HasSubstr("no disk, volume or file"));
    EXPECT_THAT(error(""), HasSubstr("no disk, volume or file"));
    EXPECT_THAT(error("/proc/self"), HasSubstr("is on proc"));
}

TEST_F(System, SchedulersAreRead) {
    const auto disk = add_disk("sda", "8:0", "[mq-deadline] kyber none");
    EXPECT_EQ(disk.scheduler(), "mq-deadline");
    EXPECT_THAT(disk.available_schedulers(), ElementsAre("mq-deadline", "kyber", "none"));
}

TEST_F(System, TheInnermostMountHoldsAFile) {
    const auto mounts = parse_mounts(
        "1 0 8:1 / / rw shared:1 - ext4 /dev/sda1 rw\n"
        "2 1 0:9 / /my\\040files rw - nfs4 host:/x rw,hard\n");
    EXPECT_EQ(mount_holding(mounts, "/my files/a").value_or(Mount{}).type, "nfs4");
    EXPECT_EQ(mount_holding(mounts, "/my files2").value_or(Mount{}).type, "ext4");
}

TEST_F(System, GroupsAreWalkedParentsFirst) {
    for (const char* path : {"b", "a/y", "a/x", "a-z"}) {
        add_group(path);
    }
    EXPECT_THAT(names_of(root.subtree()), ElementsAre("/", "a", "x", "y", "a-z", "b"));
    EXPECT_TRUE(root.child("a").contains(root.child("/a//x/")));
    EXPECT_FALSE(root.child("a").contains(root.child("a-z")));
    EXPECT_EQ(root.child("a").parent(), root);
    EXPECT_THROW((void)root.child("a/../.."), Error);
}

TEST_F(System, ControllersAreTurnedOnOnlyWhereMissingAndUndoneOnFailure) {
    const auto outer = add_group("a");
    const auto inner = add_group("a/b");
    put(outer.folder() / "cgroup.subtree_control", "memory");
    EXPECT_THAT(inner.enable_controller("io"), ElementsAre(outer));
    EXPECT_EQ(outer.read("cgroup.subtree_control"), "+io");

    remove_file(inner.folder() / "cgroup.subtree_control");
    EXPECT_THROW(add_group("a/b/c").enable_controller("io"), Error);
    EXPECT_EQ(outer.read("cgroup.subtree_control"), "-io");
}

TEST_F(System, FilesAreReplacedWholeAndReadWithinALimit) {
    const auto path = machine.at("out/file");
    put(path, "old");
    replace_file(path, "12345");
    EXPECT_EQ(read_file(path, 5), "12345");
    EXPECT_THAT(list_folder(path.parent_path()), ElementsAre(path));
    EXPECT_THAT(error_of([&] { read_file("/dev/zero"); }), HasSubstr("over the limit"));
    EXPECT_EQ(read_file_if_present(machine.at("missing")), std::nullopt);
}

TEST_F(System, ALockHasOneHolder) {
    auto first = try_lock_file(machine.at("lock"));
    EXPECT_TRUE(first);
    EXPECT_FALSE(try_lock_file(machine.at("lock")));
    first.reset();
    EXPECT_TRUE(try_lock_file(machine.at("lock")));
}

TEST_F(System, ProcessesReportAsAShellDoes) {
    const auto result = capture({"sh", "-c", "echo out; echo err >&2; exit 3"});
    EXPECT_EQ(result.status, 3);
    EXPECT_EQ(result.output, "out\nerr\n");
    EXPECT_THROW(Process({"/no/such/program"}), StartError);

    // The child must not inherit our blocked signals.
    Signals signals{SIGTERM};
    Process sleeper{{"sleep", "60"}};
    sleeper.signal(SIGTERM);
    EXPECT_EQ(sleeper.wait(), 128 + SIGTERM);
    std::raise(SIGTERM);
    EXPECT_THAT(error_of([&] { signals.sleep_or_throw(); }), HasSubstr("SIGTERM"));
}

}  // namespace
}  // namespace wfq
