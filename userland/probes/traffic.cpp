// SPDX-License-Identifier: MIT
#include "probes/traffic.hpp"

#include <algorithm>

namespace wfq::probes {
namespace {

template <typename Combine>
Traffic& combine_fields(Traffic& into, const Traffic& other, Combine combine) {
    for (const auto flow : {&Traffic::read, &Traffic::write, &Traffic::discard}) {
        combine((into.*flow).bytes.count, (other.*flow).bytes.count);
        combine((into.*flow).requests, (other.*flow).requests);
    }
    combine(into.scheduler_time, other.scheduler_time);
    combine(into.device_time, other.device_time);
    combine(into.in_scheduler, other.in_scheduler);
    combine(into.in_device, other.in_device);
    combine(into.awaited, other.awaited);
    combine(into.background, other.background);
    return into;
}

}  // namespace

Histogram Traffic::latency() const {
    Histogram all = awaited;
    all += background;
    return all;
}

void Traffic::add_tag_waits(std::uint64_t waits, Duration time) {
    if (waits == 0) {
        return;
    }
    const Duration mean = time / waits;
    const auto in_background = std::min(waits, background.count());
    scheduler_time += time;
    in_scheduler.lengthen(waits, mean);
    background.lengthen(in_background, mean);
    awaited.lengthen(waits - in_background, mean);
}

Traffic& Traffic::operator+=(const Traffic& other) {
    return combine_fields(*this, other, [](auto& a, const auto& b) { a += b; });
}

Traffic& Traffic::operator-=(const Traffic& other) {
    return combine_fields(*this, other, [](auto& a, const auto& b) { a -= b; });
}

Snapshot between(const Snapshot& earlier, const Snapshot& later) {
    Snapshot change;
    for (const auto& [source, total] : later) {
        Traffic traffic = total;
        // Fewer requests than before mean that the source was forgotten in between.
        if (const auto before = earlier.find(source);
            before != earlier.end() && before->second.requests() <= total.requests()) {
            traffic -= before->second;
        }
        if (traffic.requests() > 0 || traffic.bytes() > Bytes{}) {
            change.emplace_hint(change.end(), source, traffic);
        }
    }
    return change;
}

}  // namespace wfq::probes
