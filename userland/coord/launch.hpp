// SPDX-License-Identifier: MIT
#pragma once

#include "coord/address.hpp"
#include "system/units.hpp"

#include <string>
#include <vector>

namespace wfq::coord {

struct Launch {
    Address server;
    std::filesystem::path prefix;
    std::string job{};  ///< made up from the batch job or the command if empty
    Weight weight{};
    Duration period{};
    Duration timeout = std::chrono::seconds(3);
    std::string token{};
};

/// A file that is installed with wfqctl, in ../lib/wfq.
std::filesystem::path companion_file(const std::string& name);

/// The NAME=VALUE settings that put `program` and its descendants under the coordinator. If the
/// server's name cannot be looked up, it warns and gives none.
std::vector<std::string> client_environment(const Launch& launch, const std::string& program);

/// Replaces this process, so that signals and the exit status are the command's own.
/// Throws SystemError if it cannot.
[[noreturn]] void execute(const Launch& launch, const std::vector<std::string>& command);

}  // namespace wfq::coord
