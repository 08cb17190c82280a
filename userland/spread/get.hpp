// SPDX-License-Identifier: MIT
#pragma once

#include "spread/store.hpp"

namespace wfq::spread {

/// Writes the file to `output`. Each object is checked first, so what a failure leaves there is a
/// true beginning of the file.
void get(Store& store, const HeldFile& held, int output, const Progress& progress = {});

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
};

/// Reads and checks the named files, or all if none is named.
Verdict verify(Store& store, const std::vector<std::string>& names, const Progress& progress = {});

}  // namespace wfq::spread
