// SPDX-License-Identifier: MIT
#include "../system/fake_machine.hpp"
#include "ctl/why/answer.hpp"

#include <fmt/format.h>

namespace wfq::why {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::HasSubstr;

/// A database in one slice, beside a backup in another, for one second.
class Why : public test::FakeMachine {
protected:
    Why() {
        put(backup.folder() / weights::wfq_stat_file, "8:0 price=500 rbytes=200000000 rios=200");
    }

    void database_did(const std::string& stat, Duration in_device) {
        put(db.folder() / weights::wfq_stat_file, "8:0 " + stat);
        auto& done = traffic[{db.id().value_or(0), sda.number()}];
        done.device_time = in_device;
        done.in_device.add(in_device / 100, 100);
        done.awaited.add(in_device / 100, 100);
    }

    [[nodiscard]] Observation observation() const {
        return {.interval = {{}, weights::read_hierarchy(machine), 1s},
                .traffic = traffic,
                .processes = {{backup.id().value_or(0), {{42, "tar", Rate{2e8}}}}}};
    }

    [[nodiscard]] std::string told(const Observation& seen) const {
        return fmt::format("{}", fmt::join(narrate(seen, explain(seen, db, {sda})), "\n"));
    }

    [[nodiscard]] Advice advice() const { return explain(observation(), db, {sda}).advice.at(0); }

    Disk sda = add_disk("sda", "8:0");
    Cgroup slice = add_group("system.slice");
    Cgroup db = add_group("system.slice/db.service", 500);
    Cgroup backup = add_group("backup");
    probes::Snapshot traffic;
};

TEST_F(Why, TellsTheDueEachWaitAndWhoTookTheDisk) {
    database_did(
        "price=500 held_us=700000 held_share_us=600000 held_turn_us=100000 held_tags_us=50000",
        300ms);
    EXPECT_THAT(told(observation()),
                AllOf(HasSubstr("It got 50% of the disk's time in use, and was owed 50%."),
                      HasSubstr("30% of the time, it had requests in the device"),
                      HasSubstr("60% of the time, wfq held it because it was ahead"),
                      HasSubstr("10% of the time, wfq held it because another group"),
                      HasSubstr("5% of the time, it waited for a tag"),
                      HasSubstr("50% of the disk went to /backup, at 200 MB/s: tar (process 42")));
}

TEST_F(Why, AdvisesTheWeightThatCompetesAndNotTheGroupsOwn) {
    database_did("price=500 held_us=700000", 300ms);
    EXPECT_THAT(told(observation()), HasSubstr("70% of the time, it had requests waiting"));
    EXPECT_EQ(advice().command, "wfqctl weight /system.slice 300");
    EXPECT_THAT(advice().text, HasSubstr("from 50.0% to 75.0%"));
    slice.write(weights::wfq_file, "default 1000");
    database_did("price=5000 held_us=700000", 300ms);
    put(backup.folder() / weights::wfq_stat_file, "8:0 price=900");
    EXPECT_EQ(advice().cause, "rivals");
}

TEST_F(Why, SaysSoWhenWfqFailsAGroup) {
    database_did("price=20 held_us=900000", 50ms);
    EXPECT_EQ(advice().cause, "short-of-due");
}

TEST_F(Why, BlamesNobodyWhenTheGroupHardlyWaitsOrIsAlone) {
    database_did("price=20 held_us=1000", 10ms);
    EXPECT_EQ(advice().cause, "none");
    remove_file(backup.folder() / weights::wfq_stat_file);
    database_did("price=20", 950ms);
    EXPECT_EQ(advice().cause, "disk");
}

TEST_F(Why, TellsALimitFromAWaitForAnotherGroup) {
    database_did("price=20", 10ms);
    put(db.folder() / "io.pressure", "some total=400000");
    put(slice.folder() / "io.stat", "8:0 rbytes=1000000");
    put(slice.folder() / "io.max", "8:0 rbps=9000000 wbps=max");
    EXPECT_THAT(told(observation()), AllOf(HasSubstr("39% of the time it was blocked"),
                                           HasSubstr("waits for the I/O of /backup")));
    put(slice.folder() / "io.max", "8:0 rbps=1000000 wbps=max");
    EXPECT_THAT(advice().command,
                testing::MatchesRegex("echo '8:0 rbps=max' > .*/system.slice/io.max"));
    EXPECT_EQ(explain(observation(), db, {sda}).blocked_elsewhere, 0);
}

TEST_F(Why, FindsALimitBehindWhichNothingCompleted) {
    remove_file(backup.folder() / weights::wfq_stat_file);
    put(db.folder() / "io.pressure", "some total=900000");
    EXPECT_EQ(advice().cause, "elsewhere");
    put(backup.folder() / "io.pressure", "some total=900000");
    put(backup.folder() / "io.max", "8:0 rbps=1000 wbps=max");
    EXPECT_EQ(advice().cause, "other-group");
    EXPECT_THAT(advice().text, HasSubstr("Raise the io.max of /backup"));
    put(slice.folder() / "io.max", "8:0 rbps=1000 wbps=max");
    EXPECT_EQ(advice().cause, "io-max");
    EXPECT_THAT(advice().text, HasSubstr("io.max of /system.slice"));
}

TEST_F(Why, DoesNotBlameAnotherGroupForItsOwnFlushes) {
    database_did("price=500", 40ms);
    put(db.folder() / "io.pressure", "some total=900000");
    auto seen = observation();
    seen.blocked_in = "submit_bio_wait";
    EXPECT_EQ(explain(seen, db, {sda}).advice.at(0).cause, "flush");
}

TEST_F(Why, ClaimsNothingThatOnlyTheProbesCouldShow) {
    put(db.folder() / "io.pressure", "some total=900000");
    auto seen = observation();
    seen.traffic.reset();
    EXPECT_THAT(told(seen), AllOf(HasSubstr("Only root"), HasSubstr("Ask again as root")));
}

TEST_F(Why, NamesAMissingControllerOrScheduler) {
    traffic[{backup.id().value_or(0), sda.number()}].read = {{1000}, 1};
    traffic[{db.id().value_or(0), sda.number()}].read = {{1000}, 1};
    put(sda.folder() / "queue/scheduler", "[none] wfq");
    EXPECT_EQ(advice().command, "wfqctl enable sda");
    put(db.folder() / "cgroup.controllers", "");
    EXPECT_EQ(advice().cause, "io-controller");
}

}  // namespace
}  // namespace wfq::why
