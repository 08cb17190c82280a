// SPDX-License-Identifier: MIT
#pragma once

#include "coord/address.hpp"
#include "system/error.hpp"
#include "system/units.hpp"

#include <string>
#include <vector>

namespace wfq::coord {

struct Launch {
    Address server;
    std::vector<std::filesystem::path> prefixes;
    std::string job{};        ///< made up from the batch job or the command if empty
    std::string job_class{};  ///< Slurm's QOS if empty
    Weight weight{};
    Duration period{};
    Duration timeout = std::chrono::seconds(3);
    std::string token{};
    bool warns_of_unseen = false;
};

class UnknownServer : public Error {
public:
    using Error::Error;
};

/// A file that is installed with wfq-coord, in ../lib/wfq.
std::filesystem::path companion_file(const std::string& name);

/// The NAME=VALUE settings that put `program` and its descendants under the coordinator. Throws
/// UnknownServer if the server's name cannot be looked up.
std::vector<std::string> client_environment(const Launch& launch, const std::string& program);

/// The same settings, as the lines that Slurm expects of a TaskProlog.
std::string slurm_task_prolog(const Launch& launch);

/// Replaces this process, so that signals and the exit status are the command's own.
/// Throws SystemError if it cannot.
[[noreturn]] void execute(const Launch& launch, const std::vector<std::string>& command);

}  // namespace wfq::coord
