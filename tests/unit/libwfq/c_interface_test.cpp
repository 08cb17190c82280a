// SPDX-License-Identifier: MIT
#include <wfq/wfq.h>

#include <gmock/gmock.h>

#include <atomic>
#include <functional>
#include <thread>

namespace {

class CInterface : public testing::Test {
protected:
    CInterface() {
        config.size = sizeof config;
        config.context = this;
        config.grant = [](void* context, wfq_ticket ticket, const wfq_request* request) {
            static_cast<CInterface*>(context)->on_grant(ticket, *request);
        };
    }
    ~CInterface() override { wfq_destroy(scheduler); }

    int create() { return wfq_create(&config, &scheduler); }

    wfq_ticket submit(std::uint64_t length = 1, std::uint32_t set = 0) {
        const wfq_request request{set, 0, length, 0, 0, nullptr, set, WFQ_READ};
        wfq_ticket ticket = 0;
        EXPECT_EQ(wfq_submit(scheduler, &request, &ticket), 0);
        return ticket;
    }

    wfq_config config{};
    wfq_scheduler* scheduler = nullptr;
    std::vector<wfq_ticket> grants;
    std::function<void(wfq_ticket, const wfq_request&)> on_grant =
        [this](wfq_ticket ticket, const wfq_request&) { grants.push_back(ticket); };
};

TEST_F(CInterface, ATicketIsGoodForItsStageAlone) {
    ASSERT_EQ(create(), 0);
    const wfq_ticket first = submit();
    const wfq_ticket second = submit();
    const wfq_ticket third = submit();
    EXPECT_EQ(wfq_cancel(scheduler, first), -EBUSY);
    EXPECT_EQ(wfq_complete(scheduler, second), -EBUSY);
    EXPECT_EQ(wfq_cancel(scheduler, second), 0);
    EXPECT_EQ(wfq_complete(scheduler, first), 0);
    const wfq_ticket fourth = submit();
    for (const wfq_ticket ended : {first, second, wfq_ticket{0}, ~wfq_ticket{0}}) {
        EXPECT_EQ(wfq_complete(scheduler, ended), -ENOENT);
        EXPECT_EQ(wfq_cancel(scheduler, ended), -ENOENT);
    }
    EXPECT_THAT(grants, testing::ElementsAre(first, third));
    EXPECT_EQ(wfq_set_max_in_flight(scheduler, 2), 0);
    EXPECT_THAT(grants, testing::ElementsAre(first, third, fourth));
}

TEST_F(CInterface, RefusesBadArgumentsAndSaysWhy) {
    config.policy = "twins";
    EXPECT_EQ(create(), -EINVAL);
    EXPECT_THAT(wfq_last_error(), testing::ContainsRegex("'twins'.*fifo, mlf"));
    config.policy = nullptr;
    config.flags = 2;
    EXPECT_EQ(create(), -EINVAL);
    config.flags = 0;
    config.sets = 2;
    ASSERT_EQ(create(), 0);
    wfq_request request{};
    request.set = 2;
    EXPECT_EQ(wfq_submit(scheduler, &request, nullptr), -EINVAL);
    EXPECT_STREQ(wfq_last_error(), "the set is 2: give 0 to 1");
    EXPECT_EQ(wfq_set_weight(scheduler, 0, 0), -EINVAL);
    EXPECT_EQ(wfq_set_period(scheduler, 0, UINT64_MAX), -EINVAL);
    EXPECT_EQ(wfq_submit(nullptr, &request, nullptr), -EINVAL);
    EXPECT_THAT(grants, testing::IsEmpty());
}

TEST_F(CInterface, AgesRequestsByTheCallersClock) {
    static std::uint64_t now = 0;
    config.policy = "wsjf";
    config.clock = [](void*) { return now; };
    ASSERT_EQ(create(), 0);
    wfq_set_max_in_flight(scheduler, 0);
    const wfq_ticket large = submit(1000, 0);
    now += 999'000'000;
    submit(10, 1);
    wfq_set_max_in_flight(scheduler, 1);
    EXPECT_THAT(grants, testing::ElementsAre(large));
}

TEST_F(CInterface, ACallbackThatCompletesAndSubmitsDoesNotRecurse) {
    int left = 100'000;
    on_grant = [&](wfq_ticket ticket, const wfq_request&) {
        wfq_complete(scheduler, ticket);
        if (--left > 0) {
            submit();
        }
    };
    ASSERT_EQ(create(), 0);
    submit();
    EXPECT_EQ(left, 0);
}

TEST_F(CInterface, ThreadsGetEachGrantOnceAndOneAtATime) {
    std::atomic<int> inside = 0;
    std::atomic<int> cancelled = 0;
    int granted = 0;
    on_grant = [&](wfq_ticket ticket, const wfq_request&) {
        EXPECT_EQ(++inside, 1);
        if (++granted % 500 == 0) {
            std::this_thread::yield();
        }
        EXPECT_EQ(wfq_complete(scheduler, ticket), 0);
        --inside;
    };
    config.max_in_flight = 4;
    ASSERT_EQ(create(), 0);
    std::vector<std::jthread> threads;
    for (std::uint32_t set = 0; set < 8; ++set) {
        threads.emplace_back([&, set] {
            for (std::uint64_t length = 1; length <= 5000; ++length) {
                const wfq_ticket ticket = submit(length, set);
                if (length % 3 == 0) {
                    cancelled += wfq_cancel(scheduler, ticket) == 0 ? 1 : 0;
                    wfq_set_weight(scheduler, set, length);
                }
            }
        });
    }
    threads.clear();
    EXPECT_EQ(granted + cancelled, 40'000);
    std::uint64_t waiting = 1;
    std::uint64_t in_flight = 1;
    wfq_count(scheduler, &waiting, &in_flight);
    EXPECT_EQ(waiting + in_flight, 0);
}

}  // namespace
