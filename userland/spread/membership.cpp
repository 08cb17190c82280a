// SPDX-License-Identifier: MIT
#include "spread/membership.hpp"

#include "spread/sweep.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <bit>

namespace wfq::spread {
namespace {

/// It is later than any that a killed change may have left in a marker.
std::int64_t next_generation(const Catalog& catalog, const Targets& targets) {
    std::int64_t generation = catalog.next_stamp();
    for (const Target& target : targets.in(targets.members())) {
        generation = std::max(generation, target.generation() + 1);
    }
    return generation;
}

/// Gives these targets every manifest, and the roster. The caller owns sweep_guard.
void announce(const Catalog& catalog, const Targets& targets, TargetMask among,
              const Roster& roster) {
    const auto on_some = [&](const std::function<void(const Target&)>& work) {
        if (const Problems refused = targets.on_each(among, work);
            Targets::all_failed(among, refused)) {
            throw Error("no target can record the change: " + joined(refused),
                        "mount a target or free some space, and run the command again");
        }
    };
    for (const ParcelId parcel : catalog.stored_parcels()) {
        if (const Manifest manifest = catalog.manifest(parcel); !manifest.entries.empty()) {
            on_some([&](const Target& target) { target.ensure_manifest(manifest); });
        }
    }
    on_some([&](const Target& target) { target.write_roster(roster); });
}

/// An add that was killed leaves empty folders, or else a marker and manifests, but no object.
void refuse_unless_left_by_add(const Store& store, const Targets& targets,
                               const std::filesystem::path& path) {
    const std::filesystem::path root = Target::root_in(path);
    const auto taken = [&](const char* by) {
        return Error(fmt::format("{} holds {}", root.string(), by),
                     "choose another directory, or delete that if nobody needs it");
    };
    if (!Target::has_marker(path)) {
        if (!Target::is_blank(path)) {
            throw taken("something other than a target");
        }
        return;
    }
    const Marker marker = Target::read_marker(path);
    if (marker.geometry != store.geometry()) {
        throw taken("a target of another store");
    }
    if (marker.is_in(targets.membership().roster)) {
        throw Error(fmt::format("{} is {}", path.string(), targets[marker.number].label()),
                    "if it has moved, run `wfq-spread rebuild` with the new paths");
    }
    if (!Target(path, marker).traces().objects.empty()) {
        throw taken("the objects of a former target");
    }
}

/// Gives the number of the member that lies at `path`, or nothing if a new target may be made.
std::optional<TargetNumber> present_member(const Store& store, const Targets& targets,
                                           const std::filesystem::path& path) {
    for (const Target& target : targets.in(targets.members())) {
        if (target.path() != path) {
            continue;
        }
        if (!target.is_online()) {
            throw Error(fmt::format("{} is offline: {}", target.label(), target.why_offline()),
                        "mount it; or, if it is lost, drain it with --allow-loss first");
        }
        return target.number();
    }
    refuse_unless_left_by_add(store, targets, path);
    return std::nullopt;
}

/// Copies the objects of one target to the others. Nothing is deleted, so a reader finds an object
/// wherever the catalog has said, and a kill loses nothing.
class Evacuation {
public:
    Evacuation(Store& store, const Targets& targets, TargetNumber leaving, const Progress& progress)
        : store_(store),
          targets_(targets),
          leaving_(targets[leaving]),
          in_store_(store.catalog().count_by_target(std::nullopt)),
          mover_(store.catalog(), targets.size(), progress) {}

    Moved run() {
        for (const ParcelId parcel : store_.catalog().parcels_touching(leaving_.number())) {
            evacuate(store_.hold_parcel(parcel).manifest);
        }
        return mover_.result();
    }

