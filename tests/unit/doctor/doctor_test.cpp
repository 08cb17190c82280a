// SPDX-License-Identifier: MIT
#include "../system/fake_machine.hpp"
#include "ctl/control/status.hpp"
#include "ctl/doctor/bundle.hpp"
#include "ctl/doctor/checks.hpp"
#include "ctl/elevator/selection.hpp"

namespace wfq::doctor {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// Starts healthy; each test breaks one thing.
class Doctor : public test::FakeMachine {
protected:
    [[nodiscard]] std::vector<std::string> found(const Question& question = {}) const {
        std::vector<std::string> checks;
        for (const auto& finding : examine(machine, question)) {
            checks.push_back(to_string(finding.severity) + " " + finding.check);
        }
        return checks;
    }

    /// After a second in which the groups' io.wfq.stat came to hold these.
    [[nodiscard]] Findings shares(const std::string& of_db, const std::string& of_backup) const {
        put(db.folder() / weights::wfq_stat_file, "8:0 " + of_db);
        put(backup.folder() / weights::wfq_stat_file, "8:0 " + of_backup);
        Findings findings;
        check_shares({{}, weights::read_hierarchy(machine), std::chrono::seconds{1}}, std::nullopt,
                     sda, findings);
        return findings;
    }

    void mount(const std::string& line) const {
        put("proc/self/mountinfo", read_file(machine.at("proc/self/mountinfo")) + line + "\n");
    }

