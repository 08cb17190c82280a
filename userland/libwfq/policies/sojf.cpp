// SPDX-License-Identifier: MIT
// wsjf for one server of a striped file system. A piece counts as its whole request, so that all
// the servers favour the same requests without talking to each other.
#include "libwfq/aging.hpp"

namespace wfq::sched {

std::unique_ptr<Policy> make_sojf(const Settings& settings) {
    return std::make_unique<AgingPolicy>(settings, &Request::whole_length);
}

}  // namespace wfq::sched
