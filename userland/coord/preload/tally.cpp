// SPDX-License-Identifier: MIT
#include "coord/preload/tally.hpp"

#include "coord/preload/outage.hpp"
#include "coord/preload/warning.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <charconv>

namespace wfq::coord::preload {
namespace {

constexpr std::int64_t block_bytes = 512;
/// Less than this, or than a tenth of the whole, is what readahead and loading libraries explain.
constexpr std::int64_t least_unseen = 16U << 20U;

rusage own_usage() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return usage;
}

}  // namespace

void Tally::Flow::restart(std::int64_t blocks) {
    seen = 0;
    unreported = unseen = unreported_unseen = 0;
    blocks_at_start = blocks;
}

void Tally::Flow::measure_unseen(std::int64_t blocks) {
    const std::int64_t whole = (blocks - blocks_at_start) * block_bytes;
    const std::int64_t excess = whole - seen;
    Number known = unseen;
    if (excess >= std::max(least_unseen, whole / 10) && static_cast<Number>(excess) > known &&
        unseen.compare_exchange_strong(known, excess)) {
        unreported_unseen += excess - known;
    }
}

void Tally::restart() {
    const rusage usage = own_usage();
    flows_[0].restart(usage.ru_inblock);
    flows_[1].restart(usage.ru_oublock);
}

void Tally::measure_unseen() {
    const rusage usage = own_usage();
    flows_[0].measure_unseen(usage.ru_inblock);
    flows_[1].measure_unseen(usage.ru_oublock);
}

bool Tally::has_news() const {
    return std::ranges::any_of(
        flows_, [](const Flow& flow) { return flow.unreported + flow.unreported_unseen > 0; });
}

void Tally::report(Link& link) {
    // More than the protocol allows can pile up only while there is no server.
    link.report(protocol::Done{std::min(flows_[0].unreported.exchange(0), protocol::max_length),
                               std::min(flows_[1].unreported.exchange(0), protocol::max_length)});
    const Duration now = read_clock(CLOCK_MONOTONIC_COARSE);
    if (now - measured_at_.load() >= std::chrono::seconds(1)) {
        measured_at_ = now;
        measure_unseen();
    }
    const protocol::Unseen unseen{flows_[0].unreported_unseen.exchange(0),
                                  flows_[1].unreported_unseen.exchange(0)};
    if (unseen.read_bytes + unseen.written_bytes > 0) {
        link.report(unseen);
    }
}

void Tally::warn_of_unseen() const {
    const Number mebibytes = (flows_[0].unseen + flows_[1].unseen) >> 20U;
    if (mebibytes == 0 || !settings.warns_of_unseen) {
        return;
    }
    std::array<char, 24> digits{};
    std::to_chars(digits.begin(), &digits.back(), mebibytes);
    warn_once(Topic::unseen,
              {program_invocation_short_name, " moved ", digits.data(),
               " MiB that the coordinator could not see, by mmap, asynchronous I/O or the like"});
}

}  // namespace wfq::coord::preload
