// SPDX-License-Identifier: MIT
#include "../system/fake_machine.hpp"
#include "ctl/control/status.hpp"
#include "ctl/doctor/checks.hpp"

namespace wfq::doctor {
namespace {

using testing::ElementsAre;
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
    add_group("db/only", 900);
    EXPECT_THAT(found(), ElementsAre("problem no-sibling"));
    add_group("db/other");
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
    const auto before = weights::read_hierarchy(root);
    Findings findings;
    for (const auto& group : {db, backup}) {
        put(group.folder() / weights::wfq_stat_file, "8:0 price=5");
        check_contention(before, weights::read_hierarchy(root), std::nullopt, sda, findings);
    }
    ASSERT_EQ(findings.size(), 1);
    EXPECT_THAT(findings[0].cause, testing::StartsWith("only /db used sda"));
}

}  // namespace
}  // namespace wfq::doctor
