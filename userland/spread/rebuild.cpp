// SPDX-License-Identifier: MIT
#include "spread/catalog_draft.hpp"
#include "spread/create.hpp"
#include "spread/locks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <map>

namespace wfq::spread {
namespace {

/// The targets that were given, put in order by their markers.
struct Survey {
    Geometry geometry;
    Membership membership;
};

Marker marker_of_given(const std::filesystem::path& path) {
    try {
        return Target::read_marker(path);
    } catch (const Error& error) {
        throw Error(fmt::format("{} is not a target: {}", path.string(), error.what()),
                    "mount it, or leave it out and add --allow-missing");
    }
}

Survey survey(const Paths& given, bool allow_missing) {
    if (given.empty()) {
        throw Error("no target was given");
    }
    std::vector<Marker> markers(given.size());
    std::ranges::transform(given, markers.begin(), marker_of_given);
    const Roster roster = std::ranges::max(markers, {}, [](const Marker& each) {
                              return each.roster.generation;
                          }).roster;
    Survey found{markers[0].geometry, {roster, Paths(roster.joined.size())}};
    for (std::size_t at = 0; at < given.size(); ++at) {
        if (markers[at].geometry != found.geometry) {
            throw Error(fmt::format("{} and {} belong to different stores", given[0].string(),
                                    given[at].string()));
        }
    }
    for (std::size_t at = 0; at < given.size(); ++at) {
        if (!markers[at].is_in(roster)) {
            throw Error(given[at].string() + " has been drained from the store", "leave it out");
        }
        std::filesystem::path& place = found.membership.paths[markers[at].number];
        if (!place.empty()) {
            throw Error(
                fmt::format("{} and {} are the same target", place.string(), given[at].string()));
        }
        place = std::filesystem::canonical(given[at]);
    }
    if (const int members = std::popcount(roster.members());
        std::ssize(given) < members && !allow_missing) {
        throw Error(
            fmt::format("the store has {} targets, but {} were given", members, given.size()),
            "give them all, or add --allow-missing if the others are lost");
    }
    return found;
}

void refuse_another_stores_catalog(const std::filesystem::path& store, const Geometry& geometry) {
    try {
        const Database old(Catalog::file_in(store), Database::Open::existing);
        if (old.number("SELECT count(*) FROM store WHERE id <> ?", {geometry.store_id}) == 0) {
            return;
        }
    } catch (const Error&) {
        return;  // Missing or damaged, which is what a rebuild is for.
    }
    throw Error(store.string() + " holds the catalog of another store", "choose another directory");
}

/// Plays the puts again, from their manifests, in the order in which they were committed.
class Recovery {
public:
    Recovery(const Targets& targets, Catalog& catalog) : targets_(targets), catalog_(catalog) {
        for (const Target& target : targets.in(targets.online())) {
            Traces traces = target.traces();
            traces_.manifests.merge(traces.manifests);
            traces_.tombstones.merge(traces.tombstones);
            traces_.objects.merge(traces.objects);
        }
    }

    Rebuilt run() {
        // Everything starts as garbage, unless a missing target might have its manifest.
        if (targets_.online() == targets_.members()) {
            discard(traces_.objects);
        }
        discard(traces_.manifests);
        discard(traces_.tombstones);
        for (const Manifest& manifest : manifests_in_order()) {
            catalog_.publish(manifest);
        }
        for (const ParcelId parcel : catalog_.stored_parcels()) {
            const Manifest left = catalog_.manifest(parcel);
            report_missing(left, gather_objects(left));
        }
        for (const ParcelId parcel : untidy_) {
            catalog_.set_state(parcel, ParcelState::stale);
        }
        return result_;
    }

private:
    void discard(const std::set<ParcelId>& parcels) {
        for (const ParcelId id : parcels) {
            catalog_.set({.id = id}, ParcelState::stale);
        }
    }

