// SPDX-License-Identifier: MIT
#pragma once

#include "spread/mover.hpp"

namespace wfq::spread {

/// Moves redirected objects home. `should_pause` is asked before each, and ends the work early.
Moved settle(Store& store, const Progress& progress = {},
             const std::function<bool(const Moved&)>& should_pause = {});

/// One turn of the maintainer: calls `wait`, and if the store and the disks under its targets were
/// idle meanwhile, settles for a few seconds or until a put or a get begins. Gives nothing if they
/// were busy, or if `wait` returns false.
std::optional<Moved> settle_when_idle(const std::filesystem::path& store,
                                      const std::function<bool()>& wait);

}  // namespace wfq::spread
