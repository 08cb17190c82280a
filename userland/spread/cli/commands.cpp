// SPDX-License-Identifier: MIT
#include "spread/cli/commands.hpp"

#include "cli/command.hpp"
#include "placement/policy.hpp"

namespace wfq::cli::spread_commands {

CLI::App* add_command(CLI::App& app, const char* name, const char* purpose, std::string& store) {
    CLI::App* command = app.add_subcommand(name, purpose);
    command->add_option("STORE", store, "The directory of the store's catalog")->required();
    return command;
}

CLI::Validator is_policy() {
    return CLI::IsMember(
        std::vector<std::string>(placement::policy_names.begin(), placement::policy_names.end()));
}

const Commands all_commands([](CLI::App& app) {
    app.require_subcommand(1);
    // Commands inherit the footer, so it is set after they have been added.
    app.footer("");
    add_store_commands(app);
    add_transfer_commands(app);
    add_upkeep_commands(app);
    add_membership_commands(app);
    add_simulate_command(app);
    app.footer(R"(A store has no redundancy: a lost target loses every file with a part on it.

Examples:
  wfq-spread init ~/store /mnt/a /mnt/b /mnt/c
  wfq-spread put ~/store checkpoint/ --as step-100
  wfq-spread get ~/store step-100 restored
  wfq-spread simulate)");
});

}  // namespace wfq::cli::spread_commands
