// SPDX-License-Identifier: MIT
#include "coord/bench/experiments.hpp"
#include "coord/cli/commands.hpp"
#include "results/file.hpp"
#include "system/text.hpp"

#include <unistd.h>

namespace wfq::cli::coord_commands {
namespace {

namespace bench = coord::bench;

struct BenchArguments {
    bench::Options options;
    std::vector<std::string> blocks;
    std::vector<std::string> only;
    std::string launcher = "mpirun";
    std::string out = "coord-results.json";
    std::string storage;
    bool check = false;

    [[nodiscard]] bench::Options parsed() const {
        bench::Options all = options;
        const auto words = split(launcher);
        all.launcher.assign(words.begin(), words.end());
        if (!blocks.empty()) {
            all.blocks.resize(blocks.size());
            std::ranges::transform(blocks, all.blocks.begin(), parse_bytes);
        }
        for (const Bytes block : all.blocks) {
            if (block.count < 512 || block.count > std::min(all.size.count / 8, 1UL << 30U)) {
                throw Error("a block cannot be " + to_string(block),
                            "give 512 bytes to an eighth of --size, and at most 1GiB");
            }
        }
        return all;
    }
};

void run_bench(const BenchArguments& given) {
    bench::Testbed testbed(given.parsed());
    results::Results results = results::start("coordinator");
    results.complete = false;
    results.settings = {{"folder", printable(given.options.folder.string())},
                        {"launcher", printable(given.launcher)},
                        {"mode", given.options.rules.predict ? "prediction" : "completion"},
                        {"depth", std::to_string(given.options.rules.depth)},
                        {"turn", to_string(given.options.rules.turn)}};
    const auto record = [&](results::Experiment experiment) {
        if (!given.storage.empty()) {
            experiment.method += " Storage: " + printable(given.storage) + ".";
        }
        write_all(STDOUT_FILENO, bench::to_text(experiment));
        results.experiments.push_back(std::move(experiment));
        results::save(given.out, results);
    };
    std::vector<bench::Target> targets;
    for (const bench::Trial& trial : bench::trials()) {
        if (given.only.empty() ? trial.runs_by_default
                               : std::ranges::count(given.only, trial.name) > 0) {
            const bench::Finding finding = trial.run(testbed);
            targets.insert(targets.end(), finding.targets.begin(), finding.targets.end());
            record(finding.experiment);
        }
    }
    results.complete = true;
    if (targets.empty()) {
        results::save(given.out, results);
    } else {
        record(bench::summarise(targets));
    }
    if (given.check && !std::ranges::all_of(targets, &bench::Target::is_met)) {
        throw Error("a target was missed");
    }
}

}  // namespace

void add_bench_command(CLI::App& app) {
    const auto given = std::make_shared<BenchArguments>();
    bench::Options& options = given->options;
    std::vector<std::string> names(bench::trials().size());
    std::ranges::transform(bench::trials(), names.begin(), &bench::Trial::name);

    CLI::App* command = app.add_subcommand("bench", "Time MPI jobs with and without a coordinator");
    command
        ->add_option("FOLDER", options.folder, "On the shared file system; needs 3 x --size free")
        ->required();
    command->add_option("-o,--out", given->out, "The results, for `wfq-bench report`")
        ->capture_default_str();
    command
        ->add_option("--only", given->only, "The experiments to run (all but policies and depths)")
        ->delimiter(',')
        ->allow_extra_args(false)
        ->check(CLI::IsMember(names));
    command->add_option("--blocks", given->blocks, "Block sizes (32KiB,128KiB,512KiB,4MiB)")
        ->delimiter(',')
        ->allow_extra_args(false);
    add_quantity(*command, "--size", options.size, parse_bytes, "8MiB", "1024GiB",
                 "What the jobs of one run read between them (256MiB)")
        ->type_name("SIZE")
        ->take_last();
    command->add_option("--before-each", options.before_each,
                        "A shell command that empties the file server's cache");
    command->add_option("--launcher", given->launcher, "Starts a job, given -n RANKS PROGRAM")
        ->capture_default_str();
    command->add_option("--program", options.program, "strided.c, already compiled with mpicc");
    command->add_option("--storage", given->storage, "A description of it, for the report");
    command->add_flag("--check", given->check, "Fail if a target is missed");
    add_rule_options(*command, options.rules);
    command->footer(R"(Example:
  wfq-coord bench /nfs/scratch --launcher 'mpirun --oversubscribe' \
      --before-each 'ssh filer sudo sysctl vm.drop_caches=1')");
    command->callback([given] { run_bench(*given); });
}

}  // namespace wfq::cli::coord_commands
