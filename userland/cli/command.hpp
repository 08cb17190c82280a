// SPDX-License-Identifier: MIT
#pragma once

#include <CLI/CLI.hpp>

#include <vector>

namespace wfq::cli {

/// What the shared main() needs to know of a program. Each program defines `program` once.
struct Program {
    const char* name;
    const char* purpose;
    /// Runs before the command line is parsed, and may replace the process. It can be null.
    void (*hand_over)(char** argv) = nullptr;
};

extern const Program program;

/// One of these at namespace scope adds commands or options to its program. A callback fails by
/// throwing Error, or CLI::RuntimeError for an exit status with no message.
class Commands {
public:
    using Add = void (*)(CLI::App&);

    explicit Commands(Add add) { all().push_back(add); }

    static std::vector<Add>& all() {
        static std::vector<Add> registered;
        return registered;
    }
};

}  // namespace wfq::cli
