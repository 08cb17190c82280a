// SPDX-License-Identifier: MIT
#include "spread/put.hpp"

#include "spread/names.hpp"
#include "spread/records.hpp"
#include "spread/sweep.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace wfq::spread {
namespace {

void refuse_replacing_folders(const Catalog& catalog, const std::vector<Entry>& entries) {
    std::set<std::string_view> folders;
    for (const Entry& entry : entries) {
        if (entry.kind == EntryKind::folder) {
            folders.insert(entry.name);
        } else if (!folders.contains(
                       std::string_view(entry.name).substr(0, entry.name.rfind('/')))) {
            const auto old = catalog.find(entry.name);
            if (old && old->entry.kind == EntryKind::folder) {
                throw Error(fmt::format("'{}' is a stored folder, which a file does not replace",
                                        entry.name),
                            "put the file into it with --into, or remove the folder first");
            }
        }
    }
}

/// Whether it matters which of the two was put first. `entries` are in the order of their names.
bool overlaps(const std::vector<Entry>& entries, const Entry& other) {
    const auto has = [&](const std::string& name) {
        return std::ranges::binary_search(entries, name, {}, &Entry::name);
    };
    const std::string prefix = other.name + '/';
    const auto below = std::ranges::lower_bound(entries, prefix, {}, &Entry::name);
    return has(other.name) || std::ranges::any_of(names_above(other.name), has) ||
           (below != entries.end() && below->name.starts_with(prefix));
}

/// A put, from its row in the catalog to its commit. Until then the parcel is garbage to everyone
/// as soon as `writing_` is let go, which is all that a kill needs to do.
class Upload {
public:
    Upload(Store& store, Input& input) : store_(store), catalog_(store.catalog()), input_(input) {}

    PutResult run(const PutOptions& options) {
        const Targets targets(store_.geometry(), begin());
        Striper striper(catalog_, targets, parcel(), options);
        stream(striper);
        while (const auto suspect = striper.take_suspect()) {
            evacuate(targets[*suspect], striper);
        }
        manifest_.entries = input_.entries();
        std::ranges::sort(manifest_.entries, {}, &Entry::name);
        PutResult result{.manifest = {}, .objects_on_target = {}, .avoided = striper.avoided()};
        while (!try_commit(targets, striper.unrecorded(), result)) {
        }
        result.manifest = std::move(manifest_);
        writing_.reset();
        return result;
    }

    /// A sweep may have given the parcel up and forgotten it while this was still writing.
    void abandon() {
        if (const FileDescriptor lock = std::move(writing_)) {
            catalog_.transact([&] { catalog_.set(parcel(), ParcelState::stale); });
        }
    }

    [[nodiscard]] bool has_replaced() const { return has_replaced_; }

private:
    Parcel& parcel() { return manifest_.parcel; }

    /// The targets are chosen in the same step that announces the put. So a drain either sees the
    /// put and waits for it, or is seen by it.
    Membership begin() {
        Membership membership;
        catalog_.transact([&] {
            refuse_replacing_folders(catalog_, input_.entries());
            membership = catalog_.membership();
            parcel() = {.id = catalog_.next_stamp(), .stripe = membership.active()};
            writing_ = store_.locks().share(parcel().id);
            catalog_.set(parcel(), ParcelState::writing);
        });
        return membership;
    }

    void stream(Striper& striper) {
        for (std::uint64_t number = 0;; ++number) {
            const std::span<char> room = striper.buffer();
            const std::size_t length = input_.read(room);
            if (length > 0) {
                striper.write(number, length);
                parcel().size += Bytes{length};
            }
            if (length < room.size()) {
                striper.drain();
                return;
            }
        }
    }

    /// A target that has begun to fail cannot be trusted with what it accepted earlier.
    void evacuate(const Target& target, Striper& striper) {
        striper.record();
        catalog_.for_each_object(parcel().id, [&](const Object& object) {
            if (object.target == target.number()) {
                const std::size_t length = store_.geometry().length_of(parcel(), object.number);
                recover(target, object, striper.buffer().first(length));
                striper.write(object.number, length);
            }
            return true;
        });
        striper.drain();
    }

    void recover(const Target& target, const Object& object, std::span<char> content) const {
        const Bytes offset{object.number * store_.geometry().object_size.count};
        if (input_.read_again(offset, content) &&
            checksum_of(object.parcel, object.number, {content.data(), content.size()}) ==
                object.checksum) {
            return;
        }
        try {
            target.read(object, content);
        } catch (const Error& error) {
            throw Error(fmt::format("{} failed and lost data that cannot be read again from the "
                                    "input: {}",
                                    target.label(), error.what()),
                        "put the file again; nothing was stored");
        }
    }

    /// Objects, then manifests, then the catalog: whatever names an entry finds all of it.
    ///
    /// Puts write their manifests side by side, under no lock. A rebuild orders them by their
    /// stamps, so one that a put of the same names has overtaken must try again with a later stamp.
    bool try_commit(const Targets& targets, std::span<const Object> unrecorded, PutResult& result) {
        parcel().committed = catalog_.next_stamp();
        const std::string encoded = encode(manifest_);
        const Problems refused = targets.on_each(targets.active(), [&](const Target& target) {
            target.write_manifest(parcel().id, encoded);
        });
        if (Targets::all_failed(targets.active(), refused)) {
            throw no_target_can_take(refused);
        }
        bool overtaken = false;
        catalog_.transact([&] {
            if (catalog_.state_of(parcel().id) != ParcelState::writing) {
                throw Error("this put lost its lock, and another command took it for dead",
                            "check this node's link to the file server; nothing was stored");
            }
            overtaken = std::ranges::any_of(
                catalog_.committed_since(parcel().committed),
                [&](const Stored& other) { return overlaps(manifest_.entries, other.entry); });
            if (!overtaken) {
                refuse_replacing_folders(catalog_, input_.entries());
                catalog_.set(unrecorded);
                has_replaced_ = catalog_.publish(manifest_);
                tally(targets, result);
            }
        });
        return !overtaken;
    }

    void tally(const Targets& targets, PutResult& result) {
        const ObjectRange all = store_.geometry().objects_of(Entry{.size = parcel().size});
        result.objects = all.count();
        result.redirected = catalog_.count_redirected(parcel().id, all);
        result.objects_on_target = catalog_.count_by_target(parcel().id);
        result.objects_on_target.resize(targets.size());
    }

    Store& store_;
    Catalog& catalog_;
    Input& input_;
    Manifest manifest_;
    FileDescriptor writing_;
    bool has_replaced_ = false;
};

/// A put has succeeded or failed by now, whatever `clean_up` does; the next sweep tries again.
void quietly(const std::function<void()>& clean_up) {
    try {
        clean_up();
    } catch (const std::exception&) {
        return;
    }
}

}  // namespace

PutResult put(Store& store, Input& input, const PutOptions& options) {
    const FileDescriptor busy = store.locks().share(transfer_guard);
    sweep_unless_busy(store);
    Upload upload(store, input);
    try {
        PutResult result = upload.run(options);
        if (upload.has_replaced()) {
            quietly([&] { sweep(store); });
        }
        return result;
    } catch (const std::exception&) {
        quietly([&] { upload.abandon(); });
        quietly([&] { sweep(store); });
        throw;
    }
}

}  // namespace wfq::spread
