// SPDX-License-Identifier: MIT
#include "spread/cli/commands.hpp"
#include "spread/cli/output.hpp"
#include "spread/create.hpp"
#include "spread/sweep.hpp"
#include "system/table.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace wfq::cli::spread_commands {
namespace {

struct StoreArguments {
    std::string store;
    std::vector<std::string> words;
    std::optional<std::string> object_size;
    bool allow_missing = false;
    bool recursive = false;
    bool json = false;

    [[nodiscard]] spread::Paths targets() const { return {words.begin(), words.end()}; }
};

void run_init(const StoreArguments& given) {
    const auto size =
        given.object_size ? std::optional(parse_bytes(*given.object_size)) : std::nullopt;
    const spread::Geometry made = spread::init(given.store, given.targets(), size);
    print(fmt::format("Made a store of {} targets, with objects of {}. It has no redundancy.\n",
                      made.first_targets, to_string(made.object_size)));
}

void run_rebuild(const StoreArguments& given) {
    const auto rebuilt = spread::rebuild(given.store, given.targets(), given.allow_missing);
    print(fmt::format("Rebuilt the catalog: {} files.\n", rebuilt.files));
    warn("incomplete:", rebuilt.problems);
    if (!rebuilt.problems.empty()) {
        throw CLI::RuntimeError(1);
    }
}

void run_ls(const StoreArguments& given) {
    Json files = Json::array();
    Table table({{"NAME", Table::Align::left}, {"SIZE"}, {"OBJECTS"}, {"REDIRECTED"}, {"STORED"}});
    for (const spread::Listed& listed : spread::Store(given.store).list(given.words)) {
        files.push_back(to_json(listed));
        const spread::Entry& entry = listed.stored.entry;
        table.add({entry.name + (entry.kind == spread::EntryKind::folder ? "/" : ""),
                   to_string(entry.size), std::to_string(listed.objects),
                   std::to_string(listed.redirected), files.back()["stored"].get<std::string>()});
    }
    if (given.json) {
        print_json({{"files", files}});
    } else {
        print(table.text());
    }
}

}  // namespace

void add_store_commands(CLI::App& app) {
    const auto given = std::make_shared<StoreArguments>();

    CLI::App* init = add_command(app, "init", "Make an empty store", given->store);
    init->add_option("TARGET", given->words, "Directories, each on its own disk or server")
        ->required();
    init->add_option("--object-size", given->object_size,
                     "The stripe unit: 4KiB to 64MiB; 4MiB for up to 16 targets by default");
    init->callback([given] { run_init(*given); });

    CLI::App* ls = add_command(app, "ls", "List the stored files", given->store);
    ls->add_option("NAME", given->words, "Files or folders; everything by default");
    ls->add_flag("--json", given->json, "Print JSON");
    ls->callback([given] { run_ls(*given); });

    CLI::App* rm = add_command(app, "rm", "Remove stored files or folders", given->store);
    rm->add_option("NAME", given->words, "If one is not stored, none is removed")->required();
    rm->add_flag("-r,--recursive", given->recursive,
                 "Let NAME stand for all that was put below it, as with `put --into`");
    rm->callback([given] {
        spread::Store store(given->store);
        warn("removed, but space is not yet freed on",
             spread::remove(store, given->words, given->recursive));
    });

    CLI::App* rebuild =
        add_command(app, "rebuild", "Make the catalog afresh from the targets", given->store);
    rebuild->add_option("TARGET", given->words, "Where the targets are now, in any order")
        ->required();
    rebuild->add_flag("--allow-missing", given->allow_missing, "Go on without some targets");
    rebuild->callback([given] { run_rebuild(*given); });
}

}  // namespace wfq::cli::spread_commands
