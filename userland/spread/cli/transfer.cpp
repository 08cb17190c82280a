// SPDX-License-Identifier: MIT
#include "spread/cli/commands.hpp"
#include "spread/cli/output.hpp"
#include "spread/cli/put_operands.hpp"
#include "spread/get.hpp"
#include "spread/output_file.hpp"
#include "spread/put.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <unistd.h>

namespace wfq::cli::spread_commands {
namespace {

struct TransferArguments {
    std::string store;
    std::vector<std::string> words;
    std::optional<std::string> as;
    std::optional<std::string> into;
    std::string policy{placement::name_of(spread::PutOptions{}.policy)};
    std::optional<std::string> threshold;
    std::optional<std::string> offset;
    std::optional<std::string> length;
    bool progress = false;
    bool json = false;
};

void print_put(const PutOperands& operands, const spread::PutResult& result, Duration took,
               bool json) {
    const auto& [parcel, entries] = result.manifest;
    const std::string& first = operands.inputs.front().name;
    const auto files = std::ranges::count_if(entries, [](const spread::Entry& entry) {
        return entry.kind != spread::EntryKind::folder;
    });
    warn("avoided", result.avoided);
    if (json) {
        print_json({{"name", first},
                    {"bytes", parcel.size.count},
                    {"objects", result.objects},
                    {"redirected", result.redirected},
                    {"stored", time_to_string(parcel.committed)},
                    {"seconds", to_seconds(took)},
                    {"objects_on_target", result.objects_on_target},
                    {"avoided", result.avoided},
                    {"files", files}});
        return;
    }
    std::string what = printable(first);
    if (operands.inputs.size() > 1) {
        what = fmt::format("{} files", files);
    } else if (entries.front().kind == spread::EntryKind::folder) {
        what += fmt::format(" ({} files)", files);
    }
    print(fmt::format("Stored {}: {} in {} ({}); {} of {} objects redirected.\n", what,
                      to_string(parcel.size), to_string(took), to_string(parcel.size / took),
                      result.redirected, result.objects));
}

void run_put(const TransferArguments& given) {
    const PutOperands operands = read_put_operands(given.words, given.as, given.into);
    if (!operands.note.empty()) {
        warn("note:", {operands.note});
    }
    spread::Input input;
    for (const auto& [path, name] : operands.inputs) {
        if (path == "-") {
            input.add_stream(name, STDIN_FILENO);
        } else {
            input.add_path(name, path);
        }
    }
    ProgressLine progress(given.progress, input.expected_size());
    spread::PutOptions options{.progress = progress.callback()};
    options.policy = placement::policy_named(given.policy).value_or(options.policy);
    if (given.threshold) {
        options.threshold = parse_bytes(*given.threshold);
    }
    spread::Store store(given.store);
    const spread::PutResult result = spread::put(store, input, options);
    progress.clear();
    print_put(operands, result, progress.elapsed(), given.json);
}

void run_get(const TransferArguments& given) {
    if (given.words.size() < 2) {
        throw CLI::RequiredError("A destination after the name");
    }
    const std::string& destination = given.words.back();
    const spread::Store store(given.store);
    spread::Held held = store.hold({given.words.begin(), given.words.end() - 1});
    if (given.offset || given.length) {
        spread::narrow(held,
                       {parse_bytes(given.offset.value_or("0")),
                        given.length ? std::optional(parse_bytes(*given.length)) : std::nullopt});
    }
    const bool to_terminal = spread::is_standard_output(destination) && isatty(STDOUT_FILENO) != 0;
    ProgressLine progress(given.progress && !to_terminal, spread::size_of(held));
    spread::get(store, held, destination, progress.callback());
}

}  // namespace

void add_transfer_commands(CLI::App& app) {
    const auto given = std::make_shared<TransferArguments>();

    CLI::App* put =
        add_command(app, "put", "Store files, folders or a pipe, all or nothing", given->store);
    put->add_option("FILE", given->words,
                    "Files and folders, each stored under its base name; - for standard input")
        ->required();
    put->add_option("--as", given->as, "The name for a single FILE")->type_name("NAME");
    put->add_option("--into", given->into, "Store them below this name")->type_name("NAME");
    put->add_option("--policy", given->policy, "How to place objects; rr never redirects")
        ->check(is_policy())
        ->capture_default_str();
    put->add_option("--threshold", given->threshold,
                    "The load that a redirect must save; two objects by default");
    put->add_flag("--json", given->json, "Print JSON");
    ProgressLine::add_flags(*put, given->progress);
    put->footer(R"(What is stored under the same name is replaced; a folder is replaced whole.
`put STORE FILE NAME` is short for --as NAME, unless NAME is itself a file or a folder.

Examples:
  wfq-spread put store checkpoint/ --as step-100
  wfq-spread put store "rank-$SLURM_PROCID.pt" --into step-100
  tar c state/ | wfq-spread put store - state.tar)");
    put->callback([given] { run_put(*given); });

    CLI::App* get =
        add_command(app, "get", "Read stored files or folders, checking them", given->store);
    get->add_option("NAME", given->words,
                    "What to get, and last where to write it; - for standard output")
        ->required();
    get->add_option("--offset", given->offset, "Begin this far into the file")->type_name("SIZE");
    get->add_option("--length", given->length, "Get at most this much")->type_name("SIZE");
    ProgressLine::add_flags(*get, given->progress);
    get->footer(R"(As with cp, they go into the destination if that is a folder already.

Examples:
  wfq-spread get store step-100 restored
  wfq-spread get store step-100/rank-0.pt step-100/rank-1.pt .
  wfq-spread get store model.bin - --offset 1GiB --length 4MiB)");
    get->callback([given] { run_get(*given); });
}

}  // namespace wfq::cli::spread_commands
