// SPDX-License-Identifier: MIT
// Weighted shortest job first: the smallest aggregate goes, discounted by its wait.
#include "libwfq/aging.hpp"

namespace wfq::sched {

std::unique_ptr<Policy> make_wsjf(const Settings& settings) {
    return std::make_unique<AgingPolicy>(settings, &Request::length);
}

}  // namespace wfq::sched
