// SPDX-License-Identifier: MIT
// Finds and runs other people's programs.
#pragma once

#include "system/process.hpp"

namespace wfq::bench {

/// As a shell would find it in PATH.
std::optional<std::filesystem::path> find_command(const std::string& name);

/// Runs a command to its end and returns what it printed. Throws, with its complaint, if it fails.
std::string run_command(const std::vector<std::string>& command);

}  // namespace wfq::bench
