// SPDX-License-Identifier: MIT
#pragma once

#include "cli/command.hpp"

#include <optional>

namespace wfq::cli::sharing {

/// An option or argument whose absence differs from an empty word, as from an unset variable.
inline CLI::Option* add_optional(CLI::App* command, const std::string& name,
                                 std::optional<std::string>& value, const std::string& help) {
    return command->add_option_function<std::string>(
        name, [&value](const std::string& text) { value = text; }, help);
}

}  // namespace wfq::cli::sharing
