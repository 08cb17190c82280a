// SPDX-License-Identifier: MIT
#pragma once

#include "spread/input.hpp"
#include "spread/striper.hpp"

namespace wfq::spread {

struct PutResult {
    Manifest manifest;
    std::uint64_t objects = 0;
    std::uint64_t redirected = 0;
    std::vector<std::uint64_t> objects_on_target;
    /// The targets that had to be avoided.
    Problems avoided;
};

/// Stores all of `input`, or changes nothing. An entry replaces any of its name, and a folder also
/// all that is below it.
PutResult put(Store& store, Input& input, const PutOptions& options = {});

}  // namespace wfq::spread
