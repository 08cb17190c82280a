// SPDX-License-Identifier: MIT
#pragma once

#include "results/results.hpp"

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace wfq::results {

inline constexpr int format_version = 1;
inline constexpr std::size_t max_file_bytes = std::size_t{64} << 20U;
inline constexpr int max_nesting = 16;

/// Throws Error if a table or a chart is ragged, since it could not be read back.
std::string serialize(const Results& results);

/// Throws Error if `text` is truncated, foreign, of a later version or past the limits.
Results parse(std::string_view text);

/// Replaces the file in one step.
void save(const std::filesystem::path& path, const Results& results);

Results load(const std::filesystem::path& path);

}  // namespace wfq::results
