// SPDX-License-Identifier: MIT
#include "spread/sweep.hpp"

#include <fmt/core.h>

namespace wfq::spread {
namespace {

/// Brings the targets into line with the catalog. The caller owns sweep_guard.
class Sweep {
public:
    explicit Sweep(Store& store) : store_(store), catalog_(store.catalog()) {}

    Problems run() {
        give_up_dead_puts();
        std::vector<ParcelId> parcels = catalog_.parcels_in(ParcelState::stale);
        const std::vector<ParcelId> awaiting = catalog_.parcels_in(ParcelState::awaiting_targets);
        if (parcels.empty() && awaiting.empty()) {
            return {};
        }
        const Targets targets(catalog_);
        if (targets.online() == targets.members()) {
            parcels.insert(parcels.begin(), awaiting.begin(), awaiting.end());
        }
        Problems first;
        for (const ParcelId parcel : parcels) {
            const Manifest left = catalog_.manifest(parcel);
            Problems problems = left.entries.empty() ? erase(targets, parcel) : trim(targets, left);
            if (first.empty()) {
                first = std::move(problems);
            }
        }
        record();
        return first;
    }

private:
    struct Swept {
        ParcelId parcel = 0;
        std::size_t entries_left = 0;
        bool everywhere = false;
    };

    void give_up_dead_puts() {
        for (const ParcelId parcel : catalog_.parcels_in(ParcelState::writing)) {
            if (const FileDescriptor abandoned = store_.locks().try_own(parcel)) {
                catalog_.transact([&] {
                    if (catalog_.state_of(parcel) == ParcelState::writing) {
                        catalog_.set_state(parcel, ParcelState::stale);
                    }
                });
            }
        }
    }

    Problems erase(const Targets& targets, ParcelId parcel) {
        const TargetMask all = targets.members();
        // No object goes while a rebuild could still take the parcel for a stored one.
        Problems problems =
            targets.on_each(all, [&](const Target& target) { target.remove_manifest(parcel); });
        const bool manifests_gone = problems.empty();
        const auto bury = [&](const Target& target) { target.write_tombstone(parcel); };
        if (!manifests_gone && Targets::all_failed(all, targets.on_each(all, bury))) {
            return problems;
        }
        const FileDescriptor unread = store_.locks().try_own(parcel);
        if (!unread) {
            return problems;
        }
        Problems kept = targets.on_each(all, [&](const Target& target) {
            target.remove_objects(parcel, {});
            if (manifests_gone) {
                target.remove_tombstone(parcel);
            }
        });
        swept_.push_back({parcel, 0, manifests_gone && kept.empty()});
        return manifests_gone ? kept : problems;
    }

    /// A rebuild believes the shortest copy of a manifest, so one target is enough to take it.
    Problems trim(const Targets& targets, const Manifest& left) {
        const TargetMask all = targets.members();
        const ParcelId parcel = left.parcel.id;
        const auto shorten = [&](const Target& target) { target.ensure_manifest(left); };
        Problems problems = targets.on_each(all, shorten);
        const FileDescriptor unread = store_.locks().try_own(parcel);
        if (!unread) {
            return problems;
        }
        const ObjectRanges needed = store_.geometry().objects_of(left);
        catalog_.transact([&] { catalog_.keep_only(parcel, needed); });
        Problems kept = targets.on_each(
            all, [&](const Target& target) { target.remove_objects(parcel, needed); });
        if (!problems.empty()) {
            // A full target has room for the manifest only now.
            problems = targets.on_each(all, shorten);
        }
        if (!Targets::all_failed(all, problems)) {
            swept_.push_back({parcel, left.entries.size(), problems.empty() && kept.empty()});
        }
        return problems.empty() ? kept : problems;
    }

    void record() {
        if (swept_.empty()) {
            return;
        }
        catalog_.transact([&] {
            for (const auto& [parcel, entries_left, everywhere] : swept_) {
                if (catalog_.manifest(parcel).entries.size() != entries_left) {
                    continue;  // It has lost more meanwhile, and so is stale again.
                }
                if (!everywhere) {
                    catalog_.set_state(parcel, ParcelState::awaiting_targets);
                } else if (entries_left > 0) {
                    catalog_.set_state(parcel, ParcelState::clean);
                } else {
                    catalog_.forget(parcel);
                }
            }
        });
    }

    Store& store_;
    Catalog& catalog_;
    std::vector<Swept> swept_;
};

}  // namespace

Problems sweep(Store& store) {
    const FileDescriptor lock = store.locks().own(sweep_guard);
    return Sweep(store).run();
}

void sweep_unless_busy(Store& store) {
    if (const FileDescriptor lock = store.locks().try_own(sweep_guard)) {
        Sweep(store).run();
    }
}

Problems remove(Store& store, const std::vector<std::string>& names, bool recursive) {
    Catalog& catalog = store.catalog();
    if (const Targets targets(catalog); targets.online() == 0) {
        throw Error("no target can be reached: " + joined(targets.offline(targets.members())),
                    "mount the targets");
    }
    catalog.transact([&] {
        for (const Selection& selection : store.select(names)) {
            if (!selection.has_root() && !recursive) {
                throw Error(fmt::format("no file named '{}' is stored, only {} below it",
                                        selection.root, selection.entries.size()),
                            "add --recursive to remove those");
            }
            for (const Stored& stored : selection.entries) {
                catalog.erase(stored.entry.name);
            }
        }
    });
    return sweep(store);
}

}  // namespace wfq::spread
