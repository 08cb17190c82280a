// SPDX-License-Identifier: MIT
#pragma once

#include "spread/store.hpp"

namespace wfq::spread {

struct Settled {
    std::uint64_t moved = 0;
    Bytes bytes;
    /// Objects that could not be moved, and stay readable where they are.
    std::uint64_t stuck = 0;
    Problems problems;
};

/// Moves redirected objects home. `should_pause` is asked before each, and ends the work early.
Settled settle(Store& store, const Progress& progress = {},
               const std::function<bool(const Settled&)>& should_pause = {});

/// One turn of the maintainer: calls `wait`, and if the store and the disks under its targets were
/// idle meanwhile, settles for a few seconds or until a put or a get begins. Gives nothing if they
/// were busy, or if `wait` returns false.
std::optional<Settled> settle_when_idle(const std::filesystem::path& store,
                                        const std::function<bool()>& wait);

}  // namespace wfq::spread
