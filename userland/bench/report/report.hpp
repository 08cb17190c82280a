// SPDX-License-Identifier: MIT
// Shows results files, side by side if there are several.
#pragma once

#include "results/results.hpp"

#include <filesystem>
#include <span>
#include <string>

namespace wfq::report {

using Files = std::span<const results::Results>;

/// Long tables are left out, unless `all` asks for them.
std::string terminal(Files files, bool all = false);
std::string markdown(Files files);
/// One figure a row, with every repetition.
std::string csv(Files files);
/// One page that needs no other file and no network.
std::string html(Files files);

void write_html(const std::filesystem::path& path, const results::Results& results);

}  // namespace wfq::report
