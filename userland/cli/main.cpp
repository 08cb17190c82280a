// SPDX-License-Identifier: MIT
#include "cli/command.hpp"
#include "system/error.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <exception>

namespace {

using wfq::cli::program;

int run(int argc, char** argv) {
    if (program.hand_over != nullptr) {
        program.hand_over(argv);
    }
    CLI::App app{program.purpose, program.name};
    app.set_version_flag("--version", fmt::format("{} {}", program.name, WFQ_VERSION));
    app.require_subcommand(0, 1);
    app.footer(
        fmt::format("Run `{} COMMAND --help` for a command's options and examples.", program.name));
    for (const auto add : wfq::cli::Commands::all()) {
        add(app);
    }
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error);
    }
    if (app.get_subcommands().empty()) {
        fmt::print(stderr, "{}", app.help());
        return 2;
    }
    return 0;
}

}  // namespace

int main(int argc, char** argv) {
    try {
        return run(argc, argv);
    } catch (const wfq::Error& error) {
        fmt::print(stderr, "{}: {}\n", program.name, wfq::printable(error.what()));
        if (!error.fix().empty()) {
            fmt::print(stderr, "  fix: {}\n", wfq::printable(error.fix()));
        }
    } catch (const std::exception& error) {
        fmt::print(stderr, "{}: {}\n", program.name, wfq::printable(error.what()));
    }
    return 1;
}
