// SPDX-License-Identifier: MIT
#include "spread/verify.hpp"

#include "spread/reader.hpp"

#include <algorithm>
#include <map>

namespace wfq::spread {
namespace {

void check_objects(const Catalog& catalog, const std::vector<Stored>& entries,
                   const Progress& progress, Verdict& verdict) {
    std::map<std::pair<std::size_t, std::optional<TargetNumber>>, Damage> by_entry_and_target;
    read_entries(catalog, entries, [&](const Piece& piece) {
        if (!piece.failure.empty()) {
            const Damage first{entries[piece.entry].entry.name, 0, piece.failure};
            ++by_entry_and_target.try_emplace({piece.entry, piece.target}, first)
                  .first->second.objects;
        }
        verdict.bytes += Bytes{piece.bytes.size()};
        if (progress) {
            progress(verdict.bytes);
        }
    });
    for (const auto& [key, damage] : by_entry_and_target) {
        verdict.damage.push_back(damage);
    }
}

/// The entries are all of one parcel.
void check_manifests(const Catalog& catalog, std::vector<Stored> unlisted, Verdict& verdict) {
    const Targets targets(catalog);
    const ParcelId parcel = unlisted.front().parcel.id;
    for (const Target& target : targets.in(targets.online())) {
        const auto copy = unlisted.empty() ? std::nullopt : target.find_manifest(parcel);
        if (!copy) {
            continue;
        }
        const Manifest& manifest = *copy;
        std::erase_if(unlisted, [&](const Stored& stored) {
            const auto found =
                std::ranges::lower_bound(manifest.entries, stored.entry.name, {}, &Entry::name);
            return manifest.parcel == stored.parcel && found != manifest.entries.end() &&
                   *found == stored.entry;
        });
    }
    for (const Stored& stored : unlisted) {
        // An entry that was removed meanwhile has rightly left the manifests.
        if (const auto now = catalog.find(stored.entry.name); now && now->parcel.id == parcel) {
            verdict.damage.push_back(
                {stored.entry.name, 0, "no target has its manifest, so a rebuild would lose it"});
        }
    }
}

void check_parcel(const Catalog& catalog, const std::vector<Stored>& entries,
                  const Progress& progress, Verdict& verdict) {
    if (entries.empty()) {
        return;
    }
    check_objects(catalog, entries, progress, verdict);
    check_manifests(catalog, entries, verdict);
    verdict.files += std::ranges::count_if(
        entries, [](const Stored& stored) { return stored.entry.kind != EntryKind::folder; });
}

}  // namespace

Verdict verify(const Store& store, const std::vector<std::string>& names,
               const Progress& progress) {
    const Catalog& catalog = store.catalog();
    catalog.check_integrity();
    Verdict verdict;
    if (names.empty()) {
        // One parcel is held at a time, so that a long check keeps little space from being freed.
        for (const ParcelId parcel : catalog.stored_parcels()) {
            const HeldParcel held = store.hold_parcel(parcel);
            std::vector<Stored> entries;
            for (const Entry& entry : held.manifest.entries) {
                entries.push_back({held.manifest.parcel, entry});
            }
            check_parcel(catalog, entries, progress, verdict);
        }
    } else {
        const Held held = store.hold(names);
        std::map<ParcelId, std::vector<Stored>> by_parcel;
        for (const Stored& stored : distinct_entries(held.selections)) {
            by_parcel[stored.parcel.id].push_back(stored);
        }
        for (const auto& [parcel, entries] : by_parcel) {
            check_parcel(catalog, entries, progress, verdict);
        }
    }
    std::ranges::stable_sort(verdict.damage, {}, &Damage::name);
    const Targets targets(catalog);
    verdict.offline = targets.offline(targets.members());
    return verdict;
}

}  // namespace wfq::spread
