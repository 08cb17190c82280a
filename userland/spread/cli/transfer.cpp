// SPDX-License-Identifier: MIT
#include "spread/cli/commands.hpp"
#include "spread/cli/output.hpp"
#include "spread/get.hpp"
#include "spread/output_file.hpp"
#include "spread/put.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace wfq::cli::spread_commands {
namespace {

struct TransferArguments {
    std::string store;
    std::string file;
    std::optional<std::string> name;
    std::string policy{placement::name_of(spread::PutOptions{}.policy)};
    std::optional<std::string> threshold;
    bool progress = false;
    bool json = false;
};

/// None for a pipe or a device.
std::optional<Bytes> size_of_source(int source, const std::string& path) {
    struct stat status {};
    if (fstat(source, &status) != 0) {
        throw SystemError("read the input");
    }
    if (S_ISDIR(status.st_mode)) {
        throw Error(path + " is a directory",
                    fmt::format("tar c {} | wfqctl spread put STORE - NAME", shell_word(path)));
    }
    return S_ISREG(status.st_mode)
               ? std::optional(Bytes{static_cast<std::uint64_t>(status.st_size)})
               : std::nullopt;
}

void print_put(const spread::PutResult& result, Duration took, bool json) {
    const spread::Listed& stored = result.stored;
    warn("avoided", result.avoided);
    if (json) {
        Json report = to_json(stored);
        report["seconds"] = to_seconds(took);
        report["objects_on_target"] = result.objects_on_target;
        report["avoided"] = result.avoided;
        print_json(report);
        return;
    }
    print(fmt::format("Stored {}: {} in {} ({}); {} of {} objects redirected.\n",
                      printable(stored.file.name), to_string(stored.file.size), to_string(took),
                      to_string(stored.file.size / took), stored.redirected, stored.objects));
}

void run_put(const TransferArguments& given) {
    const bool piped = given.file == "-";
    if (piped && !given.name) {
        throw Error("standard input has no name to store it under", "add a NAME after the -");
    }
    const FileDescriptor file = piped ? FileDescriptor() : open_file(given.file, O_RDONLY);
    const int source = piped ? STDIN_FILENO : file.get();
    ProgressLine progress(given.progress, size_of_source(source, given.file));
    spread::PutOptions options{.progress = progress.callback()};
    options.policy = placement::policy_named(given.policy).value_or(options.policy);
    if (given.threshold) {
        options.threshold = parse_bytes(*given.threshold);
    }
    spread::Store store(given.store);
    const std::string name = given.name.value_or(std::filesystem::path(given.file).filename());
    const spread::PutResult result = spread::put(store, name, source, options);
    progress.clear();
    print_put(result, progress.elapsed(), given.json);
}

void run_get(const TransferArguments& given) {
    spread::Store store(given.store);
    const spread::HeldFile held = store.hold(given.name.value_or(""));
    spread::OutputFile output(given.file);
    ProgressLine progress(given.progress && isatty(output.fd()) == 0, held.file.size);
    spread::get(store, held, output.fd(), progress.callback());
    output.commit();
}

}  // namespace

void add_transfer_commands(CLI::App& group) {
    const auto given = std::make_shared<TransferArguments>();

    CLI::App* put =
        add_command(group, "put", "Store a file or a pipe, all or nothing", given->store);
    put->add_option("FILE", given->file, "What to store; - for standard input")->required();
    put->add_option("NAME", given->name,
                    "FILE's base name by default. A stored file of this name is replaced");
    put->add_option("--policy", given->policy, "How to place objects; rr never redirects")
        ->check(is_policy())
        ->capture_default_str();
    put->add_option("--threshold", given->threshold,
                    "The load that a redirect must save; two objects by default");
    put->add_flag("--json", given->json, "Print JSON");
    ProgressLine::add_flags(*put, given->progress);
    put->callback([given] { run_put(*given); });

    CLI::App* get = add_command(group, "get", "Read a stored file, checking it", given->store);
    get->add_option("NAME", given->name, "The stored file")->required();
    get->add_option("FILE", given->file, "Where to write it; - for standard output")->required();
    ProgressLine::add_flags(*get, given->progress);
    get->callback([given] { run_get(*given); });
}

}  // namespace wfq::cli::spread_commands
