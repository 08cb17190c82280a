// SPDX-License-Identifier: MIT
#include "cli/description.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace wfq::cli {
namespace {

using nlohmann::json;

json describe_argument(const CLI::Option& option, const std::string& group) {
    std::vector<std::string> names;
    for (const std::string& name : option.get_snames()) {
        names.push_back("-" + name);
    }
    for (const std::string& name : option.get_lnames()) {
        names.push_back("--" + name);
    }
    if (names.empty()) {
        names.push_back(option.get_name(true));
    }
    const bool takes_value = option.get_items_expected_max() > 0;
    return {{"names", names},
            {"description", option.get_description()},
            {"group", group},
            {"value_type", takes_value ? option.get_type_name() : ""},
            {"default", takes_value ? option.get_default_str() : ""},
            {"required", option.get_required()},
            {"repeats", option.get_expected_max() > 1}};
}

/// An option group is a command without a name. CLI11 hides what has an empty group.
void describe_arguments(const CLI::App& command, const std::string& group, json& arguments) {
    for (const CLI::Option* option : command.get_options()) {
        const bool is_groups_help = !group.empty() && option == command.get_help_ptr();
        if (!option->get_group().empty() && !is_groups_help) {
            arguments.push_back(describe_argument(*option, group));
        }
    }
    for (const CLI::App* child : command.get_subcommands({})) {
        if (child->get_name().empty()) {
            describe_arguments(*child, child->get_group(), arguments);
        }
    }
}

json describe_command(const CLI::App& command) {
    std::vector<std::string> words;
    for (const CLI::App* level = &command; level != nullptr; level = level->get_parent()) {
        words.insert(words.begin(), level->get_name());
    }
    json arguments = json::array();
    describe_arguments(command, "", arguments);
    json children = json::array();
    for (const CLI::App* child : command.get_subcommands({})) {
        if (!child->get_name().empty() && !child->get_group().empty()) {
            children.push_back(describe_command(*child));
        }
    }
    // A command inherits the footer that its parent had when it was added.
    const CLI::App* const parent = command.get_parent();
    const bool inherited = parent != nullptr && parent->get_footer() == command.get_footer();
    return {{"words", words},
            {"summary", command.get_description()},
            {"group", command.get_group()},
            {"footer", inherited ? "" : command.get_footer()},
            {"arguments", arguments},
            {"children", children}};
}

}  // namespace

void add_describe_flags(CLI::App& command) {
    const auto print = [&command] {
        fmt::print("{}\n", describe_command(command).dump());
        throw CLI::Success();
    };
    command.add_flag_callback("--describe-command", print)->group("");
    for (CLI::App* child : command.get_subcommands({})) {
        if (!child->get_name().empty()) {
            add_describe_flags(*child);
        }
    }
}

}  // namespace wfq::cli
