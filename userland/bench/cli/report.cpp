// SPDX-License-Identifier: MIT
#include "bench/report/report.hpp"

#include "cli/command.hpp"
#include "results/file.hpp"
#include "system/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <memory>

namespace wfq::cli {
namespace {

struct ReportOptions {
    std::vector<std::string> files;
    std::string format;
    std::string output;
    bool all = false;
};

std::string format_for(const std::filesystem::path& output) {
    const auto extension = output.extension();
    return extension == ".html" || extension == ".htm" ? "html"
           : extension == ".md"                        ? "markdown"
           : extension == ".csv"                       ? "csv"
                                                       : "table";
}

/// A pipe, a terminal or a link, such as /dev/stdout, is written through and not replaced.
bool is_stream(const std::filesystem::path& output) {
    if (std::filesystem::is_block_file(output)) {
        throw Error(output.string() + " is a block device", "give --output the name of a file");
    }
    return std::filesystem::is_symlink(output) || std::filesystem::is_other(output);
}

void run_report(const ReportOptions& options) {
    std::vector<results::Results> files;
    for (const auto& path : options.files) {
        files.push_back(results::load(path));
        if (std::error_code absent; std::filesystem::equivalent(path, options.output, absent)) {
            throw Error(fmt::format("the report would replace the results in {}", path),
                        "give --output another name");
        }
    }
    const auto format = options.format.empty() ? format_for(options.output) : options.format;
    const auto text = format == "html"       ? report::html(files)
                      : format == "markdown" ? report::markdown(files)
                      : format == "csv"      ? report::csv(files)
                                             : report::terminal(files, options.all);
    if (options.output.empty() || options.output == "-") {
        write_all(STDOUT_FILENO, text);
    } else if (is_stream(options.output)) {
        write_all(open_file(options.output, O_WRONLY | O_TRUNC).get(), text);
    } else {
        replace_file(options.output, text);
    }
}

const Commands report_command([](CLI::App& app) {
    auto options = std::make_shared<ReportOptions>();
    auto* command = app.add_subcommand("report", "Show results files, side by side if several");
    command->add_option("FILE", options->files, "Results, as `wfqctl bench` writes them")
        ->required();
    command
        ->add_option("-f,--format", options->format,
                     "By default a table, or what the extension of --output says")
        ->check(CLI::IsMember({"table", "markdown", "csv", "html"}));
    command->add_option("-o,--output", options->output, "Write here instead of printing");
    command->add_flag("--all", options->all, "Print the long tables too, with every group");
    command->footer(R"(Examples:
  wfqctl report wfq-bench.json
  wfqctl report before.json after.json -o report.html
  wfqctl report wfq-bench.json --format csv)");
    command->callback([options] { run_report(*options); });
});

}  // namespace
}  // namespace wfq::cli
