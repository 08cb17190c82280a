// SPDX-License-Identifier: MIT
#pragma once

#include <CLI/CLI.hpp>

#include <vector>

namespace wfq::cli {

/// One of these at namespace scope adds subcommands to wfqctl. A subcommand's callback fails by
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
