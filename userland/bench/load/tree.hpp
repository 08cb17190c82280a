// SPDX-License-Identifier: MIT
// The small files that tar, rm and find work through.
#pragma once

#include "system/units.hpp"

#include <filesystem>

namespace wfq::bench {

/// The top of the tree has this many folders, named from 0, so that processes can share the work.
inline constexpr std::size_t tree_branches = 8;
/// A leaf is a folder with three files of one block each.
inline constexpr std::size_t entries_per_leaf = 4;
inline constexpr Bytes leaf_size{entries_per_leaf * 4096};

/// Creates whatever is missing of a tree with that many leaves.
void grow_tree(const std::filesystem::path& top, std::size_t leaves);

}  // namespace wfq::bench
