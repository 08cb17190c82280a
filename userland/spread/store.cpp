// SPDX-License-Identifier: MIT
#include "spread/store.hpp"

#include "spread/names.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <thread>

namespace wfq::spread {
namespace {

constexpr auto upgrade_patience = std::chrono::seconds(60);
constexpr auto upgrade_pause = std::chrono::milliseconds(50);

/// Shares catalog_guard, once the catalog is of the current version.
FileDescriptor share_catalog(const std::filesystem::path& store) {
    const std::filesystem::path file = Catalog::file_in(store);
    if (!std::filesystem::exists(file)) {
        throw Error(fmt::format("there is no store at {}", store.string()),
                    fmt::format("make one with `wfq-spread init {0} TARGET...`, or recover a "
                                "lost one with `wfq-spread rebuild {0} TARGET...`",
                                shell_word(store.string())));
    }
    require_shared_locks(store);
    const Locks locks(store);
    const auto deadline = std::chrono::steady_clock::now() + upgrade_patience;
    // To wait for the lock would be to wait for every rank that starts after another has upgraded.
    while (std::chrono::steady_clock::now() < deadline) {
        if (FileDescriptor shared = locks.share(catalog_guard); !Catalog::needs_upgrade(file)) {
            return shared;
        }
        if (const FileDescriptor owned = locks.try_own(catalog_guard)) {
            const Catalog upgraded(file);
        } else {
            std::this_thread::sleep_for(upgrade_pause);
        }
    }
    throw Error(
        fmt::format("the catalog of {} must be upgraded, but an earlier release is using it",
                    store.string()),
        "try again when its commands have ended");
}

bool are_all_in(const std::vector<Stored>& some, const std::vector<Stored>& all) {
    const auto key = [](const Stored& stored) {
        return std::tie(stored.entry.name, stored.parcel.id);
    };
    return std::ranges::includes(all, some, {}, key, key);
}

}  // namespace

std::vector<Stored> distinct_entries(const std::vector<Selection>& selections) {
    std::map<std::string_view, const Stored*> by_name;
    for (const Selection& selection : selections) {
        for (const Stored& stored : selection.entries) {
            by_name.emplace(stored.entry.name, &stored);
        }
    }
    std::vector<Stored> entries;
    entries.reserve(by_name.size());
    for (const auto& [name, stored] : by_name) {
        entries.push_back(*stored);
    }
    return entries;
}

Store::Store(const std::filesystem::path& path)
    : path_(path),
      locks_(path),
      catalog_lock_(share_catalog(path)),
      catalog_(Catalog::file_in(path)) {}

Selection Store::select_one(const std::string& name) const {
    if (const auto exact = catalog_.find(name); exact && exact->entry.kind != EntryKind::folder) {
        return {name, {*exact}};
    }
    Selection selection{without_final_slashes(name), {}};
    if (!selection.root.empty()) {
        selection.entries = catalog_.below(selection.root);
    }
    if (const auto root = catalog_.find(selection.root);
        root && root->entry.kind == EntryKind::folder) {
        selection.entries.insert(selection.entries.begin(), *root);
    }
    if (selection.entries.empty()) {
        throw Error(fmt::format("no file named '{}' is stored", name),
                    "list the names with: wfq-spread ls " + shell_word(path_.string()));
    }
    return selection;
}

std::vector<Selection> Store::select(const std::vector<std::string>& names) const {
    std::vector<Selection> selections;
    catalog_.snapshot([&] {
        for (const std::string& name : names) {
            selections.push_back(select_one(name));
        }
    });
    return selections;
}

Held Store::hold(const std::vector<std::string>& names) const {
    for (;;) {
        Held held{select(names), {}};
        const std::vector<Stored> wanted = distinct_entries(held.selections);
        std::set<ParcelId> locked;
        for (const Stored& stored : wanted) {
            if (locked.insert(stored.parcel.id).second) {
                locks_.share_too(held.locks, stored.parcel.id);
            }
        }
        // An entry may have been replaced and swept before the lock was ours.
        if (are_all_in(wanted, distinct_entries(select(names)))) {
            return held;
        }
    }
}

HeldParcel Store::hold_parcel(ParcelId parcel) const {
    FileDescriptor lock = locks_.share(parcel);
    return {catalog_.manifest(parcel), std::move(lock)};
}

std::vector<Listed> Store::list(const std::vector<std::string>& names) const {
    std::vector<Listed> listed;
    catalog_.snapshot([&] {
        for (const Stored& stored :
             names.empty() ? catalog_.all() : distinct_entries(select(names))) {
            const ObjectRange objects = geometry().objects_of(stored.entry);
            listed.push_back(
                {stored, objects.count(), catalog_.count_redirected(stored.parcel.id, objects)});
        }
    });
    return listed;
}

}  // namespace wfq::spread
