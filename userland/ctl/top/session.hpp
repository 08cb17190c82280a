// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/top/view.hpp"
#include "system/machine.hpp"

#include <functional>

namespace wfq::top {

struct Session {
    std::vector<Disk> disks;
    Duration interval{};
    /// Frames to show; 0 goes on until stopped.
    std::uint64_t count = 0;
    ViewOptions view;
};

/// Hands each frame to `print`.
void run_printing(const Machine& machine, const Session& session,
                  const std::function<void(const Frame&)>& print);

/// Takes over the terminal until the user leaves.
void run_interactive(const Machine& machine, const Session& session);

}  // namespace wfq::top