    /// Copies differ if a target was away, or a command killed, while the manifest changed. It
    /// only ever loses entries or gets a later stamp.
    std::optional<Manifest> latest_manifest(ParcelId id) {
        std::optional<Manifest> latest;
        const auto age = [](const Manifest& copy) {
            return std::pair(copy.entries.size(), -copy.parcel.committed);
        };
        for (const Target& target : targets_.in(targets_.online())) {
            auto copy = target.find_manifest(id);
            if (copy && latest && age(*copy) != age(*latest)) {
                untidy_.insert(id);
            }
            if (copy && (!latest || age(*copy) < age(*latest))) {
                latest = std::move(copy);
            }
        }
        return latest;
    }

    std::vector<Manifest> manifests_in_order() {
        std::vector<Manifest> manifests;
        for (const ParcelId id : traces_.manifests) {
            if (traces_.tombstones.contains(id)) {
                continue;
            }
            if (auto manifest = latest_manifest(id)) {
                manifests.push_back(std::move(*manifest));
            } else {
                catalog_.forget(id);
                result_.problems.push_back(fmt::format(
                    "no manifest of parcel {} can be read; its objects are left as they are", id));
            }
        }
        std::ranges::stable_sort(manifests, {},
                                 [](const Manifest& each) { return each.parcel.committed; });
        return manifests;
    }

    /// Gives the numbers of those that were found.
    std::set<std::uint64_t> gather_objects(const Manifest& manifest) {
        const Parcel& parcel = manifest.parcel;
        const ObjectRanges needed = catalog_.geometry().objects_of(manifest);
        std::set<std::uint64_t> found;
        for (const Target& target : targets_.in(targets_.online())) {
            target.for_each_object(parcel.id, [&](Object object) {
                if (!includes(needed, object.number)) {
                    untidy_.insert(parcel.id);
                    return;
                }
                object.home = parcel.home(object.number);
                // A second copy is from a write that was cut short, so either may be torn.
                if (found.insert(object.number).second || is_sound(target, parcel, object)) {
                    catalog_.set({&object, 1});
                }
            });
        }
        return found;
    }

    [[nodiscard]] bool is_sound(const Target& target, const Parcel& parcel,
                                const Object& object) const {
        std::vector<char> content(catalog_.geometry().length_of(parcel, object.number));
        return target.can_read(object, content);
    }

    void report_missing(const Manifest& manifest, const std::set<std::uint64_t>& found) {
        for (const Entry& entry : manifest.entries) {
            result_.files += entry.kind == EntryKind::folder ? 0 : 1;
            const ObjectRange wanted = catalog_.geometry().objects_of(entry);
            const std::uint64_t got =
                std::distance(found.lower_bound(wanted.first), found.lower_bound(wanted.end));
            if (got < wanted.count()) {
                result_.problems.push_back(fmt::format("'{}': {} of its {} objects are missing",
                                                       entry.name, wanted.count() - got,
                                                       wanted.count()));
            }
        }
    }

    const Targets& targets_;
    Catalog& catalog_;
    Traces traces_;
    /// Parcels of which some target holds more than is stored.
    std::set<ParcelId> untidy_;
    Rebuilt result_;
};

}  // namespace

Rebuilt rebuild(const std::filesystem::path& store, const Paths& targets, bool allow_missing) {
    // Once to refuse bad targets before anything is made, and again when nobody can change them.
    const Geometry geometry = survey(targets, allow_missing).geometry;
    make_folder(store);
    require_shared_locks(store);
    const FileDescriptor lock = Locks(store).try_own(catalog_guard);
    if (!lock) {
        throw Error("another command is using " + store.string(), "try again when it has ended");
    }
    refuse_another_stores_catalog(store, geometry);
    const Survey found = survey(targets, allow_missing);
    const Targets opened(found.geometry, found.membership);
    const CatalogDraft draft(store, found.geometry, found.membership);
    Rebuilt result;
    {
        Catalog catalog(draft.file());
        catalog.transact([&] { result = Recovery(opened, catalog).run(); });
    }
    draft.publish();
    return result;
}

}  // namespace wfq::spread
