// SPDX-License-Identifier: MIT
#include "../system/fake_machine.hpp"
#include "ctl/elevator/selection.hpp"
#include "ctl/elevator/toggles.hpp"
#include "ctl/elevator/udev.hpp"

namespace wfq::elevator {
namespace {

using test::error_of;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pair;

class Elevator : public test::FakeMachine {
protected:
    /// Returns the scheduler that was written, and marks it as selected as the kernel would.
    std::string settle(const Disk& disk) const {
        auto written = disk.read_queue("scheduler").value_or("");
        put(disk.folder() / "queue/scheduler", "mq-deadline [" + written + "]");
        return written;
    }

    Disk sda = add_disk("sda", "8:0", "none [bfq] wfq");
};

TEST_F(Elevator, EnablingTwiceStillRemembersTheFirstScheduler) {
    enable(machine, {sda}, false);
    EXPECT_EQ(settle(sda), "wfq");
    enable(machine, {sda}, false);
    disable(machine, sda);
    EXPECT_EQ(settle(sda), "bfq");
    EXPECT_FALSE(was_enabled(machine, sda));
}

TEST_F(Elevator, TheRuleRemembersTheSchedulerAcrossABootAndARename) {
    put(sda.folder() / "device/wwid", "naa.5000\n");
    enable(machine, {sda}, true);
    ASSERT_EQ(installed_rules(machine).size(), 1);
    EXPECT_THAT(installed_rules(machine)[0].text, HasSubstr(R"(ATTR{device/wwid}=="naa.5000")"));

    std::filesystem::remove_all(machine.state_folder());
    const auto renamed = add_disk("sdb", "8:16");
    put(renamed.folder() / "device/wwid", "naa.5000\n");
    EXPECT_EQ(disable(machine, renamed).to, "bfq");
    EXPECT_THAT(installed_rules(machine), IsEmpty());
}

TEST_F(Elevator, AnIdCannotBreakOutOfItsRule) {
    put(sda.folder() / "serial", "../a\", RUN+=\"x*\n|\n");
    const auto rule = rule_for(machine, sda, "none");
    EXPECT_THAT(rule.text, HasSubstr(R"(ATTR{serial}=="../a?? RUN+=?x???", ATTR)"));
    EXPECT_EQ(rule.path.parent_path(), machine.at("etc/udev/rules.d"));
}

TEST_F(Elevator, AFailureOnOneDiskUndoesTheOthers) {
    put("run/udev/data/b8:0", "E:ID_SERIAL=one\n");
    const auto nameless = add_disk("sdb", "8:16", "[none] wfq");
    EXPECT_THAT(error_of([&] {
                    enable(machine, {sda, nameless}, true);
                }),
                HasSubstr("sdb has no id"));
    EXPECT_EQ(settle(sda), "bfq");
    EXPECT_FALSE(was_enabled(machine, sda));
}

TEST_F(Elevator, DisablingAllSparesOtherDisksAndOtherPeoplesRules) {
    const auto by_hand = add_disk("sdb", "8:16");
    put("etc/udev/rules.d/zz-wfq-absent.rules", "# wfq-rule-1 earlier=none\n");
    put("etc/udev/rules.d/zz-wfq-mine.rules", "# mine\n");
    EXPECT_EQ(disable_all(machine).size(), 1);
    EXPECT_EQ(settle(by_hand), "mq-deadline");
    EXPECT_EQ(sda.scheduler(), "bfq");
    EXPECT_THAT(list_folder(machine.at("etc/udev/rules.d")),
                ElementsAre(machine.at("etc/udev/rules.d/zz-wfq-mine.rules")));
}

TEST_F(Elevator, ARivalRuleCountsIfItFitsTheDiskAndComesLast) {
    put(sda.folder() / "queue/rotational", "1\n");
    put(sda.folder() / "serial", "one\n");
    put("usr/lib/udev/rules.d/60-io.rules", R"(# ATTR{queue/scheduler}="commented"
KERNEL=="sd[a-z]|mmcblk*", \
  ATTR{queue/scheduler}="bfq"
KERNEL=="nvme*", ATTR{queue/scheduler}="none"
ATTR{queue/rotational}!="1", ATTR{queue/scheduler}="kyber"
ATTR{queue/scheduler}=="none", ENV{X}="1")");
    const auto rival = winning_rival(machine, sda).value_or(RivalRule{});
    EXPECT_EQ(rival.scheduler, "bfq");
    EXPECT_EQ(rival.line, 3);
    enable(machine, {sda}, true);
    EXPECT_FALSE(winning_rival(machine, sda));
}

TEST(Toggles, WordsBecomeTheKernelsTerms) {
    const Toggles current{{{"quantum", "0"}, {"slice_idle", "8"}, {"strict_guarantees", "0"}},
                          {{"mode", "auto"}, {"a", "1"}, {"b", "2"}}};
    EXPECT_THAT(plan_writes(current, {"a=5", "quantum=64KiB", "slice_idle=2", "slice_idle=0.5",
                                      "slice_idle=250us", "strict_guarantees=on", "b=6"}),
                ElementsAre(Pair("quantum", "65536"), Pair("slice_idle", "2"),
                            Pair("slice_idle_us", "500"), Pair("slice_idle_us", "250"),
                            Pair("strict_guarantees", "1"), Pair("model", "a=5 b=6")));
    EXPECT_THAT(error_of([&] { plan_writes(current, {"../scheduler=none"}); }),
                HasSubstr("no toggle"));
    EXPECT_THAT(error_of([&] { plan_writes(current, {"quantum"}); }), HasSubstr("no value"));
}

}  // namespace
}  // namespace wfq::elevator