    Disk sda = add_disk("sda", "8:0");
    Cgroup db = add_group("db", 500);
    Cgroup backup = add_group("backup");
};

TEST_F(Doctor, AHealthyMachineHasNoFindings) {
    mount("2 1 8:0 / /srv rw - xfs /dev/sda rw");
    put(root.folder() / "io.cost.qos", "8:0 enable=0");
    put(db.folder() / "io.max", "8:16 rbps=1000");
    EXPECT_THAT(found(), IsEmpty());
    EXPECT_THAT(found({"sda", "db"}), IsEmpty());
    EXPECT_THAT(found({.privileged = false}), ElementsAre("warning privileges"));
}

TEST_F(Doctor, ResetByUdev) {
    put("lib/udev/rules.d/60-io.rules", R"(ATTR{queue/scheduler}="bfq")");
    EXPECT_THAT(found(), ElementsAre("warning udev-rule"));
    put(sda.folder() / "queue/scheduler", "[bfq] wfq");
    EXPECT_THAT(found(), ElementsAre("problem not-selected"));
    put("run/wfq/disks/sda", "version=1 earlier=bfq");
    EXPECT_THAT(found(), ElementsAre("problem not-selected", "problem udev-rule"));
}

TEST_F(Doctor, CgroupV1) {
    mount("2 1 0:30 / /sys/fs/cgroup/blkio rw - cgroup cgroup rw,blkio");
    EXPECT_THAT(found(), ElementsAre("problem cgroup-v1"));
}

TEST_F(Doctor, ControllersOff) {
    put(db.folder() / "cgroup.controllers", "io");
    EXPECT_THAT(found(), ElementsAre("warning writeback"));
    put(backup.folder() / "cgroup.controllers", "");
    EXPECT_THAT(found({.group = "backup"}), ElementsAre("problem io-controller"));
}

TEST_F(Doctor, NoSibling) {
    add_group("backup/only", 900);
    EXPECT_THAT(found(), ElementsAre("problem no-sibling"));
    add_group("backup/other");
    EXPECT_THAT(found(), IsEmpty());
    // The advice would be to give the parent a weight, and it has one.
    add_group("db/only", 900);
    EXPECT_THAT(found(), IsEmpty());
}

TEST_F(Doctor, OtherControllersInTheWay) {
    put(db.folder() / "io.max", "8:0 rbps=1000 wbps=max");
    put(root.folder() / "io.cost.qos", "8:0 enable=1");
    EXPECT_THAT(found(), ElementsAre("problem io-cost", "warning io-max"));
    EXPECT_THAT(found({.group = "backup"}), ElementsAre("problem io-cost"));
}

TEST_F(Doctor, FileSystemsThatDoNotAttributeWriteback) {
    add_partition("sda", "sda1", "8:1");
    mount("2 1 8:1 / /a rw - vfat /dev/sda1 rw");
    mount("3 1 8:0 / /b rw - ext4 /dev/sda rw,data=journal");
    EXPECT_THAT(found(), ElementsAre("warning writeback", "warning writeback"));
}

TEST_F(Doctor, StackedAndNetworkDevices) {
    add_stacked("dm-0", "254:0", {"sda"});
    put(add_stacked("md0", "9:0", {"sda"}).folder() / "md/level", "raid5");
    add_stacked("zram0", "252:0", {});
    add_disk("nbd0", "43:0");
    mount("2 1 0:40 / /proc rw - nfs4 server:/ rw");
    EXPECT_THAT(found({"dm-0"}), ElementsAre("note stacked-device"));
    EXPECT_THAT(found({"md0"}), ElementsAre("warning stacked-device"));
    add_stacked("dm-1", "254:1", {"md0"});
    EXPECT_THAT(found({"dm-1"}), ElementsAre("warning stacked-device", "note stacked-device"));
    EXPECT_THAT(found(), ElementsAre("warning stacked-device", "warning network-device"));
    EXPECT_THAT(found({"zram0"}), ElementsAre("problem no-queue"));
    EXPECT_THAT(found({"nbd0"}), ElementsAre("warning network-device"));
    EXPECT_THAT(found({"/proc/self"}), ElementsAre("problem network-device"));
}

TEST_F(Doctor, TheDaemonIsMissingOrCannotMeetAGoal) {
    backup.write("io.weight", "default 10");
    make_folder(machine.state_folder());
    control::publish_status(
        machine,
        {42, {{"db", "", "/db", {Rate{1e9}}, control::GoalState::unreachable, {}, {Rate{1e6}}}}});
    EXPECT_THAT(found(), ElementsAre("problem not-followed"));
    put("proc/42/comm", "wfqctl\n");
    EXPECT_THAT(found(), ElementsAre("warning goal-unreachable"));
}

TEST_F(Doctor, ContentionTakesTwoGroups) {
    EXPECT_THAT(shares("price=5", "price=0").at(0).cause, testing::StartsWith("only /db used sda"));
    EXPECT_THAT(shares("price=5", "price=5"), IsEmpty());
}

TEST_F(Doctor, AGroupFallsShortOnlyIfItWaitedAndDidNotOverlap) {
    EXPECT_THAT(shares("price=9", "price=91"), IsEmpty());
    EXPECT_THAT(shares("price=80 held_us=900000", "price=20 held_us=900000"), IsEmpty());
    EXPECT_THAT(shares("price=45 held_us=900000 got=84", "price=55"), IsEmpty());
    EXPECT_EQ(shares("held_tags_us=900000", "price=91").at(0).check, "short-of-due");
    put(db.folder() / "io.pressure", "some total=950000");
    EXPECT_THAT(shares("price=9", "price=91").at(0).cause,
                testing::MatchesRegex("/db got 9.0% of sda and is owed 83.3%.* to /backup"));
    // Its pressure comes from another disk, or from a limit.
    put(db.folder() / "io.stat", "8:0 rios=5\n8:16 rios=5000");
    EXPECT_THAT(shares("price=9", "price=91"), IsEmpty());
    put(db.folder() / "io.stat", "8:0 rios=5");
    put(db.folder() / "io.max", "8:0 riops=5");
    EXPECT_THAT(shares("price=9", "price=91"), IsEmpty());
}

TEST_F(Doctor, TunedsProfilesAreFollowedThroughIncludes) {
    put("usr/lib/tuned/base/tuned.conf", "[main]\ninclude=mine\n\n[disk]\nelevator = none # why\n");
    put("etc/tuned/mine/tuned.conf", "[main]\ninclude=base\n");
    EXPECT_THAT(found(), IsEmpty());
    put("etc/tuned/active_profile", "mine\n");
    EXPECT_THAT(examine(machine, {}).at(0).cause,
                HasSubstr("base/tuned.conf:5 can reset sda to none"));
    for (const char* setting : {"elevator=wfq", "devices=!sd*", "devices=vd*, sdb"}) {
        put("etc/tuned/mine/tuned.conf", std::string{"[main]\ninclude=base\n[disk]\n"} + setting);
        EXPECT_THAT(found(), IsEmpty()) << setting;
    }
    put("etc/tuned/mine/tuned.conf", "[sysfs]\n/sys/block/sd*/queue/scheduler=bfq\n");
    EXPECT_THAT(found(), ElementsAre("warning tuned"));
}

TEST_F(Doctor, WhatHasBeenDoneIsNotAdvised) {
    const auto fix = [&](const Question& question = {}) {
        return examine(machine, question).at(0).fix;
    };
    // The fake sysfs knows this loop device's file as a disk.
    const auto loop = add_disk("loop0", "7:0");
    put(loop.folder() / "loop/backing_file", "sda");
    EXPECT_EQ(fix({"loop0"}), "losetup --direct-io=on /dev/loop0");
    put(loop.folder() / "loop/dio", "1");
    EXPECT_EQ(fix({"loop0"}), "");

    put(add_stacked("md0", "9:0", {"sda"}).folder() / "md/level", "raid6");
    EXPECT_THAT(fix({"md0"}), HasSubstr("io.max"));
    put(backup.folder() / "io.max", "9:0 wbps=1000");
    EXPECT_EQ(fix({"md0"}), "");

    put("etc/udev/rules.d/zzz.rules", R"(ATTR{queue/scheduler}="bfq")");
    EXPECT_THAT(fix({"sda"}), HasSubstr("--persist"));
    put(sda.folder() / "wwid", "id");
    elevator::enable(machine, {sda}, true);
    EXPECT_THAT(fix({"sda"}), HasSubstr("remove that rule"));
}

TEST_F(Doctor, AWeightForADeviceThatSchedulesNothing) {
    add_stacked("dm-0", "254:0", {"sda"});
    db.write(weights::wfq_file, "default 100\n254:0 500");
    EXPECT_EQ(examine(machine, {}).at(0).fix, "wfqctl weight /db 500 --disk dm-0");
    db.write(weights::wfq_file, "default 100\n254:0 500\n8:0 500");
    EXPECT_THAT(found(), IsEmpty());
}

TEST_F(Doctor, AnOlderModuleIsStillLoaded) {
    EXPECT_THAT(found({.installed_version = ""}), IsEmpty());
    EXPECT_THAT(found({.installed_version = "0.2.0"}), ElementsAre("warning old-module"));
    put("sys/module/wfq/version", "0.10.0\n");
    EXPECT_THAT(found({.installed_version = "0.9.0"}), IsEmpty());
    EXPECT_THAT(found({.installed_version = "0.10.0"}), IsEmpty());
    EXPECT_THAT(found({.installed_version = "0.10.1"}), ElementsAre("warning old-module"));
}

TEST_F(Doctor, ABundleHasTheModelAndTheWeightsButNoSerialNumber) {
    put(sda.folder() / "queue/iosched/model", "mode=auto\n");
    put(sda.folder() / "device/serial", "secret");
    put(db.folder() / weights::wfq_stat_file, "8:0 price=5");
    auto settings = gather_settings(machine);
    EXPECT_EQ(settings["/sys/block/sda/queue/iosched/model"], "mode=auto");
    EXPECT_EQ(settings["/sys/fs/cgroup/db/io.wfq.weight"], "default 500");
    EXPECT_THAT(settings, testing::Not(testing::Contains(testing::Pair(testing::_, "secret"))));
    EXPECT_EQ(gather_counters(machine)["/sys/fs/cgroup/db/io.wfq.stat"], "8:0 price=5");
}

}  // namespace
}  // namespace wfq::doctor
