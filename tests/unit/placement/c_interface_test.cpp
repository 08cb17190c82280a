// SPDX-License-Identifier: MIT
#include <wfq/placement.h>

#include <gtest/gtest.h>

#include <cerrno>
#include <memory>

namespace {

TEST(PlacementC, RefusesBadOptions) {
    wfq_placement* placement = nullptr;
    wfq_placement_options options = WFQ_PLACEMENT_OPTIONS(0);
    EXPECT_EQ(wfq_placement_create(&options, &placement), -EINVAL);
    options.servers = 2;
    options.policy = "best";
    EXPECT_EQ(wfq_placement_create(&options, &placement), -EINVAL);
    EXPECT_EQ(wfq_placement_create(nullptr, &placement), -EINVAL);
    EXPECT_EQ(wfq_placement_flush(nullptr, 0), -EINVAL);
}

TEST(PlacementC, CarriesARequestThroughAnOutage) {
    const wfq_placement_options options = WFQ_PLACEMENT_OPTIONS(2);
    wfq_placement* placement = nullptr;
    ASSERT_EQ(wfq_placement_create(&options, &placement), 0);
    const std::unique_ptr<wfq_placement, void (*)(wfq_placement*)> owner(placement,
                                                                         wfq_placement_destroy);
    const wfq_placement_request request{7, 4, 0, 4096};
    wfq_placement_decision decision{};
    wfq_placement_server server{};
    EXPECT_EQ(wfq_placement_deadline(placement), UINT64_MAX);
    EXPECT_EQ(wfq_placement_submit(placement, &request, 5), 0);
    EXPECT_EQ(wfq_placement_submit(placement, &request, 5), -EEXIST);
    EXPECT_EQ(wfq_placement_complete(placement, 7, 5), -ENOENT);
    EXPECT_EQ(wfq_placement_set_available(placement, 2, 0), -EINVAL);
    wfq_placement_set_available(placement, 0, 0);
    wfq_placement_set_available(placement, 1, 0);
    EXPECT_EQ(wfq_placement_next(placement, 5, &decision), -ENODEV);
    wfq_placement_set_available(placement, 1, 1);
    ASSERT_EQ(wfq_placement_next(placement, 6, &decision), 1);
    EXPECT_EQ(decision.home, 0);
    EXPECT_EQ(decision.server, 1);
    EXPECT_EQ(wfq_placement_get_server(placement, 1, 6, &server), 0);
    EXPECT_EQ(server.load_bytes, 4096);
    EXPECT_EQ(wfq_placement_cancel(placement, 7), 0);
    EXPECT_EQ(wfq_placement_cancel(placement, 7), -ENOENT);
    EXPECT_EQ(wfq_placement_get_server(placement, 1, 6, &server), 0);
    EXPECT_EQ(server.load_bytes, 0);
}

}  // namespace
