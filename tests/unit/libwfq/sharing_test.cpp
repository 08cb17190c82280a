// SPDX-License-Identifier: MIT
#include "queue.hpp"

#include <gmock/gmock.h>

#include <deque>
#include <numeric>
#include <random>

namespace wfq::sched {
namespace {

using Shares = std::vector<double>;

Queue weighted(const std::vector<std::uint64_t>& weights) {
    Queue queue("wfq");
    for (SetId set = 0; set < weights.size(); ++set) {
        queue.dispatcher.set_weight(set, {weights[set]});
    }
    return queue;
}

/// Serves requests; every window of 300 must be within `points` of the percentages.
void expect_shares(Queue& queue, int requests, const Shares& percentages, double points) {
    std::deque<Request> window;
    Shares bytes(percentages.size());
    for (int served = 0; served < requests; ++served) {
        window.push_back(queue.serve());
        bytes.at(window.back().set) += window.back().length;
        if (window.size() < 300) {
            continue;
        }
        const double total = std::accumulate(bytes.begin(), bytes.end(), 0.0);
        for (SetId set = 0; set < bytes.size(); ++set) {
            ASSERT_NEAR(100 * bytes[set] / total, percentages[set], points) << "set " << set;
        }
        bytes[window.front().set] -= window.front().length;
        window.pop_front();
    }
}

void add_random(Queue& queue, SetId sets) {
    std::mt19937 random(1);
    for (SetId request = 0; request < 2000 * sets; ++request) {
        queue.add(request % sets, 1, random() % 1000 + 1);
    }
}

TEST(Wfq, SharesTenTwentyThirtyForty) {
    Queue queue = weighted({500, 1000, 1500, 2000});
    add_random(queue, 4);
    expect_shares(queue, 2000, {10, 20, 30, 40}, 1.5);
}

TEST(Wfq, SharesOneToNinetyNine) {
    Queue queue = weighted({100, 9900});
    add_random(queue, 2);
    expect_shares(queue, 2000, {1, 99}, 0.7);
}

TEST(Wfq, ALoneSetGetsEverything) {
    Queue queue = weighted({1, 9900});
    add_random(queue, 1);
    expect_shares(queue, 2000, {100, 0}, 0);
}

TEST(Wfq, WhenASetRunsOutTheRestDivideItsShare) {
    Queue queue = weighted({1024, 2048, 4096, 8192});
    for (SetId set = 0; set < 4; ++set) {
        queue.add(set, 800, 1024);
    }
    expect_shares(queue, 1500, {7, 13, 27, 53}, 0.5);
    expect_shares(queue, 700, {14.3, 28.6, 57.1, 0}, 0.5);
}

TEST(Wfq, TinyWeightsCostNoLoopPerRound) {
    Queue queue = weighted({1, 3});
    queue.add(0, 400, WFQ_MAX_BYTES);
    queue.add(1, 400, WFQ_MAX_BYTES);
    expect_shares(queue, 500, {25, 75}, 0.5);
}

TEST(Wfq, AWeightAppliesAtOnceAndNotToThePast) {
    Queue queue = weighted({1, 1000});
    queue.add(0, 1000, 1000);
    queue.add(1, 2000, 1000);
    expect_shares(queue, 900, {0, 100}, 0);
    queue.dispatcher.set_weight(0, {3000});
    expect_shares(queue, 600, {75, 25}, 0.7);
}

TEST(Wfq, ALowerWeightShortensTheVisitInProgress) {
    Queue queue("wfq");
    queue.add('A', 5);
    queue.add('B', 1);
    EXPECT_EQ(queue.serve_sets(1), "A");
    queue.dispatcher.set_weight('A', {5});
    EXPECT_EQ(queue.serve_sets(2), "AB");
}

TEST(Wfq, ASetThatEmptiesLosesItsCredit) {
    Queue queue("wfq");
    queue.dispatcher.set_weight('A', {14});
    queue.dispatcher.set_weight('B', {5});
    queue.add('A', 1);
    queue.add('B', 3);
    EXPECT_EQ(queue.serve_sets(2), "AB");
    queue.add('A', 4);
    EXPECT_EQ(queue.serve_sets(6), "AABAAB");
}

/// The textbook loop, which visits every set in every round, says in which round each request goes.
TEST(Wfq, ServesEachRequestInTheSameRoundAsPlainDeficitRoundRobin) {
    std::mt19937 random(1);
    for (int trial = 0; trial < 200; ++trial) {
        const bool small_weights = trial % 2 == 0;
        Queue queue("wfq");
        std::map<std::pair<SetId, std::uint64_t>, std::pair<int, SetId>> visit_of;
        for (SetId set = 0; set < 6; ++set) {
            const std::uint64_t weight = small_weights ? random() % 20 + 1 : random() % 900 + 500;
            queue.dispatcher.set_weight(set, {weight});
            std::uint64_t credit = 0;
            int round = 0;
            for (std::uint64_t offset = 0; offset < 20; ++offset) {
                const std::uint64_t length = random() % 500 + 1;
                for (; credit < length; ++round) {
                    credit += weight;
                }
                credit -= length;
                queue.add_at(set, offset, length);
                visit_of[{set, offset}] = {round, small_weights ? 0 : set};
            }
        }
        std::vector<std::pair<int, SetId>> visits;
        while (queue.dispatcher.waiting() > 0) {
            const Request request = queue.serve();
            visits.push_back(visit_of.at({request.set, request.offset}));
        }
        ASSERT_TRUE(std::is_sorted(visits.begin(), visits.end())) << "trial " << trial;
    }
}

TEST(Sets, TiersShareByPowersOfTen) {
    Settings settings = Queue::settings("sets");
    settings.turn_bytes = 100;
    Queue queue(settings);
    for (const auto& [job, milliseconds] : {std::pair{0, 3100}, {1, 3200}, {2, 100'000}}) {
        queue.dispatcher.set_period(job, std::chrono::milliseconds(milliseconds));
        queue.add(job, 1000, 10);
    }
    expect_shares(queue, 1000, {90.1, 9, 0.9}, 0.6);
}

TEST(Sets, OneJobOfATierGoesAtATimeInOrderOfArrival) {
    Queue queue("sets");
    for (int round = 0; round < 2; ++round) {
        for (const char job : {'B', 'A', 'C'}) {
            queue.add(job, 1);
        }
    }
    EXPECT_EQ(queue.serve_sets(2), "BB");
    queue.add('B', 1);
    EXPECT_EQ(queue.serve_sets(2), "BA") << "a synchronous job keeps its tier";
    queue.add('B', 1);
    EXPECT_EQ(queue.serve_sets(4), "ACCB");
}

TEST(Sets, AJobInFlightExcludesOnlyItsOwnTier) {
    Queue queue("sets");
    queue.dispatcher.set_max_in_flight(8);
    queue.dispatcher.set_period('C', std::chrono::seconds(10));
    for (const char job : {'A', 'B', 'C'}) {
        queue.add(job, 1);
    }
    const Ticket first = queue.dispatcher.next({})->ticket;
    EXPECT_EQ(queue.serve_sets(1), "C");
    EXPECT_FALSE(queue.dispatcher.next({}));
    queue.dispatcher.complete(first);
    EXPECT_EQ(queue.serve_sets(1), "B");
}

}  // namespace
}  // namespace wfq::sched
