// SPDX-License-Identifier: MIT
#pragma once

#include <CLI/CLI.hpp>

/// The subcommands of `wfq-spread`.
namespace wfq::cli::spread_commands {

void add_store_commands(CLI::App& app);
void add_transfer_commands(CLI::App& app);
void add_upkeep_commands(CLI::App& app);
void add_membership_commands(CLI::App& app);
void add_simulate_command(CLI::App& app);

/// A subcommand whose first argument is the store.
CLI::App* add_command(CLI::App& app, const char* name, const char* purpose, std::string& store);
CLI::Validator is_policy();

}  // namespace wfq::cli::spread_commands
