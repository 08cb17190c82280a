// SPDX-License-Identifier: MIT
#include "results/file.hpp"
#include "spread/cli/commands.hpp"
#include "spread/cli/output.hpp"
#include "spread/simulation.hpp"
#include "system/process.hpp"
#include "system/table.hpp"

#include <fmt/core.h>

#include <sys/mman.h>

namespace wfq::cli::spread_commands {
namespace {

struct SimulateArguments {
    spread::Simulation setup;
    std::vector<std::string> policies;
    std::string output;
    std::string html;
    bool json = false;
};

std::string text_of(const results::Table& figures) {
    std::vector<Table::Column> columns;
    for (const std::string& title : figures.columns) {
        columns.push_back({title, columns.empty() ? Table::Align::left : Table::Align::right});
    }
    Table table(columns);
    for (const auto& row : figures.rows) {
        std::vector<std::string> cells{std::get<std::string>(row[0]),
                                       fmt::format("{}", std::get<double>(row[1]))};
        for (const results::Value& value : std::span(row).subspan(cells.size())) {
            cells.push_back(fmt::format("{:.2f}", std::get<double>(value)));
        }
        table.add(cells);
    }
    return table.text();
}

/// wfq-bench draws the page, so that a node that only stores files needs no chart library. The one
/// that was installed with this program is preferred to one on the PATH.
void write_html(const std::string& path, const results::Results& all) {
    std::error_code no_proc;
    const auto beside =
        std::filesystem::read_symlink("/proc/self/exe", no_proc).replace_filename("wfq-bench");
    const FileDescriptor input{memfd_create("results", MFD_CLOEXEC)};
    write_all(input.get(), results::serialize(all));
    try {
        Process report({is_present(beside) ? beside.string() : "wfq-bench", "report", "/dev/stdin",
                        "--format", "html", "--output", std::filesystem::absolute(path)},
                       {.input = input.get()});
        if (const int status = report.wait(); status != 0) {
            throw CLI::RuntimeError(status);
        }
    } catch (const StartError&) {
        throw Error("--html needs the program wfq-bench, which cannot be run",
                    "install the package wfq-bench, or save the results with --output");
    }
}

void run_simulate(SimulateArguments given) {
    if (!given.policies.empty()) {
        std::erase_if(given.setup.policies, [&](placement::Policy policy) {
            return std::ranges::count(given.policies, placement::name_of(policy)) == 0;
        });
    }
    results::Results all = results::start("spread simulate");
    all.experiments.push_back(spread::describe(given.setup, spread::simulate(given.setup)));
    print(given.json ? results::serialize(all) : text_of(all.experiments[0].table));
    if (!given.output.empty()) {
        results::save(given.output, all);
    }
    if (!given.html.empty()) {
        write_html(given.html, all);
    }
}

}  // namespace

void add_simulate_command(CLI::App& app) {
    const auto given = std::make_shared<SimulateArguments>();
    spread::Simulation& setup = given->setup;
    CLI::App* command = app.add_subcommand("simulate", "Compare the policies on simulated servers");
    const auto number = [&](const char* flag, auto& value, const char* meaning) {
        return command->add_option(flag, value, meaning)->capture_default_str();
    };
    const auto size = [&](const char* flag, Bytes& value, const char* meaning) {
        const auto parse = [&value](const std::string& text) { value = parse_bytes(text); };
        command->add_option_function<std::string>(flag, parse, meaning)
            ->type_name("SIZE")
            ->default_str(to_string(value));
    };
    number("--servers", setup.servers, "Storage servers");
    number("--clients", setup.clients, "Clients; a time window holds one request of each");
    number("--logs", setup.logs, "Separate logs that the clients are dealt among");
    number("--requests", setup.requests, "Requests in a run");
    number("--runs", setup.runs, "Runs to average");
    number("--seed", setup.seed, "The same seed gives the same figures");
    size("--small", setup.small, "The longest small request");
    size("--medium", setup.medium, "The longest medium request");
    size("--large", setup.large, "The longest large request");
    number("--mix", setup.mix, "Weights of small, medium and large")->delimiter(',');
    size("--initial-load", setup.initial_load, "A server's mean load at the start");
    size("--initial-deviation", setup.initial_deviation, "Its standard deviation");
    number("--stragglers", setup.straggler_percent, "The percentage of servers that straggle");
    number("--straggler-factor", setup.straggler_factor, "Their initial load over the others'");
    size("--threshold", setup.threshold, "The load that a redirect must save");
    number("--levels", setup.levels, "nltr cuts the servers into 2^levels sections");
    command->add_option("--policy", given->policies, "Those to compare; all by default")
        ->delimiter(',')
        ->check(is_policy());
    command->add_flag("--json", given->json, "Print the results as JSON");
    command->add_option("-o,--output", given->output, "Save the results, for `wfqctl report`");
    command->add_option("--html", given->html,
                        "Write the report, with charts of the load; needs wfq-bench");
    command->footer(R"(Examples:
  wfq-spread simulate --html spread.html
  wfq-spread simulate --servers 16 --stragglers 25 --policy rr,trh --json)");
    command->callback([given] { run_simulate(*given); });
}

}  // namespace wfq::cli::spread_commands
