// SPDX-License-Identifier: MIT
#include "spread/catalog_draft.hpp"
#include "spread/create.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace wfq::spread {
namespace {

/// The targets that were given, put in order by their markers.
struct Survey {
    Geometry geometry;
    /// Empty for a target that is missing.
    Paths paths;
    std::vector<Target> present;
    Traces traces;
};

Survey survey(const Paths& given, bool allow_missing) {
    Survey found;
    for (const auto& path : given) {
        Marker marker;
        try {
            marker = Target::read_marker(path);
        } catch (const Error& error) {
            throw Error(fmt::format("{} is not a target: {}", path.string(), error.what()),
                        "mount it, or leave it out and add --allow-missing");
        }
        if (found.paths.empty()) {
            found.geometry = marker.geometry;
            found.paths.resize(marker.geometry.targets);
        }
        if (marker.geometry != found.geometry) {
            throw Error(fmt::format("{} and {} belong to different stores", given[0].string(),
                                    path.string()));
        }
        if (!found.paths[marker.number].empty()) {
            throw Error(fmt::format("{} and {} are the same target",
                                    found.paths[marker.number].string(), path.string()));
        }
        found.paths[marker.number] = std::filesystem::canonical(path);
        Traces traces = found.present.emplace_back(path, marker).traces();
        found.traces.manifests.merge(traces.manifests);
        found.traces.tombstones.merge(traces.tombstones);
        found.traces.objects.merge(traces.objects);
    }
    if (given.empty() || (given.size() < found.geometry.targets && !allow_missing)) {
        throw Error(fmt::format("the store has {} targets, but {} were given",
                                found.geometry.targets, given.size()),
                    "give them all, or add --allow-missing if the others are lost");
    }
    return found;
}

void refuse_another_stores_catalog(const std::filesystem::path& store, const Geometry& geometry) {
    try {
        if (Catalog(Catalog::file_in(store)).geometry().store_id == geometry.store_id) {
            return;
        }
    } catch (const Error&) {
        return;  // Missing or damaged, which is what a rebuild is for.
    }
    throw Error(store.string() + " holds the catalog of another store", "choose another directory");
}

class Recovery {
public:
    Recovery(const Survey& found, Catalog& catalog) : found_(found), catalog_(catalog) {}

    Rebuilt run() {
        // Everything starts as garbage, unless a missing target might have its manifest.
        if (found_.present.size() == found_.geometry.targets) {
            discard(found_.traces.objects);
        }
        discard(found_.traces.manifests);
        discard(found_.traces.tombstones);
        for (const auto& [name, file] : latest_files()) {
            catalog_.set(file, FileState::stored);
            ++result_.files;
            const std::uint64_t wanted = found_.geometry.objects_in(file);
            if (const std::uint64_t got = gather_objects(file); got < wanted) {
                result_.problems.push_back(fmt::format("'{}': {} of its {} objects are missing",
                                                       name, wanted - got, wanted));
            }
        }
        return result_;
    }

private:
    void discard(const std::set<FileId>& files) {
        for (const FileId id : files) {
            catalog_.set({.id = id}, FileState::removed);
        }
    }

    [[nodiscard]] std::optional<StoredFile> any_manifest(FileId id) const {
        for (const Target& target : found_.present) {
            try {
                return target.read_manifest(id);
            } catch (const Error&) {
                continue;
            }
        }
        return std::nullopt;
    }

    std::map<std::string, StoredFile> latest_files() {
        std::map<std::string, StoredFile> latest;
        for (const FileId id : found_.traces.manifests) {
            if (found_.traces.tombstones.contains(id)) {
                continue;
            }
            if (const auto file = any_manifest(id)) {
                StoredFile& best = latest[file->name];
                best = std::ranges::max(*file, best, {}, &StoredFile::committed);
            } else {
                catalog_.forget(id);
                result_.problems.push_back(fmt::format(
                    "no manifest of file {} can be read; its objects are left as they are", id));
            }
        }
        return latest;
    }

    std::uint64_t gather_objects(const StoredFile& file) {
        std::uint64_t count = 0;
        for (const Target& target : found_.present) {
            target.for_each_object(file.id, [&](const Object& object) {
                if (object.number >= found_.geometry.objects_in(file)) {
                    return;
                }
                const auto known = catalog_.objects(file.id, object.number, 1);
                const bool first = known.empty() || known[0].number != object.number;
                count += first ? 1 : 0;
                // A second copy is from a write that was cut short, so either may be torn.
                if (first || is_sound(target, file, object)) {
                    catalog_.set({&object, 1});
                }
            });
        }
        return count;
    }

    [[nodiscard]] bool is_sound(const Target& target, const StoredFile& file,
                                const Object& object) const {
        std::vector<char> content(found_.geometry.length_of(file, object.number));
        try {
            target.read(object, content);
            return true;
        } catch (const Error&) {
            return false;
        }
    }

    const Survey& found_;
    Catalog& catalog_;
    Rebuilt result_;
};

}  // namespace

Rebuilt rebuild(const std::filesystem::path& store, const Paths& targets, bool allow_missing) {
    // Once to refuse bad targets before anything is made, and again when nobody can change them.
    const Geometry geometry = survey(targets, allow_missing).geometry;
    make_folder(store);
    const FileDescriptor lock = Locks(store).try_own(catalog_guard);
    if (!lock) {
        throw Error("another command is using " + store.string(), "try again when it has ended");
    }
    refuse_another_stores_catalog(store, geometry);
    const Survey found = survey(targets, allow_missing);
    const CatalogDraft draft(store, found.geometry, found.paths);
    Rebuilt result;
    {
        Catalog catalog(draft.file());
        catalog.transact([&] { result = Recovery(found, catalog).run(); });
    }
    draft.publish();
    return result;
}

}  // namespace wfq::spread
