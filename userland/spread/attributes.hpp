// SPDX-License-Identifier: MIT
#pragma once

#include "spread/layout.hpp"

#include <sys/stat.h>

#include <filesystem>

/// Modes and times, between the file system and a store.
namespace wfq::spread {

/// Owners are not stored, so a file loses set-user-ID and set-group-ID: they would pass to
/// whoever gets it.
Attributes attributes_of(const struct stat& status);

/// These pass over a file system that has no modes or times. Errors call the file `path`.
void set_mode_and_times(int fd, const Attributes& attributes, const std::filesystem::path& path);
void set_link_times(const std::filesystem::path& path, const Attributes& attributes);

}  // namespace wfq::spread
