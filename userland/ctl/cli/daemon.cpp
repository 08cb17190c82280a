// SPDX-License-Identifier: MIT
#include "ctl/control/daemon.hpp"
#include "ctl/cli/options.hpp"
#include "ctl/cli/output.hpp"
#include "ctl/control/config.hpp"
#include "ctl/control/status.hpp"
#include "system/table.hpp"

namespace wfq::cli::sharing {
namespace {

struct DaemonArguments {
    std::optional<std::string> config;
    std::optional<std::string> listen;
    bool kubernetes = false;
    bool check = false;
    bool status = false;
    bool restore = false;
    bool json = false;
};

void print_daemon_status(bool json) {
    const auto status = control::read_status(Machine{});
    if (!status) {
        throw Error("the daemon is not running", "start `wfqctl daemon`");
    }
    if (json) {
        print(to_json(*status));
        return;
    }
    print_line(fmt::format("The daemon runs as process {}{}.", status->pid,
                           status->goals.empty() ? ", with no goals" : ""));
    constexpr auto left = Table::Align::left;
    Table table{{{"NAME", left},
                 {"DISK", left},
                 {"GOAL", left},
                 {"GOT", left},
                 {"WEIGHT"},
                 {"STATE", left}}};
    for (const auto& goal : status->goals) {
        table.add({goal.name, goal.disk.empty() ? "all" : goal.disk, to_string(goal.goal),
                   to_string(goal.got), to_string(goal.weight), to_string(goal.state)});
    }
    print(status->goals.empty() ? "" : table.text());
}

void check_config(const std::string& path) {
    const auto config = control::read_config(path, Disks{});
    for (const auto& warning : config.warnings) {
        print_note("warning: " + warning);
    }
    for (const auto& rule : config.groups) {
        print_line(fmt::format("{}:{}{}", rule.name,
                               rule.weight ? " weight " + to_string(*rule.weight) : "",
                               rule.goal ? " goal " + to_string(rule.goal) : ""));
    }
    print_line("The file is valid.");
}

void serve_or_ask(const DaemonArguments& arguments) {
    const auto listen =
        arguments.listen ? std::optional{control::parse_listen(*arguments.listen)} : std::nullopt;
    if (arguments.status) {
        print_daemon_status(arguments.json);
    } else if (arguments.restore) {
        control::restore_weights(Machine{});
    } else if (arguments.check) {
        check_config(arguments.config.value_or(""));
    } else {
        control::run_daemon(Machine{}, {arguments.config, listen, arguments.kubernetes});
    }
}

void add_daemon(CLI::App& app) {
    const auto arguments = std::make_shared<DaemonArguments>();
    auto* command =
        app.add_subcommand("daemon", "Follow io.weight, pursue goals and serve metrics");
    auto* config =
        add_optional(command, "-c,--config", arguments->config, "A TOML file of weights and goals");
    add_optional(
        command, "--listen", arguments->listen,
        fmt::format("ADDRESS:PORT for metrics, or off; {} by default", control::default_listen));
    command->add_flag("--kubernetes", arguments->kubernetes,
                      "Weigh pods by their CPU requests and classes of service");
    command->add_flag("--check", arguments->check, "Only check the file")->needs(config);
    auto* status = command->add_flag("--status", arguments->status, "Show a running daemon's goals")
                       ->excludes(config);
    command->add_flag("--json", arguments->json, json_help)->needs(status);
    command
        ->add_flag("--restore", arguments->restore,
                   "Only restore what a killed daemon left changed")
        ->excludes(config, status);
    command->footer(
        R"(It stays in the foreground. SIGHUP reloads the file; SIGTERM restores the weights and stops it.

A file:
  [[group]]
  name = "mariadb.service"      # or a pattern, such as "docker-*.scope"
  p99_latency = "2ms"           # or min_bandwidth = "20MB/s", or weight = 500

Examples:
  wfqctl daemon                 make IOWeight= and container weights work
  wfqctl daemon --config /etc/wfq/wfq.toml
  wfqctl daemon --status)");
    command->callback([arguments] { serve_or_ask(*arguments); });
}

const Commands daemon_command{add_daemon};

}  // namespace
}  // namespace wfq::cli::sharing
