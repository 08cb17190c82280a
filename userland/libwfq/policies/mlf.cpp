// SPDX-License-Identifier: MIT
// Multilevel feedback: each aggregate is offered a quantum that doubles whenever it is passed
// over. Of those that fit theirs, the oldest goes; within one file, the lowest offset.
#include "libwfq/aggregates.hpp"

#include <algorithm>
#include <cmath>

namespace wfq::sched {
namespace {

class Mlf final : public AggregatePolicy {
public:
    explicit Mlf(const Settings& settings) : quantum_bytes_(settings.bytes_in(settings.quantum)) {}

    void add(Entry& entry) override {
        entry.mark = offers_;
        AggregatePolicy::add(entry);
    }

private:
    /// After this many passes a lower offset no longer overtakes, or it could do so for ever.
    static constexpr std::uint64_t most_passes = 64;

    const Aggregate& choose(std::span<const Aggregate> waiting, Time /*now*/) override {
        // If nothing fits, everything is passed over until something does.
        const Aggregate* best = &waiting.front();
        idle_offers_ = offers_short(*best);
        for (const Aggregate& other : waiting.subspan(1)) {
            const std::uint64_t offers = offers_short(other);
            if (std::tie(offers, other.oldest->serial) <
                std::tie(idle_offers_, best->oldest->serial)) {
                best = &other;
                idle_offers_ = offers;
            }
        }
        if (passes(*best) >= most_passes) {
            return *best;
        }
        for (const Aggregate& lower : waiting) {
            if (lower.first().file == best->first().file &&
                lower.first().offset < best->first().offset &&
                offers_short(lower) == idle_offers_) {
                best = &lower;
            }
        }
        return *best;
    }

    void chosen() override { offers_ += idle_offers_ + 1; }

    [[nodiscard]] std::uint64_t passes(const Aggregate& aggregate) const {
        return offers_ - aggregate.oldest->mark;
    }

    /// How many more doublings the aggregate needs to fit its quantum.
    [[nodiscard]] std::uint64_t offers_short(const Aggregate& aggregate) const {
        const double quanta = std::max(static_cast<double>(aggregate.bytes) / quantum_bytes_, 1.0);
        const auto needed = static_cast<std::uint64_t>(std::ceil(std::log2(quanta)));
        return needed - std::min(needed, passes(aggregate));
    }

    double quantum_bytes_;
    std::uint64_t offers_ = 0;
    std::uint64_t idle_offers_ = 0;
};

}  // namespace

std::unique_ptr<Policy> make_mlf(const Settings& settings) {
    return std::make_unique<Mlf>(settings);
}

}  // namespace wfq::sched
