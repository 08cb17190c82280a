// SPDX-License-Identifier: MIT
#pragma once

#include "system/file.hpp"

namespace wfq::bench {

/// Opens a block device so that nobody can mount it meanwhile. Throws if it, or anything that
/// overlaps it, is mounted, swapped to, part of another device or open in a process.
FileDescriptor claim_unused_device(const std::filesystem::path& device);

}  // namespace wfq::bench
