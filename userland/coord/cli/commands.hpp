// SPDX-License-Identifier: MIT
#pragma once

#include "cli/command.hpp"
#include "coord/arbiter.hpp"
#include "system/error.hpp"

namespace wfq::cli::coord_commands {

/// An option whose text `parse` reads into `value`, which must lie from `least` to `most`.
template <typename Target, typename Value>
CLI::Option* add_quantity(CLI::App& command, const std::string& name, Target& value,
                          Value (*parse)(std::string_view), const char* least, const char* most,
                          const std::string& purpose) {
    const auto take = [=, &value](const std::string& text) {
        const Value given = parse(text);
        if (given < parse(least) || given > parse(most)) {
            throw Error(name + " cannot be " + text, std::string("give ") + least + " to " + most);
        }
        value = given;
    };
    return command.add_option_function<std::string>(name, take, purpose);
}

void add_rule_options(CLI::App& command, coord::Rules& rules);
void add_bench_command(CLI::App& app);

}  // namespace wfq::cli::coord_commands
