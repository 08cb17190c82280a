// SPDX-License-Identifier: MIT
#include "spread/cli/commands.hpp"

#include "cli/command.hpp"
#include "placement/policy.hpp"

namespace wfq::cli::spread_commands {

CLI::App* add_command(CLI::App& group, const char* name, const char* purpose, std::string& store) {
    CLI::App* command = group.add_subcommand(name, purpose);
    command->add_option("STORE", store, "The directory of the store's catalog")->required();
    return command;
}

CLI::Validator is_policy() {
    return CLI::IsMember(
        std::vector<std::string>(placement::policy_names.begin(), placement::policy_names.end()));
}

const Commands spread_group([](CLI::App& app) {
    CLI::App* group = &app;
    group->require_subcommand(1);
    group->footer(R"(A store has no redundancy: a lost target loses every file with a part on it.

Examples:
  wfqctl spread init ~/store /mnt/a /mnt/b /mnt/c
  tar c state/ | wfqctl spread put ~/store - step-100
  wfqctl spread get ~/store step-100 - | tar x
  wfqctl spread simulate)");
    add_store_commands(*group);
    add_transfer_commands(*group);
    add_upkeep_commands(*group);
    add_simulate_command(*group);
});

}  // namespace wfq::cli::spread_commands
