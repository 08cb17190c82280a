// SPDX-License-Identifier: MIT
#include "libwfq/backlog.hpp"

#include <algorithm>

namespace wfq::sched {

void Sweep::granted(const Entry& entry, bool was_oldest) {
    // Without a floor, a stream of tiny requests could overtake almost for ever.
    constexpr std::uint64_t least_bytes = 4096;
    last_ = entry.request;
    overtaken_ = was_oldest ? 0 : overtaken_ + std::max(entry.request.price, least_bytes);
}

Entry* Sweep::choose(Entry& oldest) const {
    if (overtaken_ >= patience_) {
        return &oldest;
    }
    Entry* const following = first_from(last_, last_.offset + last_.length);
    if (following != nullptr && last_.length != 0 && continues(last_, following->request)) {
        return following;
    }
    return first_from(oldest.request, 0);
}

Entry* Sweep::first_from(const Request& stream, std::uint64_t offset) const {
    Entry probe{.request = stream};
    probe.request.offset = offset;
    const auto found = waiting_.lower_bound(&probe);
    return found == waiting_.end() ? nullptr : *found;
}

}  // namespace wfq::sched
