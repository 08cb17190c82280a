// SPDX-License-Identifier: MIT
#include "simulator/random_case.hpp"

#include <cmath>

namespace wfq::simulator {
namespace {

/// The standard distributions differ between libraries, and a seed must mean one case everywhere.
class Dice {
public:
    explicit Dice(std::uint64_t seed) : random_(seed) {}

    std::uint64_t below(std::uint64_t limit) { return random_() % limit; }

    bool one_in(std::uint64_t odds) { return below(odds) == 0; }

    /// Each ratio within the range is as likely as any other.
    double between(double low, double high) {
        return low * std::pow(high / low, static_cast<double>(below(1000)) / 999);
    }

    std::uint64_t whole_between(double low, double high) { return std::lround(between(low, high)); }

private:
    std::mt19937_64 random_;
};

Disk random_disk(Dice& dice) {
    Disk disk = disks().at(dice.below(disks().size()));
    timing_figures& f = disk.figures;
    for (__u32* figure :
         {&f.read_mbps, &f.write_mbps, &f.other_us, &f.flush_us, &f.seek_us, &f.write_seek_us,
          &f.random_read_us, &f.iops, &f.bucket_ms, &f.dies, &f.page_read_us, &f.program_us,
          &f.erase_us, &f.cache_kib, &f.rpm, &f.stroke_us, &f.coalesce_us}) {
        *figure = std::lround(*figure * dice.between(0.6, 1.6));
    }
    return disk;
}

Job random_job(Dice& dice) {
    Job job;
    job.op = dice.one_in(3) ? WFQ_OP_WRITE : WFQ_OP_READ;
    job.sequential = dice.one_in(3);
    job.bytes = 4 * kib * (dice.one_in(4) ? dice.whole_between(1, 256) : 1U << dice.below(9));
    job.depth = dice.one_in(3) ? 1 : dice.whole_between(2, 64);
    if (job.op == WFQ_OP_WRITE && dice.one_in(2)) {
        job.lane = WFQ_LANE_WRITEBACK;
        job.depth = 32;
        return job;
    }
    if (dice.one_in(4)) {
        job.think_ns = dice.whole_between(20, 5000) * us;
    }
    job.flushes = job.op == WFQ_OP_WRITE && dice.one_in(2);
    if (job.flushes || dice.one_in(6)) {
        job.burst = dice.whole_between(1, 100);
        job.rest_ns = job.flushes && dice.one_in(2) ? 0 : dice.whole_between(1, 200) * ms;
    }
    return job;
}

}  // namespace

Case random_case(std::uint64_t seed) {
    Dice dice(seed);
    Case made{random_disk(dice), {}};
    for (auto left = dice.whole_between(2, 20); left > 0; --left) {
        const auto weight = static_cast<unsigned>(dice.whole_between(50, 500));
        made.members.push_back({weight, random_job(dice)});
    }
    return made;
}

}  // namespace wfq::simulator
