// SPDX-License-Identifier: MIT
#include "libwfq/aggregates.hpp"
#include "queue.hpp"

#include <gmock/gmock.h>

#include <random>

namespace wfq::sched {
namespace {

using testing::ElementsAre;

long total_response_time(const std::string& policy) {
    Queue queue(policy);
    queue.add('A', 1, 10);
    queue.add('B', 1, 1);
    queue.add('C', 1, 5);
    long total = 0;
    for (int served = 0; served < 3; ++served) {
        queue.serve();
        total += queue.now.count();
    }
    return total;
}

TEST(Ordering, SjfCutsTotalResponseTimeFrom37To23) {
    EXPECT_EQ(total_response_time("fifo"), 37);
    EXPECT_EQ(total_response_time("sjf"), 23);
}

TEST(Ordering, OnlyNoopIgnoresTheLimit) {
    for (const std::string policy : policy_names()) {
        Queue queue(policy);
        queue.add('A', 2);
        EXPECT_TRUE(queue.dispatcher.next({}));
        EXPECT_EQ(queue.dispatcher.next({}).has_value(), policy == "noop") << policy;
    }
}

TEST(Aggregation, ContiguousRequestsGoInOffsetOrder) {
    for (const char* policy : {"fifo", "sjf", "wfq", "sets", "wsjf", "mlf", "sojf"}) {
        Queue queue(policy, true);
        for (const int offset : {30, 20, 10}) {
            queue.add_at('A', offset, 10);
        }
        EXPECT_THAT(queue.serve_offsets(), ElementsAre(10, 20, 30)) << policy;
    }
}

TEST(Aggregation, DoesNotJoinReadsToWrites) {
    Queue queue("sjf", true);
    queue.add_at('A', 0, 5);
    queue.add_at('A', 5, 5, 0, WFQ_WRITE);
    queue.add('B', 1, 8);
    EXPECT_EQ(queue.serve_sets(3), "AAB");
}

TEST(Aggregation, ALateRankRejoinsItsPeers) {
    Queue queue("wfq", true);
    for (const int block : {13, 14, 15, 0}) {
        queue.add_at('A', block, 1);
    }
    std::vector<std::uint64_t> blocks;
    for (int served = 0; served < 10; ++served) {
        blocks.push_back(queue.serve().offset);
        queue.add_at('A', blocks.back() + 4, 1);
    }
    EXPECT_THAT(blocks, ElementsAre(0, 4, 8, 12, 13, 14, 15, 16, 17, 18));
}

TEST(Aggregation, LowOffsetsDoNotStarveAHighOne) {
    for (const char* policy : {"fifo", "wfq", "sets", "wsjf", "mlf"}) {
        Queue queue(policy, true);
        queue.add_at('A', 1000, 5);
        int passes = 0;
        do {
            queue.add_at('A', 0, 5);
        } while (queue.serve().offset == 0 && ++passes < 1000);
        EXPECT_LT(passes, 1000) << policy;
    }
}

TEST(Wsjf, WorkedExample) {
    Queue queue("wsjf");
    queue.add('A', 4);
    queue.add('B', 3);
    EXPECT_EQ(queue.serve_sets(3), "BBB");
    queue.add('A', 1);
    queue.add('C', 4);
    EXPECT_EQ(queue.serve_sets(9), "AAAAACCCC");
}

TEST(Wsjf, CutsAnAggregateAtTheHorizon) {
    Queue queue("wsjf");
    queue.add('A', 12);
    EXPECT_EQ(queue.serve_sets(1), "A");
    queue.add('B', 1);
    EXPECT_EQ(queue.serve_sets(12), "AAAAAAAAAAAB") << "the second half has waited 30";

    Queue fresh("wsjf");
    fresh.add('A', 12);
    const auto serve_at_once = [&] {
        fresh.now = {};
        return fresh.serve_sets(1);
    };
    std::string order = serve_at_once();
    fresh.now = {};
    fresh.add('B', 1);
    while (fresh.dispatcher.waiting() > 0) {
        order += serve_at_once();
    }
    EXPECT_EQ(order, "AAAAAABAAAAAA");
}

TEST(Wsjf, ALowerOffsetWinsWithinTheJunctionCoefficient) {
    for (const auto& [higher_length, first] : {std::pair{19, 0}, {18, 0}, {17, 100}}) {
        Queue queue("wsjf");
        queue.add_at('A', 100, higher_length);
        queue.add_at('A', 0, 20);
        EXPECT_EQ(queue.serve().offset, first) << higher_length;
    }
}

TEST(Mlf, WorkedExample) {
    Queue queue("mlf");
    queue.add('A', 4);
    queue.add('B', 3);
    queue.add('C', 1);
    EXPECT_EQ(queue.serve_sets(1), "C");
    queue.add('B', 2);
    queue.add('C', 1);
    EXPECT_EQ(queue.serve_sets(4), "AAAA");
    queue.add('B', 1);
    queue.add('C', 3);
    EXPECT_EQ(queue.serve_sets(10), "BBBBBBCCCC");
}

TEST(Mlf, TakesTheLowestOffsetOfAFileAndNeverIdles) {
    Queue queue("mlf");
    queue.add_at('A', WFQ_MAX_BYTES, WFQ_MAX_BYTES);
    queue.add_at('A', 30, 10);
    queue.add_at('A', 10, 10);
    EXPECT_THAT(queue.serve_offsets(), ElementsAre(10, 30, WFQ_MAX_BYTES));
}

long striped_response_time(const std::string& policy) {
    std::array<Queue, 2> servers{Queue(policy), Queue(policy)};
    for (const auto& [set, whole] : {std::pair{'A', 15}, {'B', 10}}) {
        for (int offset = 0; offset < whole; offset += 5) {
            servers.at(offset / 5 % 2).add_at(set, offset, 5, whole);
        }
    }
    std::map<SetId, Time> ends;
    for (Queue& server : servers) {
        while (server.dispatcher.waiting() > 0) {
            Time& end = ends[server.serve().set];
            end = std::max(end, server.now);
        }
    }
    return (ends['A'] + ends['B']).count();
}

TEST(Sojf, CutsTotalResponseTimeFrom25To20) {
    EXPECT_EQ(striped_response_time("wsjf"), 25);
    EXPECT_EQ(striped_response_time("sojf"), 20);
}

/// Random calls; each request must be granted once or cancelled, and none may be stranded.
void exercise(const std::string& policy, bool aggregate, std::size_t backlog) {
    std::mt19937 random(1);
    Queue queue(policy, aggregate);
    Dispatcher& dispatcher = queue.dispatcher;
    dispatcher.set_max_in_flight(3);
    std::vector<Ticket> waiting;
    std::vector<Ticket> granted;
    const auto take = [&](std::vector<Ticket>& tickets) {
        std::swap(tickets[random() % tickets.size()], tickets.back());
        const Ticket ticket = tickets.back();
        tickets.pop_back();
        return ticket;
    };
    const auto add = [&] {
        waiting.push_back(queue.add_at(random() % 5, random() % 9, random() % 3));
    };
    while (waiting.size() < backlog) {
        add();
    }
    const int steps = backlog == 0 ? 4000 : 200;
    for (int step = 0; step < steps; ++step, queue.now += Time(1)) {
        const auto action = random() % 10;
        if (action < 3) {
            add();
        } else if (action == 3 && !waiting.empty()) {
            ASSERT_EQ(dispatcher.cancel(take(waiting)), Stage::waiting);
        } else if (action == 4) {
            dispatcher.set_weight(random() % 5, {random() % 3 + 1});
            dispatcher.set_period(random() % 5, std::chrono::seconds(random() % 9 + 1));
        } else if (action < 7 && !granted.empty()) {
            ASSERT_EQ(dispatcher.complete(take(granted)), Stage::granted);
        } else if (const auto grant = dispatcher.next(queue.now)) {
            ASSERT_EQ(std::erase(waiting, grant->ticket), 1);
            granted.push_back(grant->ticket);
        } else {
            ASSERT_TRUE(waiting.empty() || !granted.empty());
        }
        ASSERT_EQ(dispatcher.waiting(), waiting.size());
        ASSERT_EQ(dispatcher.in_flight(), granted.size());
    }
    while (!waiting.empty()) {
        ASSERT_EQ(dispatcher.cancel(take(waiting)), Stage::waiting);
    }
    EXPECT_EQ(dispatcher.peek(queue.now), nullptr);
}

TEST(EveryPolicy, GrantsOrCancelsEachRequestOnce) {
    for (const char* policy : policy_names()) {
        SCOPED_TRACE(policy);
        exercise(policy, false, 0);
        exercise(policy, true, 0);
        exercise(policy, true, AggregatePolicy::window + 50);
    }
}

}  // namespace
}  // namespace wfq::sched
