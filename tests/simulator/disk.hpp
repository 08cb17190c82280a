// SPDX-License-Identifier: MIT
// The model disks of tests/model-disk/profiles.txt.
#pragma once

#include "simulator/core.hpp"

#include <string>
#include <vector>

namespace wfq::simulator {

struct Disk {
    std::string name;
    timing_figures figures{};
    unsigned tags = 32;
    bool rotational = false;
    bool write_cache = false;
};

/// Every profile that takes time.
const std::vector<Disk>& disks();

/// Throws std::invalid_argument for a name that no profile has.
const Disk& disk_named(const std::string& name);

}  // namespace wfq::simulator
