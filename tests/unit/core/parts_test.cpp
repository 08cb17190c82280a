// SPDX-License-Identifier: MIT
// The credit, the heap and the size classes, each against a plain reference.
#include "simulator/core.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <array>
#include <random>
#include <set>

namespace {

TEST(Credit, MatchesAVisitEveryRound) {
    EXPECT_TRUE(rc::check([](std::uint64_t start, const std::vector<std::uint16_t>& prices) {
        const auto weight = *rc::gen::inRange(1U, 10001U);
        wfq_credit credit{};
        wfq_credit_reset(&credit, start);
        std::uint64_t round = start;
        std::uint64_t deficit = 0;
        for (const std::uint16_t price : prices) {
            for (; deficit < price; deficit += weight) {
                ++round;
            }
            deficit -= price;
            wfq_credit_spend(&credit, price, weight);
            RC_ASSERT(credit.round == round);
            RC_ASSERT(credit.left == deficit);
        }
    }));
}

TEST(Heap, AlwaysHasTheLeastKeyOnTop) {
    EXPECT_TRUE(rc::check([] {
        const std::uint64_t base = *rc::gen::element(0ULL, -500ULL, (1ULL << 63U) - 500);
        std::mt19937 random(*rc::gen::arbitrary<unsigned>());
        std::array<wfq_heap_node, 40> nodes{};
        std::multiset<std::uint64_t> reference;
        wfq_heap heap{};
        for (int step = 0; step < 1000; ++step) {
            wfq_heap_node* node = &nodes.at(random() % nodes.size());
            if (heap.least != nullptr && random() % 4 == 0) {
                node = heap.least;
            }
            if (node->rank != 0) {
                reference.erase(reference.find(node->key - base));
            }
            const bool in = random() % 3 != 0;
            const std::uint64_t offset = random() % 1000;
            wfq_heap_set(&heap, node, in, base + offset);
            if (in) {
                reference.insert(offset);
            }
            RC_ASSERT((heap.least == nullptr) == reference.empty());
            if (heap.least != nullptr) {
                RC_ASSERT(heap.least->key - base == *reference.begin());
            }
        }
    }));
}

TEST(Classes, EverySizeHasAClassOfItsKindAndAStreamKeepsItsSize) {
    EXPECT_TRUE(rc::check([] {
        const auto op = *rc::gen::element(WFQ_OP_READ, WFQ_OP_WRITE);
        const std::uint32_t bytes =
            std::max(*rc::gen::inRange(0U, 1U << 28U) >> *rc::gen::inRange(0U, 20U), 4097U);
        const wfq_io io{0, bytes, op};
        const wfq_shape shape = wfq_shape_of(&io, true);
        RC_ASSERT(wfq_is_stream(shape));
        RC_ASSERT(wfq_is_write(shape) == (op == WFQ_OP_WRITE));
        RC_ASSERT(wfq_class_is_used(shape.class_index));
        const std::uint64_t kept =
            wfq_scale(1ULL << wfq_class_size_shift(shape.class_index), shape.units);
        RC_ASSERT(kept <= bytes);
        // The coarsest case is a write of just over 128 KiB, which is counted in pages.
        RC_ASSERT(kept >= bytes - bytes / 32);
    }));
}

}  // namespace
