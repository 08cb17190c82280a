// SPDX-License-Identifier: MIT
#include "coord/arbiter.hpp"

#include <gmock/gmock.h>

#include <deque>

namespace wfq::coord {
namespace {

using namespace std::chrono_literals;

constexpr std::uint64_t mebi = 1U << 20U;

/// An arbiter with a clock that the test moves.
struct Stage {
    struct Actor {
        Client client{[this] { ++grants; }};
        int grants = 0;
    };

    explicit Stage(const Rules& rules = {}) : arbiter(rules) {}

    Actor& join(const std::string& job, std::uint64_t weight = 100) {
        Actor& actor = actors.emplace_back();
        arbiter.join(actor.client, {.weight = weight, .job = job});
        return actor;
    }

    Actor& ask(Actor& actor, std::uint64_t file, std::uint64_t offset = 0,
               std::uint64_t length = mebi) {
        arbiter.ask(actor.client, {file, offset, length, 0}, now);
        pass({});
        return actor;
    }

    void done(Actor& actor, std::uint64_t bytes = mebi) {
        arbiter.done(actor.client, {bytes, 0}, now);
        pass({});
    }

    void pass(Duration time) { wake = arbiter.advance(now += time); }

    Arbiter arbiter;
    std::deque<Actor> actors;
    Time now = 1h;
    std::optional<Time> wake;
};

TEST(Arbiter, SynchronousJobsShareByWeightAtAnyScale) {
    for (const std::uint64_t scale : {1, 100, 3000}) {
        Stage stage;
        const std::array jobs{&stage.join("light", scale), &stage.join("heavy", 3 * scale)};
        std::array<int, 2> served{};
        stage.ask(*jobs[0], 0);
        stage.ask(*jobs[1], 1);
        for (int step = 0; step < 2000; ++step) {
            const std::size_t job = jobs[0]->grants > served[0] ? 0 : 1;
            stage.pass(7ms);
            stage.done(*jobs.at(job));
            stage.pass(100us);
            stage.ask(*jobs.at(job), job, ++served.at(job) * mebi);
        }
        EXPECT_NEAR(served[0] / 20.0, 25, 1) << scale;
    }
}

TEST(Arbiter, StopsWaitingForAClientThatThinksLong) {
    Stage stage;
    auto& thinker = stage.join("thinker");
    auto& other = stage.join("other");
    std::vector<bool> waited;
    for (int step = 1; step <= 10; ++step) {
        stage.ask(thinker, 1);
        stage.ask(other, 2);
        stage.pass(7ms);
        stage.done(thinker);
        waited.push_back(other.grants < step);
        stage.pass(4ms);
        ASSERT_EQ(other.grants, step);
        stage.done(other);
        stage.pass(100ms);
    }
    EXPECT_TRUE(waited.front());
    EXPECT_FALSE(waited.back());
}

TEST(Arbiter, GrantsAContiguousRunAtOnce) {
    Stage stage;
    for (std::uint64_t block = 0; block < 5; ++block) {
        const auto& rank = stage.ask(stage.join("job"), 1, block * mebi / 32, mebi / 32);
        EXPECT_EQ(rank.grants, block < 4 ? 1 : 0);
    }
}

TEST(Arbiter, ScatteredSmallRequestsGetAShortTurn) {
    Stage stage;
    auto& seeker = stage.ask(stage.join("seeker"), 1, 0, 4096);
    const auto& other = stage.ask(stage.join("other"), 2);
    while (other.grants == 0) {
        stage.done(seeker);
        stage.ask(seeker, 1, seeker.grants * 100 * mebi, 4096);
    }
    EXPECT_EQ(seeker.grants, 64);
}

TEST(Arbiter, ASilentHolderLosesItsLease) {
    Stage stage;
    auto& silent = stage.ask(stage.join("silent"), 1, 0, 32 * mebi);
    const auto& next = stage.ask(stage.join("next"), 2);
    EXPECT_EQ(stage.wake, stage.now + 3s);
    stage.pass(3s);
    EXPECT_EQ(next.grants, 1);
    stage.done(silent);
    const Status status = stage.arbiter.status(stage.now);
    EXPECT_EQ(status.server.in_flight, 1);
    EXPECT_EQ(status.jobs[0].longest_wait_ns, 3'000'000'000);
    EXPECT_EQ(status.jobs[1].expired_leases, 1);
}

TEST(Arbiter, ASuspendedJobCostsOneLeaseWhateverItsRanks) {
    for (const char* policy : sched::policy_names()) {
        for (const std::uint32_t depth : {1, 4}) {
            Stage stage({.policy = policy, .depth = depth});
            for (std::uint64_t rank = 0; rank < 12; ++rank) {
                stage.ask(stage.join("suspended"), 1, 2 * rank * mebi);
            }
            const auto& other = stage.ask(stage.join("other"), 2);
            stage.pass(2100ms);
            EXPECT_EQ(other.grants, 1) << policy << " at depth " << depth;
        }
    }
}

TEST(Arbiter, ARankThatOutlivesItsPeerTakesTurnsAgain) {
    Stage stage;
    stage.ask(stage.join("job"), 1);
    auto& alive = stage.ask(stage.join("job"), 2);
    stage.pass(2100ms);
    ASSERT_EQ(alive.grants, 1);
    stage.done(alive);
    stage.ask(alive, 2, mebi);
    const auto& other = stage.ask(stage.join("other"), 3);
    EXPECT_EQ(alive.grants, 2);
    EXPECT_EQ(other.grants, 0);
}

TEST(Arbiter, ASiteWeightLiftsARequestThatAlreadyWaits) {
    Stage stage;
    auto& heavy = stage.ask(stage.join("heavy", 10000), 1);
    const auto& light = stage.ask(stage.join("light", 1), 2);
    const auto serve_heavy = [&](int requests) {
        for (; requests > 0 && light.grants == 0; --requests) {
            stage.done(heavy);
            stage.ask(heavy, 1, heavy.grants * mebi);
        }
    };
    serve_heavy(100);
    EXPECT_EQ(light.grants, 0);
    stage.arbiter.set_site_weights({.jobs = {{"light", Weight(10000)}}}, stage.now);
    serve_heavy(40);
    EXPECT_EQ(light.grants, 1);
}

TEST(Arbiter, PredictionGrantsWithoutAReportButNotWithoutEnd) {
    Stage stage({.predict = true, .network_delay = 1ms, .bandwidth = Rate{100.0 * mebi}});
    for (std::uint64_t file = 0; file < 5; ++file) {
        stage.ask(stage.join("job"), file);
    }
    EXPECT_NEAR(to_seconds(stage.wake.value() - stage.now), 0.009, 1e-6);
    stage.pass(9ms);
    EXPECT_EQ(stage.actors[1].grants, 1);
    EXPECT_EQ(stage.actors[2].grants, 0);
    stage.pass(9ms);
    stage.pass(100ms);
    EXPECT_EQ(stage.arbiter.status(stage.now).server.in_flight, 3);
    stage.done(stage.actors[0]);
    EXPECT_EQ(stage.actors[3].grants, 1);
}

TEST(Arbiter, LearnsTheBandwidthAndAJobsPeriod) {
    Stage stage;
    auto& actor = stage.join("job");
    for (int cycle = 0; cycle < 100; ++cycle) {
        stage.ask(actor, 1);
        stage.pass(25ms);
        stage.done(actor);
        stage.pass(175ms);
    }
    const Status status = stage.arbiter.status(stage.now);
    EXPECT_NEAR(status.server.bandwidth, 40 * mebi, mebi);
    EXPECT_EQ(status.jobs[0].period_ns, 200'000'000);
    EXPECT_NEAR(status.jobs[0].recent_bytes_per_second, 5 * mebi, 0.5 * mebi);
}

TEST(Arbiter, ForgetsOldFinishedJobs) {
    Stage stage;
    stage.join("stays");
    for (int job = 0; job < 300; ++job) {
        stage.arbiter.leave(stage.join(std::to_string(1000 + job)).client, stage.now += 1s);
    }
    const auto jobs = stage.arbiter.status(stage.now).jobs;
    ASSERT_EQ(jobs.size(), 257);
    EXPECT_EQ(jobs.front().name, "1044");
    EXPECT_EQ(jobs.back().name, "stays");
}

}  // namespace
}  // namespace wfq::coord