    /// How many of the stuck objects could not even be read.
    [[nodiscard]] std::uint64_t unreadable() const { return unreadable_; }

private:
    void evacuate(const Manifest& manifest) {
        // A killed settle may have brought an object here without telling the catalog.
        std::set<std::uint64_t> here;
        const bool is_listed = !leaving_.problem_with([&] {
            leaving_.for_each_object(manifest.parcel.id,
                                     [&](const Object& object) { here.insert(object.number); });
        });
        in_parcel_ = store_.catalog().count_by_target(manifest.parcel.id);
        mover_.for_each_needed(manifest, [&](const Object& object) {
            if (object.target == leaving_.number() ||
                (object.home == leaving_.number() &&
                 (!is_listed || here.contains(object.number)))) {
                mover_.move(manifest, object,
                            [this, object, places = destinations(object)](std::span<char> content) {
                                return copy(object, places, content);
                            });
            }
            return true;
        });
    }

    /// The best comes first: the object's home, or else the target with least of its parcel. So a
    /// target that was added as a replacement takes over the share of the one that leaves.
    std::vector<TargetNumber> destinations(const Object& object) {
        std::vector<TargetNumber> places;
        for (const Target& target : targets_.in(targets_.active() & targets_.online())) {
            places.push_back(target.number());
        }
        std::ranges::sort(places, {}, [&](TargetNumber place) {
            return std::tuple(place != object.home, in_parcel_[place], in_store_[place], place);
        });
        ++in_parcel_[places.at(0)];
        ++in_store_[places.at(0)];
        return places;
    }

    TargetNumber copy(const Object& object, const std::vector<TargetNumber>& places,
                      std::span<char> content) {
        // A sound copy elsewhere is never written over, since it may be the only one.
        for (const TargetNumber other : {object.target, object.home}) {
            if (other != leaving_.number() && targets_[other].can_read(object, content)) {
                return other;
            }
        }
        if (const auto unread = leaving_.problem_with([&] { leaving_.read(object, content); })) {
            ++unreadable_;
            throw Error(*unread);
        }
        Problems refused;
        for (const TargetNumber place : places) {
            const Target& target = targets_[place];
            const auto problem = target.problem_with([&] {
                target.write(object, {content.data(), content.size()});
            });
            if (!problem) {
                return place;
            }
            refused.push_back(*problem);
        }
        throw Error(joined(refused));
    }

