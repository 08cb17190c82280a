// SPDX-License-Identifier: MIT
// The credit, the heap, the size classes and the timing of a seek, each against a plain reference.
#include "core.hpp"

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
            if (node->from != nullptr) {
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

TEST(Classes, EverySizeHasAClassOfItsKindAndKeepsItsSize) {
    EXPECT_TRUE(rc::check([] {
        const auto kind = static_cast<wfq_kind>(*rc::gen::inRange<int>(0, WFQ_KINDS));
        const std::uint32_t most = kind == WFQ_DISCARD ? ~0U : 1U << 28U;
        const std::uint32_t bytes =
            std::max(*rc::gen::inRange(0U, most) >> *rc::gen::inRange(0U, 20U), 4097U);
        wfq_ticket ticket{};
        wfq_classify(&ticket, kind, bytes);
        RC_ASSERT(ticket.class_index / WFQ_SIZES == kind);
        const std::uint64_t kept =
            wfq_scale(1ULL << wfq_class_size_shift(ticket.class_index), ticket.units);
        RC_ASSERT(kept <= bytes);
        // The coarsest case is a write of just over 128 KiB, which is counted in pages.
        RC_ASSERT(kept >= bytes - bytes / 32);
    }));
}

TEST(Learning, RequestsOfUnequalSizeDoNotShortenASeek) {
    constexpr std::uint64_t seek_ns = 8 * WFQ_MS;
    wfq_model model{};
    std::uint64_t now = 0;
    wfq_model_init(&model, now);
    const auto write = [&](std::uint32_t kib, bool resumed) {
        wfq_ticket ticket{};
        wfq_classify(&ticket, WFQ_SEQ_WRITE, kib << 10U);
        ticket.sent_at = now;
        ticket.unloaded = 1;
        ticket.resumed = resumed ? 1 : 0;
        now += kib * 7 * WFQ_US + (resumed ? seek_ns : 0);
        const wfq_completion seen{now, now - ticket.sent_at, false, true};
        wfq_learn(&model, &ticket, &seen);
    };
    for (const std::uint32_t first_kib : {1024, 256, 256, 512, 256}) {
        write(first_kib, true);
        write(1024, false);
        EXPECT_NEAR(static_cast<double>(model.switch_ns) / seek_ns, 1, 0.01);
    }
}

}  // namespace
