// SPDX-License-Identifier: MIT
// What a job does when it loses the server: warn once, and leave it alone for a while.
#pragma once

#include "coord/preload/settings.hpp"

namespace wfq::coord::preload {

/// clock_gettime() as a duration; std::chrono's clocks would need the C++ run-time library.
Duration read_clock(clockid_t clock);
timespec to_timespec(Duration time);

bool in_outage();
void begin_outage(std::string_view reason, Duration length);

}  // namespace wfq::coord::preload
