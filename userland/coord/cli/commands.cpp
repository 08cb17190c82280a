// SPDX-License-Identifier: MIT
#include "coord/cli/commands.hpp"

#include "coord/launch.hpp"
#include "coord/server.hpp"
#include "system/file.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <unistd.h>

namespace wfq::cli::coord_commands {
namespace {

struct Contact {
    std::string address = coord::default_address;
    std::string token_file;

    void add_options(CLI::App& command, const char* name) {
        command.add_option(name, address, "HOST:PORT, or the path of a Unix socket")
            ->type_name("ADDR")
            ->capture_default_str();
        command.add_option("--token-file", token_file, "A file that holds the server's secret")
            ->type_name("FILE");
    }
};

struct JobContact : Contact {
    coord::Launch launch;

    void add_job_options(CLI::App& command) {
        add_options(command, "--server");
        command
            .add_option("--path", launch.prefixes,
                        "Coordinate the files under this folder; repeat it for more")
            ->type_name("PREFIX")
            ->allow_extra_args(false)
            ->required();
        add_quantity(command, "--timeout", launch.timeout, parse_duration, "1s", "3600s",
                     "Go on without a server that is silent for this long (3s)")
            ->type_name("TIME");
    }

    const coord::Launch& completed_launch() {
        launch.server = coord::Address::parse(address);
        launch.token = coord::read_token(token_file);
        return launch;
    }
};

void add_serve_command(CLI::App& app) {
    struct Given : Contact {
        coord::Rules rules;
        std::string weights;
        bool check = false;
    };
    const auto given = std::make_shared<Given>();
    CLI::App* command = app.add_subcommand("serve", "Grant jobs their turns at the storage");
    given->add_options(*command, "--listen");
    command
        ->add_option("--weights", given->weights,
                     "Weights that prevail over the jobs' own; a change applies within a second")
        ->type_name("FILE");
    command->add_flag("--check", given->check, "Only check the options and their files");
    add_rule_options(*command, given->rules);
    command->footer(R"(Examples:
  wfq-coord serve
  wfq-coord serve --listen 0.0.0.0:7461 --token-file /etc/wfq/token --policy sets)");
    command->callback([given] {
        const auto address = coord::Address::parse(given->address);
        const std::string token = coord::read_token(given->token_file);
        if (given->check) {
            coord::guarded_endpoint(address, token);
            if (!given->weights.empty()) {
                coord::WeightsFile(given->weights).read_if_changed();
            }
            return;
        }
        coord::Server server(address, token, given->rules);
        if (!given->weights.empty()) {
            server.follow_weights(given->weights);
        }
        server.stop_on_signals();
        write_all(STDOUT_FILENO, "listening on " + printable(to_string(server.address())) + "\n");
        server.run();
    });
}

void add_status_command(CLI::App& app) {
    struct Given : Contact {
        bool json = false;
    };
    const auto given = std::make_shared<Given>();
    CLI::App* command = app.add_subcommand("status", "Show each job's throughput and waiting");
    given->add_options(*command, "--server");
    command->add_flag("--json", given->json, "Print JSON");
    command->callback([given] {
        const coord::Status status = coord::query_status(coord::Address::parse(given->address),
                                                         coord::read_token(given->token_file));
        write_all(STDOUT_FILENO, given->json ? to_json(status) : to_table(status));
    });
}

void add_run_command(CLI::App& app) {
    struct Given : JobContact {
        std::string program;
    };
    const auto given = std::make_shared<Given>();
    coord::Launch& launch = given->launch;
    CLI::App* command = app.add_subcommand("run", "Run a program under the coordinator");
    given->add_job_options(*command);
    command->add_option("--job", launch.job, "Commands of one name share one weight")
        ->type_name("NAME");
    command
        ->add_option("--class", launch.job_class,
                     "The name under which the server may have a weight for it (Slurm's QOS)")
        ->type_name("NAME");
    add_quantity(*command, "--weight", launch.weight, parse_weight, "1", "10000",
                 "The job's share under wfq, from 1 to 10000 (100)")
        ->type_name("N");
    add_quantity(*command, "--period", launch.period, parse_duration, "1ms", "10000000s",
                 "For sets: one cycle of computing and I/O (learnt)")
        ->type_name("TIME");
    command->add_option("CMD", given->program, "After --, and followed by its arguments")
        ->required();
    command->prefix_command();
    command->footer(R"(Examples:
  wfq-coord run --path /nfs --weight 300 -- tar cf /nfs/backup.tar data
  mpirun wfq-coord run --server head:7461 --token-file ~/.wfq --path /nfs --job sim -- ./sim)");
    command->callback([given, command] {
        std::vector<std::string> words = command->remaining();
        if (words.empty() || words.front() != "--") {
            throw Error(
                "'" + (words.empty() ? given->program : words.front()) + "' is not an option",
                "put the command last, after --");
        }
        words.front() = given->program;
        given->launch.warns_of_unseen = true;
        coord::execute(given->completed_launch(), words);
    });
}

void add_slurm_prolog_command(CLI::App& app) {
    const auto given = std::make_shared<JobContact>();
    CLI::App* command =
        app.add_subcommand("slurm-prolog", "Print what puts a Slurm task under the coordinator");
    given->add_job_options(*command);
    command->footer(
        R"(The script lib/wfq/slurm-task-prolog runs this with JOB_OPTIONS of /etc/wfq/coord.conf.
The job's name is its id, and its class is its QOS.

Example, in slurm.conf:
  TaskProlog=/usr/lib/wfq/slurm-task-prolog)");
    command->callback(
        [given] { write_all(STDOUT_FILENO, coord::slurm_task_prolog(given->completed_launch())); });
}

const Commands all_commands([](CLI::App& app) {
    app.require_subcommand(1);
    add_serve_command(app);
    add_run_command(app);
    add_status_command(app);
    add_slurm_prolog_command(app);
    add_bench_command(app);
});

}  // namespace

void add_rule_options(CLI::App& command, coord::Rules& rules) {
    const auto policies = sched::policy_names();
    command.add_option("--policy", rules.policy, "The order of grants")
        ->check(CLI::IsMember(std::vector<std::string>(policies.begin(), policies.end())))
        ->capture_default_str();
    command
        .add_option_function<std::string>(
            "--mode", [&rules](const std::string& mode) { rules.predict = mode == "prediction"; },
            "Grant the next request at the last one's report, or when it is due (completion)")
        ->check(CLI::IsMember({"completion", "prediction"}));
    command.add_option("--depth", rules.depth, "Requests in flight; raise it for flash or RAID")
        ->check(CLI::Range(1, 16384))
        ->capture_default_str();
    add_quantity(command, "--turn", rules.turn, parse_bytes, "4KiB", "1024GiB",
                 "What the heaviest job moves in one turn (16MiB)")
        ->type_name("SIZE");
    add_quantity(command, "--run", rules.run, parse_bytes, "0", "1GiB",
                 "Grant contiguous requests together up to this size (128KiB)")
        ->type_name("SIZE");
    add_quantity(command, "--anticipation", rules.anticipation, parse_duration, "0", "1s",
                 "The longest wait for a client's next request (4ms)")
        ->type_name("TIME");
    add_quantity(command, "--lease", rules.lease, parse_duration, "10ms", "3600s",
                 "Take a grant back after this, plus a second for each 32 MiB (2s)")
        ->type_name("TIME");
    add_quantity(command, "--bandwidth", rules.bandwidth, parse_rate, "1kB/s", "10TB/s",
                 "The storage's speed (learnt)")
        ->type_name("RATE");
    add_quantity(command, "--network-delay", rules.network_delay, parse_duration, "0", "1s",
                 "In prediction mode, grant this much early (0)")
        ->type_name("TIME");
}

}  // namespace wfq::cli::coord_commands
