// SPDX-License-Identifier: MIT
#pragma once

#include "spread/targets.hpp"

namespace wfq::spread {

using Paths = std::vector<std::filesystem::path>;

/// Makes an empty store. With no `object_size`, it is 4 MiB, or less if there are many targets.
Geometry init(const std::filesystem::path& store, const Paths& targets,
              std::optional<Bytes> object_size);

struct Rebuilt {
    std::uint64_t files = 0;
    Problems problems;
};

/// Makes the catalog afresh from the targets, given in any order, and changes nothing on them.
Rebuilt rebuild(const std::filesystem::path& store, const Paths& targets, bool allow_missing);

}  // namespace wfq::spread
