// SPDX-License-Identifier: MIT
#pragma once

#include "spread/database.hpp"
#include "spread/layout.hpp"

#include <span>

namespace wfq::spread {

/// How far the targets agree with the catalog about a parcel. The numbers are stored.
enum class ParcelState {
    writing = 0,           ///< A put is at work on it, or died.
    clean = 1,             ///< The targets hold what its entries need, and no more.
    stale = 2,             ///< It has lost some entries or all, and the targets still hold them.
    awaiting_targets = 3,  ///< It is still stale on a target that could not be reached.
};

/// Who the targets are, and where.
struct Membership {
    Roster roster;
    /// One for each number of the roster. It is empty where a rebuild was not given the target.
    std::vector<std::filesystem::path> paths;
    TargetMask draining = 0;

    /// The targets that take new objects.
    [[nodiscard]] TargetMask active() const { return roster.members() & ~draining; }
};

/// The store's database: names, checksums and the redirect table. For one thread.
class Catalog {
public:
    /// Objects are read and written this many at a time, so that memory does not grow with a file.
    static constexpr std::size_t batch = 4096;

    /// Upgrades the file if it is outdated, for which the caller must own catalog_guard.
    explicit Catalog(const std::filesystem::path& file);

    static std::filesystem::path file_in(const std::filesystem::path& store);
    static void create(const std::filesystem::path& file, const Geometry& geometry,
                       const Membership& membership);
    /// Whether opening the file would rewrite it.
    static bool needs_upgrade(const std::filesystem::path& file);

    /// Every change belongs inside one of these.
    void transact(const std::function<void()>& change) { database_.transact(change); }
    void snapshot(const std::function<void()>& look) const { database_.snapshot(look); }
    void check_integrity() const;

    [[nodiscard]] const Geometry& geometry() const { return geometry_; }
    [[nodiscard]] Membership membership() const;
    void set(const Membership& membership);

    /// The time, or later if that is needed to follow every id and commit so far. That keeps the
    /// order right between nodes whose clocks differ.
    [[nodiscard]] std::int64_t next_stamp() const;
    /// Adds or overwrites the parcel's row.
    void set(const Parcel& parcel, ParcelState state);
    void set_state(ParcelId parcel, ParcelState state);
    void forget(ParcelId parcel);
    [[nodiscard]] std::optional<ParcelState> state_of(ParcelId parcel) const;
    [[nodiscard]] std::vector<ParcelId> parcels_in(ParcelState state) const;
    /// Those that have an entry.
    [[nodiscard]] std::vector<ParcelId> stored_parcels() const;
    [[nodiscard]] std::vector<ParcelId> parcels_with_redirects() const;
    /// Those with an object that lies on the target, or is at home there.
    [[nodiscard]] std::vector<ParcelId> parcels_touching(TargetNumber target) const;

    /// Stores the entries in place of those with the same names and of all below its folders.
    /// Returns whether any was replaced.
    bool publish(const Manifest& manifest);
    /// These make the parcels stale, and return whether there was an entry to erase.
    bool erase(const std::string& name);
    bool erase_below(const std::string& name);
    [[nodiscard]] std::optional<Stored> find(const std::string& name) const;
    /// Both lists are in the order of the names.
    [[nodiscard]] std::vector<Stored> below(const std::string& name) const;
    [[nodiscard]] std::vector<Stored> all() const;
    [[nodiscard]] std::vector<Stored> committed_since(std::int64_t stamp) const;
    /// It has no entries if the parcel is unknown.
    [[nodiscard]] Manifest manifest(ParcelId parcel) const;

    /// Adds or overwrites the objects' rows.
    void set(std::span<const Object> objects);
    void keep_only(ParcelId parcel, const ObjectRanges& needed);
    /// Up to `limit` objects, in order, from number `first` on.
    [[nodiscard]] std::vector<Object> objects(ParcelId parcel, std::uint64_t first,
                                              std::size_t limit = batch) const;
    /// In order. No database lock is held during a visit; one that returns false ends the walk.
    void for_each_object(ParcelId parcel, const std::function<bool(const Object&)>& visit) const;
    /// Leaves out objects whose home is drained, since they have nowhere better to be.
    [[nodiscard]] std::uint64_t count_redirected(ParcelId parcel, ObjectRange range) const;
    /// For each target's number, how many objects lie there: of one parcel, or of all.
    [[nodiscard]] std::vector<std::uint64_t> count_by_target(std::optional<ParcelId> parcel) const;

private:
    [[nodiscard]] std::vector<ParcelId> ids(const char* sql, Database::Values values = {}) const;
    [[nodiscard]] std::vector<Stored> stored_where(const char* condition,
                                                   Database::Values values) const;
    bool erase_where(const std::string& condition, Database::Values values);
    [[nodiscard]] TargetNumber target_number(std::int64_t number, std::int64_t targets) const;

    Database database_;
    Geometry geometry_;
};

}  // namespace wfq::spread
