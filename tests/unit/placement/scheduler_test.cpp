// SPDX-License-Identifier: MIT
#include "placement/scheduler.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <map>

namespace wfq::placement {
namespace {

using namespace std::chrono_literals;

Server place_one(Scheduler& scheduler, const Request& request, Time now = {}) {
    scheduler.submit(request, now);
    return scheduler.next(now).value_or(Decision{{}, 0, max_servers}).server;
}

TEST(PlacementLog, PlacingMovesProbabilityEvenlyToTheOthers) {
    ServerLog log(4);
    log.set_background(1, 3'000'000'000);
    log.place(0, 1'000'000'000, {});  // now exactly the mean load
    EXPECT_EQ(log.load(0), 1'000'000'000);
    EXPECT_DOUBLE_EQ(log.probability(0), 0.25 / M_E);
    for (const Server other : {1, 2, 3}) {
        EXPECT_DOUBLE_EQ(log.probability(other), (1 - 0.25 / M_E) / 3);
    }
}

TEST(PlacementLog, LearnsSlownessFromCompletionsAndNotFromQueueing) {
    ServerLog log(3);
    log.place(0, 100, {});
    log.place(1, 300, {});
    log.place(2, 100, {});
    log.complete(0, 100, 1ms);
    for (const Time at : {1ms, 2ms, 3ms}) {
        log.complete(1, 100, at);
    }
    log.complete(2, 100, 5ms);
    EXPECT_NEAR(log.slowness(5ms)[1], 1, 1e-9);
    EXPECT_NEAR(log.slowness(5ms)[2], 5, 1e-9);
    EXPECT_NEAR(log.slowness(1s)[2], 1, 0.01) << "an idle server's bad name fades";
}

TEST(PlacementLog, NoticesAServerThatNeverAnswers) {
    ServerLog log(2);
    log.place(0, 100, {});
    log.place(1, 100, {});
    log.complete(0, 100, 1ms);
    EXPECT_NEAR(log.slowness(20ms)[1], 20, 1e-9);
}

TEST(PlacementScheduler, LeavesHomeOnlyForMoreThanTheThreshold) {
    for (const Policy policy : {Policy::mlml, Policy::trh, Policy::nltr}) {
        for (const Server excess : {0, 1}) {
            Scheduler scheduler({.servers = 2, .policy = policy, .threshold_bytes = 50});
            scheduler.log().set_background(0, 50 + excess);
            EXPECT_EQ(place_one(scheduler, {1, 0, 0, 10}), excess) << name_of(policy);
        }
    }
}

TEST(PlacementScheduler, RrStaysHomeUnlessHomeIsGone) {
    Scheduler scheduler({.servers = 4, .policy = Policy::rr});
    scheduler.log().set_background(3, 1'000'000);
    EXPECT_EQ(place_one(scheduler, {1, 7, 0, 10}), 3);
    scheduler.log().set_available(3, false);
    EXPECT_EQ(place_one(scheduler, {2, 7, 0, 10}), 0);
}

TEST(PlacementScheduler, AWindowHoldsRequestsAndAStepKeepsAnObjectTogether) {
    Scheduler scheduler({.servers = 4, .policy = Policy::mlml, .window = 10ms});
    scheduler.log().set_background(0, 1000);
    scheduler.submit({1, 4, 0, 30}, 1ms);
    scheduler.submit({2, 8, 0, 40}, 2ms);
    scheduler.submit({3, 4, 30, 30}, 9ms);
    EXPECT_EQ(scheduler.deadline(), 11ms);
    EXPECT_FALSE(scheduler.next(10ms));
    std::map<std::uint64_t, Server> placed;
    while (const auto decision = scheduler.next(11ms)) {
        placed[decision->request.id] = decision->server;
    }
    EXPECT_EQ(placed, (std::map<std::uint64_t, Server>{{1, 1}, {2, 2}, {3, 1}}));
    EXPECT_FALSE(scheduler.deadline());
}

struct Streamed {
    Time took{};
    /// How many of the last 400 objects server 0 was given.
    int late_on_first = 0;
};

/// Streams 2000 objects, 32 at a time, to eight servers that take 1 ms for each, except server 0.
Streamed stream_objects(Policy policy, const std::function<Time(Time)>& first_server_takes) {
    Scheduler scheduler({.servers = 8, .policy = policy, .threshold_bytes = 200});
    std::multimap<Time, std::uint64_t> finishing;
    std::array<Time, 8> free_at{};
    Streamed run;
    for (std::uint64_t id = 0; id < 2000 || !finishing.empty();) {
        if (id < 2000 && finishing.size() < 32) {
            const Server server = place_one(scheduler, {id, id, 0, 100}, run.took);
            const Time start = std::max(run.took, free_at.at(server));
            free_at.at(server) = start + (server == 0 ? first_server_takes(start) : 1ms);
            run.late_on_first += server == 0 && id >= 1600 ? 1 : 0;
            finishing.emplace(free_at.at(server), id++);
        } else {
            run.took = finishing.begin()->first;
            scheduler.complete(finishing.begin()->second, run.took);
            finishing.erase(finishing.begin());
        }
    }
    return run;
}

TEST(PlacementScheduler, LearnsItsWayRoundASlowServerAndBack) {
    const auto slow = [](Time) -> Time { return 5ms; };
    const auto healthy = [](Time) -> Time { return 1ms; };
    const auto recovers = [](Time now) -> Time { return now < 10ms ? 12ms : 1ms; };
    EXPECT_EQ(stream_objects(Policy::rr, slow).took, 1250ms);
    for (const Policy policy : {Policy::mlml, Policy::trh, Policy::nltr}) {
        SCOPED_TRACE(name_of(policy));
        EXPECT_LT(stream_objects(policy, slow).took / 1ms, 300);  // 278 at best
        EXPECT_LT(stream_objects(policy, healthy).took / 1ms, 255);
        EXPECT_GT(stream_objects(policy, recovers).late_on_first, 40);
    }
}

}  // namespace
}  // namespace wfq::placement
