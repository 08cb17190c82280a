// SPDX-License-Identifier: MIT
#include "cli/run.hpp"

#include "cli/command.hpp"
#include "cli/description.hpp"
#include "cli/literal_words.hpp"
#include "system/error.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <exception>

namespace wfq::cli {
namespace {

int parse_and_run(int argc, char** argv) {
    if (program.hand_over != nullptr) {
        program.hand_over(argv);
    }
    CLI::App app{program.purpose, program.name};
    app.set_version_flag("--version", fmt::format("{} {}", program.name, WFQ_VERSION));
    app.require_subcommand(0, 1);
    app.footer(
        fmt::format("Run `{} COMMAND --help` for a command's options and examples.", program.name));
    for (const auto add : Commands::all()) {
        add(app);
    }
    add_describe_flags(app);
    try {
        parse_literally(app, {argv + std::min(argc, 1), argv + argc});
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

int run(int argc, char** argv) {
    try {
        return parse_and_run(argc, argv);
    } catch (const Error& error) {
        fmt::print(stderr, "{}: {}\n", program.name, printable(error.what()));
        if (!error.fix().empty()) {
            fmt::print(stderr, "  fix: {}\n", printable(error.fix()));
        }
    } catch (const std::exception& error) {
        fmt::print(stderr, "{}: {}\n", program.name, printable(error.what()));
    }
    return 1;
}

}  // namespace wfq::cli
