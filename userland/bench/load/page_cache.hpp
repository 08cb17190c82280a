// SPDX-License-Identifier: MIT
#pragma once

#include "system/file.hpp"
#include "system/units.hpp"

namespace wfq::bench {

/// Drops the clean pages of a file, so that the next read of it goes to the disk.
void evict(const std::filesystem::path& file);

/// Waits until all that was written to the file system of `folder` is on the disk.
void sync_file_system(const std::filesystem::path& folder);

/// Lowers the machine's limit on dirty pages, so that a buffered writer with a file of `file_size`
/// reaches its steady state within a fraction of a second. The journal restores it.
void limit_dirty_pages(Bytes file_size);

}  // namespace wfq::bench
