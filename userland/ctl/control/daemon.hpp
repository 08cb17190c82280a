// SPDX-License-Identifier: MIT
#pragma once

#include "system/machine.hpp"

namespace wfq::control {

inline constexpr const char* default_listen = "127.0.0.1:9748";

struct DaemonOptions {
    std::optional<std::filesystem::path> config;
    /// As parse_listen() gives it; wins over the file's.
    std::optional<std::string> listen;
    /// Turns on the file's follow_cpu.
    bool kubernetes = false;
};

/// Runs until SIGTERM or SIGINT, and then restores the weights. SIGHUP reads the file again.
void run_daemon(const Machine& machine, const DaemonOptions& options);

/// Restores the weights that a killed daemon left changed.
void restore_weights(const Machine& machine);

}  // namespace wfq::control
