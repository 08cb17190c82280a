// SPDX-License-Identifier: MIT
#pragma once

#include <CLI/CLI.hpp>

namespace wfq::cli {

/// Gives `command` and those below it the hidden flag --describe-command, which prints as JSON what
/// CLI11 knows of them. scripts/packaging/help makes the manual pages and completion from that.
void add_describe_flags(CLI::App& command);

}  // namespace wfq::cli
