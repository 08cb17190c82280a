// SPDX-License-Identifier: MIT
#pragma once

#include <CLI/CLI.hpp>

#include <string>
#include <vector>

namespace wfq::cli {

/// Like app.parse(), but every value arrives as it was typed. Left to itself, CLI11 reads `[a,b]`
/// as two values where it expects a list, and takes `++` for the end of a command.
void parse_literally(CLI::App& app, std::vector<std::string> words);

}  // namespace wfq::cli
