// SPDX-License-Identifier: MIT
#pragma once

#include "spread/store.hpp"
#include "spread/targets.hpp"

namespace wfq::spread {

struct Damage {
    std::string name;
    std::uint64_t objects = 0;
    /// The first on its target.
    std::string problem;
};

struct Verdict {
    std::uint64_t files = 0;
    Bytes bytes;
    /// One for each file and target at fault.
    std::vector<Damage> damage;
    Problems offline;
};

/// Reads and checks what the names stand for, or everything if there is none.
Verdict verify(const Store& store, const std::vector<std::string>& names,
               const Progress& progress = {});

}  // namespace wfq::spread
