// SPDX-License-Identifier: MIT
#include "cli/command.hpp"
#include "system/error.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <exception>

namespace {

int run(int argc, char** argv) {
    CLI::App app{"Weighted fair sharing of storage.", "wfqctl"};
    app.set_version_flag("--version", "wfqctl " WFQ_VERSION);
    app.require_subcommand(0, 1);
    app.footer("Run `wfqctl COMMAND --help` for a command's options and examples.");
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
        fmt::print(stderr, "wfqctl: {}\n", wfq::printable(error.what()));
        if (!error.fix().empty()) {
            fmt::print(stderr, "  fix: {}\n", wfq::printable(error.fix()));
        }
    } catch (const std::exception& error) {
        fmt::print(stderr, "wfqctl: {}\n", wfq::printable(error.what()));
    }
    return 1;
}
