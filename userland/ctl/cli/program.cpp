// SPDX-License-Identifier: MIT
// wfqctl, and the commands of it that other programs carry out.
#include "cli/command.hpp"
#include "system/error.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <string_view>

namespace wfq::cli {
namespace {

struct Forwarded {
    std::string_view command;
    const char* program;
    const char* first_argument;
    const char* purpose;
};

constexpr std::array forwarded_commands{
    Forwarded{"bench", "wfq-bench", "run", "Compare wfq with its rivals on a disk"},
    Forwarded{"report", "wfq-bench", "report", "Show results files"},
    Forwarded{"coord", "wfq-coord", nullptr, "Share and order I/O on NFS and the like"},
    Forwarded{"spread", "wfq-spread", nullptr, "Stripe files over directories"},
};

/// Prefers the program that was installed with this wfqctl to one on the PATH.
[[noreturn]] void become(const Forwarded& forwarded, char** arguments) {
    std::vector<char*> argv{const_cast<char*>(forwarded.program)};
    if (forwarded.first_argument != nullptr) {
        argv.push_back(const_cast<char*>(forwarded.first_argument));
    }
    for (; *arguments != nullptr; ++arguments) {
        argv.push_back(*arguments);
    }
    argv.push_back(nullptr);
    std::error_code no_proc;
    const auto self = std::filesystem::read_symlink("/proc/self/exe", no_proc);
    if (!no_proc) {
        execv((self.parent_path() / forwarded.program).c_str(), argv.data());
    }
    execvp(forwarded.program, argv.data());
    throw Error(fmt::format("`wfqctl {}` needs the program {}, which cannot be run",
                            forwarded.command, forwarded.program),
                fmt::format("install the package {}", forwarded.program));
}

void forward(char** argv) {
    char** words = argv[0] != nullptr ? argv + 1 : argv;
    if (*words != nullptr && std::string_view(*words) == "--") {
        ++words;
    }
    for (const auto& forwarded : forwarded_commands) {
        if (*words != nullptr && forwarded.command == *words) {
            become(forwarded, words + 1);
        }
    }
}

/// They are listed only for --help, since forward() takes them before anything is parsed.
const Commands forwarded_help([](CLI::App& app) {
    for (const auto& forwarded : forwarded_commands) {
        app.add_subcommand(std::string(forwarded.command),
                           fmt::format("{} (runs {})", forwarded.purpose, forwarded.program))
            ->group("Commands of other programs");
    }
});

}  // namespace

const Program program{"wfqctl", "Weighted fair sharing of storage.", forward};

}  // namespace wfq::cli
