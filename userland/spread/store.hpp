// SPDX-License-Identifier: MIT
#pragma once

#include "spread/catalog.hpp"
#include "spread/locks.hpp"

namespace wfq::spread {

/// Told, on the caller's thread, how many bytes are done.
using Progress = std::function<void(Bytes)>;

/// What a name that the user gave stands for: one entry, or a folder's worth.
struct Selection {
    /// The name, without the slashes that may have followed a folder's.
    std::string root;
    /// In the order of their names. The root is the first, unless only names below it were put.
    std::vector<Stored> entries;

    [[nodiscard]] bool has_root() const { return entries.front().entry.name == root; }
    [[nodiscard]] bool is_file() const {
        return has_root() && entries.front().entry.kind == EntryKind::file;
    }
};

/// Entries of one moment. Their objects stay on the targets while this lives, even if they are
/// removed or replaced.
struct Held {
    std::vector<Selection> selections;
    FileDescriptor locks;
};

/// The same for what is left of one parcel, which may be nothing.
struct HeldParcel {
    Manifest manifest;
    FileDescriptor lock;
};

struct Listed {
    Stored stored;
    /// Those that hold some of it. Small files share objects.
    std::uint64_t objects = 0;
    std::uint64_t redirected = 0;
};

/// An open store: its catalog and its locks. It touches no target.
class Store {
public:
    /// Upgrades a catalog of an earlier version.
    explicit Store(const std::filesystem::path& path);

    Catalog& catalog() { return catalog_; }
    [[nodiscard]] const Catalog& catalog() const { return catalog_; }
    [[nodiscard]] const Locks& locks() const { return locks_; }
    [[nodiscard]] const Geometry& geometry() const { return catalog_.geometry(); }

    /// These throw if a name stands for nothing.
    [[nodiscard]] std::vector<Selection> select(const std::vector<std::string>& names) const;
    [[nodiscard]] Held hold(const std::vector<std::string>& names) const;
    /// Everything, if there are no names.
    [[nodiscard]] std::vector<Listed> list(const std::vector<std::string>& names = {}) const;

    [[nodiscard]] HeldParcel hold_parcel(ParcelId parcel) const;

private:
    [[nodiscard]] Selection select_one(const std::string& name) const;

    std::filesystem::path path_;
    Locks locks_;
    FileDescriptor catalog_lock_;
    Catalog catalog_;
};

/// The entries of all the selections, each once, in the order of their names.
std::vector<Stored> distinct_entries(const std::vector<Selection>& selections);

}  // namespace wfq::spread
