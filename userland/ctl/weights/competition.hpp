// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/weights/hierarchy.hpp"

namespace wfq::weights {

/// What a group's weight is weighed against.
struct Competition {
    /// Indices into the hierarchy: the busy siblings first, and the heaviest first among equals.
    std::vector<std::size_t> siblings;
    /// Its share of the disk while every group is busy.
    double owed_all_busy = 0;
    /// Its share beside the groups that are busy now, whether or not it is busy itself.
    double owed_now = 0;
};

/// With `every_disk`, by the default weights and the groups that are busy on any disk.
Competition competition_of(const Hierarchy& nodes, std::size_t index, DeviceNumber disk);

/// In a sentence or two.
std::string describe_competition(const Hierarchy& nodes, std::size_t index, DeviceNumber disk);

}  // namespace wfq::weights