    Store& store_;
    const Targets& targets_;
    const Target& leaving_;
    /// How many objects each target has.
    std::vector<std::uint64_t> in_store_;
    std::vector<std::uint64_t> in_parcel_;
    std::atomic<std::uint64_t> unreadable_ = 0;
    Mover mover_;  // last, so that its threads end before what they use
};

void wait_until_unheld(const Store& store, ParcelId parcel) {
    std::ignore = store.locks().own(parcel);
}

void begin_drain(Store& store, TargetNumber number, bool allow_loss) {
    const Targets targets(store.catalog());
    const TargetMask others = targets.active() & ~mask_of(number);
    if ((targets.members() & mask_of(number)) == 0) {
        throw Error(targets[number].label() + " has left the store already");
    }
    if (others == 0) {
        throw Error(targets[number].label() + " is the last that takes objects",
                    "add another target first");
    }
    // An absent target may have the manifest of a removed parcel, whose tombstone would go with
    // the one that leaves.
    const Problems offline = targets.offline(others);
    if (allow_loss ? Targets::all_failed(others, offline) : !offline.empty()) {
        throw Error("the other targets must be there: " + joined(offline),
                    "mount them, or drain a lost one with --allow-loss first");
    }
    Membership membership = targets.membership();
    membership.draining |= mask_of(number);
    std::vector<ParcelId> begun;
    store.catalog().transact([&] {
        store.catalog().set(membership);
        begun = store.catalog().parcels_in(ParcelState::writing);
    });
    for (const ParcelId parcel : begun) {
        wait_until_unheld(store, parcel);
    }
    // A put that has lost its lock may still be alive. This keeps it from committing.
    sweep(store);
}

/// Entries that have been removed are not moved, so those who still read them must finish first.
void wait_for_readers_of_removed(Store& store, TargetNumber number) {
    for (const ParcelId parcel : store.catalog().parcels_touching(number)) {
        if (store.catalog().state_of(parcel) == ParcelState::stale) {
            wait_until_unheld(store, parcel);
        }
    }
}

/// The markers, then the directory, then the catalog: the drain can be repeated until the last.
Problems finish_drain(Store& store, TargetNumber number, bool erase) {
    const FileDescriptor lock = store.locks().own(sweep_guard);
    const Targets targets(store.catalog());
    Membership membership = targets.membership();
    membership.roster.generation = next_generation(store.catalog(), targets);
    membership.roster.joined[number] = Roster::vacant;
    membership.draining &= ~mask_of(number);
    announce(store.catalog(), targets, membership.roster.members(), membership.roster);
    Problems untidy;
    if (erase) {
        untidy = targets.on_each(mask_of(number), [](const Target& target) { target.erase(); });
    }
    store.catalog().transact([&] { store.catalog().set(membership); });
    return untidy;
}

}  // namespace

TargetNumber add_target(Store& store, const std::filesystem::path& path) {
    const FileDescriptor moves = store.locks().own(move_guard);
    const FileDescriptor sweeps = store.locks().own(sweep_guard);
    Catalog& catalog = store.catalog();
    const Targets before(catalog);
    Membership membership = before.membership();
    const std::filesystem::path absolute = resolved(path);
    const auto member = present_member(store, before, absolute);
    const TargetNumber number = member.value_or(std::countr_one(before.members()));
    if (number >= store.geometry().most_targets()) {
        throw Error(fmt::format("a store with objects of {} has at most {} targets",
                                to_string(store.geometry().object_size), number),
                    "drain one first");
    }
    membership.roster.generation = next_generation(catalog, before);
    membership.draining &= ~mask_of(number);
    if (!member) {
        membership.paths.resize(std::max(before.size(), number + 1));
        membership.roster.joined.resize(membership.paths.size());
        membership.paths[number] = absolute;
        membership.roster.joined[number] = membership.roster.generation;
        make_one_folder(absolute);
        if (Target::has_marker(absolute)) {
            // Its manifests may be of parcels that have been removed since.
            Target(absolute, Target::read_marker(absolute)).erase();
        }
        Target::format(absolute, {store.geometry(), number, membership.roster});
    }
    // No object may go there until a rebuild would ask for it.
    announce(catalog, Targets(store.geometry(), membership), membership.roster.members(),
             membership.roster);
    catalog.transact([&] { catalog.set(membership); });
    return number;
}

TargetNumber find_target(const Membership& membership, const std::string& word) {
    const auto is_member = [&](std::uint64_t number) {
        return number < max_targets && (membership.roster.members() & mask_of(number)) != 0;
    };
    const std::filesystem::path path = resolved(word);
    for (TargetNumber number = 0; number < membership.paths.size(); ++number) {
        if (is_member(number) && membership.paths[number] == path) {
            return number;
        }
    }
    if (const auto number = parse_unsigned(word); number && is_member(*number)) {
        return *number;
    }
    throw Error(fmt::format("'{}' is not a target of this store", word),
                "list them with `wfq-spread targets STORE`");
}

Drained drain_target(Store& store, TargetNumber number, bool allow_loss, const Progress& progress) {
    const FileDescriptor moves = store.locks().own(move_guard);
    begin_drain(store, number, allow_loss);
    const Targets targets(store.catalog());
    if ((targets.active() & targets.online()) == 0) {
        throw Error("no target can take its objects: " + joined(targets.offline(targets.active())));
    }
    Evacuation evacuation(store, targets, number, progress);
    Drained result{evacuation.run(), false, {}};
    if (result.objects.stuck > (allow_loss ? evacuation.unreadable() : 0)) {
        return result;
    }
    wait_for_readers_of_removed(store, number);
    sweep(store);
    const bool erase = result.objects.stuck == 0 && targets[number].is_online();
    result.untidy = finish_drain(store, number, erase);
    result.has_left = true;
    // What was waiting for this target to come back can go now.
    sweep(store);
    return result;
}

}  // namespace wfq::spread
