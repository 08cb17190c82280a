// SPDX-License-Identifier: MIT
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace wfq::cli::spread_commands {

/// A path, or "-", and the name to store it under.
struct NamedPath {
    std::string path;
    std::string name;
};

struct PutOperands {
    std::vector<NamedPath> inputs;
    /// Says how two words were read, if the user may have meant the other way.
    std::string note;
};

/// Reads `PATH...`, or `PATH NAME`.
PutOperands read_put_operands(std::vector<std::string> words, std::optional<std::string> as,
                              const std::optional<std::string>& into);

}  // namespace wfq::cli::spread_commands
