// SPDX-License-Identifier: MIT
#include "spread/catalog.hpp"

#include "spread/schema.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

namespace wfq::spread {
namespace {

using Row = Database::Row;

/// '0' follows '/', so this is a range of the index.
constexpr const char* is_below = "name >= ?1 || '/' AND name < ?1 || '0'";

Bytes bytes_from(Row& row) {
    return {static_cast<std::uint64_t>(row.number())};
}

Stored stored_from(Row& row) {
    Stored stored{
        {row.number(), row.number(), bytes_from(row), static_cast<TargetMask>(row.number())},
        {row.text(), static_cast<EntryKind>(row.number()), bytes_from(row), bytes_from(row)}};
    if (!row.is_at_null()) {
        stored.entry.attributes = {static_cast<std::uint32_t>(row.number()), row.number(),
                                   row.number()};
    }
    return stored;
}

void write_membership(Database& database, const Membership& membership) {
    database.execute("UPDATE store SET generation = ?", {membership.roster.generation});
    for (TargetNumber number = 0; number < membership.paths.size(); ++number) {
        database.execute(
            "REPLACE INTO targets VALUES (?, ?, ?, ?)",
            {number, membership.paths[number].native(), membership.roster.joined[number],
             (membership.draining & mask_of(number)) != 0});
    }
}

}  // namespace

std::filesystem::path Catalog::file_in(const std::filesystem::path& store) {
    return store / "catalog.db";
}

void Catalog::create(const std::filesystem::path& file, const Geometry& geometry,
                     const Membership& membership) {
    Database database(file, Database::Open::create);
    database.transact([&] {
        schema::create(database);
        database.execute("INSERT INTO store VALUES (?, ?, ?, 0)",
                         {geometry.store_id, geometry.object_size.count, geometry.first_targets});
        write_membership(database, membership);
    });
}

bool Catalog::needs_upgrade(const std::filesystem::path& file) {
    const Database database(file, Database::Open::existing);
    return schema::is_outdated(database) && !database.is_read_only();
}

Catalog::Catalog(const std::filesystem::path& file) : database_(file, Database::Open::existing) {
    if (schema::is_outdated(database_)) {
        schema::upgrade(database_);
    }
    database_.query("SELECT id, first_targets, object_bytes FROM store LIMIT 1", {}, [&](Row& row) {
        geometry_ = {row.number(), static_cast<TargetNumber>(row.number()), bytes_from(row)};
    });
    if (!geometry_.is_valid()) {
        throw database_.damaged("its targets or its object size are out of range");
    }
}

void Catalog::check_integrity() const {
    database_.query("PRAGMA integrity_check(1)", {}, [&](Row& row) {
        if (const std::string verdict = row.text(); verdict != "ok") {
            throw database_.damaged(verdict);
        }
    });
}

Membership Catalog::membership() const {
    Membership found;
    database_.query(
        "SELECT number, generation, joined, path, draining FROM store, targets ORDER BY number", {},
        [&](Row& row) {
            const auto number = static_cast<std::size_t>(row.number());
            if (number != found.paths.size() || number >= geometry_.most_targets()) {
                throw database_.damaged("its targets are out of range");
            }
            found.roster.generation = row.number();
            found.roster.joined.push_back(row.number());
            found.paths.emplace_back(row.text());
            found.draining |= row.number() != 0 ? mask_of(number) : 0;
        });
    if (found.active() == 0) {
        throw database_.damaged("it has no target");
    }
    return found;
}

void Catalog::set(const Membership& membership) {
    write_membership(database_, membership);
}

std::int64_t Catalog::next_stamp() const {
    const Duration now = std::chrono::system_clock::now().time_since_epoch();
    return std::max(now.count(), database_.number("SELECT max((SELECT max(id) FROM parcels), "
                                                  "(SELECT max(committed) FROM parcels)) + 1"));
}

void Catalog::set(const Parcel& parcel, ParcelState state) {
    database_.execute("REPLACE INTO parcels VALUES (?, ?, ?, ?, ?)",
                      {parcel.id, parcel.committed, parcel.size.count, parcel.stripe, state});
}

void Catalog::set_state(ParcelId parcel, ParcelState state) {
    database_.execute("UPDATE parcels SET state = ? WHERE id = ?", {state, parcel});
}

void Catalog::forget(ParcelId parcel) {
    database_.execute("DELETE FROM objects WHERE parcel = ?", {parcel});
    database_.execute("DELETE FROM parcels WHERE id = ?", {parcel});
}

std::optional<ParcelState> Catalog::state_of(ParcelId parcel) const {
    std::optional<ParcelState> found;
    database_.query("SELECT state FROM parcels WHERE id = ?", {parcel},
                    [&](Row& row) { found = static_cast<ParcelState>(row.number()); });
    return found;
}

std::vector<ParcelId> Catalog::ids(const char* sql, Database::Values values) const {
    std::vector<ParcelId> found;
    database_.query(sql, values, [&](Row& row) { found.push_back(row.number()); });
    return found;
}

std::vector<ParcelId> Catalog::parcels_in(ParcelState state) const {
    return ids("SELECT id FROM parcels WHERE state = ? ORDER BY committed", {state});
}

std::vector<ParcelId> Catalog::stored_parcels() const {
    return ids("SELECT DISTINCT parcel FROM entries ORDER BY parcel");
}

std::vector<ParcelId> Catalog::parcels_with_redirects() const {
    return ids(
        "SELECT DISTINCT parcel FROM redirects WHERE parcel IN (SELECT parcel FROM entries) "
        "ORDER BY parcel");
}

std::vector<ParcelId> Catalog::parcels_touching(TargetNumber target) const {
    return ids("SELECT DISTINCT parcel FROM objects WHERE ? IN (target, home)", {target});
}

bool Catalog::publish(const Manifest& manifest) {
    bool replaced = false;
    for (const Entry& entry : manifest.entries) {
        replaced |= erase(entry.name);
        if (entry.kind == EntryKind::folder) {
            replaced |= erase_below(entry.name);
        }
    }
    for (const Entry& entry : manifest.entries) {
        const Attributes kept = entry.attributes.value_or(Attributes{});
        database_.execute(
            "REPLACE INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            {entry.name, manifest.parcel.id, entry.kind, entry.offset.count, entry.size.count,
             entry.attributes ? kept.mode : Database::Value(), kept.accessed, kept.modified});
    }
    set(manifest.parcel, ParcelState::clean);
    return replaced;
}

bool Catalog::erase_where(const std::string& condition, Database::Values values) {
    std::vector<ParcelId> owners;
    database_.query("SELECT DISTINCT parcel FROM entries WHERE " + condition, values,
                    [&](Row& row) { owners.push_back(row.number()); });
    if (owners.empty()) {
        return false;
    }
    database_.execute("DELETE FROM entries WHERE " + condition, values);
    for (const ParcelId owner : owners) {
        set_state(owner, ParcelState::stale);
    }
    return true;
}

bool Catalog::erase(const std::string& name) {
    return erase_where("name = ?", {name});
}

bool Catalog::erase_below(const std::string& name) {
    return erase_where(is_below, {name});
}

std::vector<Stored> Catalog::stored_where(const char* condition, Database::Values values) const {
    std::vector<Stored> found;
    database_.query(
        "SELECT id, committed, parcels.bytes, stripe, name, kind, start, entries.bytes, mode, "
        "accessed, modified FROM entries JOIN parcels ON parcel = id WHERE " +
            std::string(condition),
        values, [&](Row& row) { found.push_back(stored_from(row)); });
    // SQLite would walk every name for the sake of an ORDER BY.
    std::ranges::sort(found, [](auto& a, auto& b) { return a.entry.name < b.entry.name; });
    for (const auto& [parcel, entry] : found) {
        if (!parcel.contains(entry) || parcel.stripe == 0 || entry.kind < EntryKind::file ||
            entry.kind > EntryKind::link) {
            throw database_.damaged(fmt::format("it does not account for '{}'", entry.name));
        }
    }
    return found;
}

std::optional<Stored> Catalog::find(const std::string& name) const {
    const std::vector<Stored> found = stored_where("name = ?", {name});
    return found.empty() ? std::nullopt : std::optional(found.front());
}

std::vector<Stored> Catalog::below(const std::string& name) const {
    return stored_where(is_below, {name});
}

std::vector<Stored> Catalog::all() const {
    return stored_where("TRUE", {});
}

std::vector<Stored> Catalog::committed_since(std::int64_t stamp) const {
    return stored_where("committed >= ?", {stamp});
}

Manifest Catalog::manifest(ParcelId parcel) const {
    Manifest found{{.id = parcel}, {}};
    for (Stored& stored : stored_where("parcel = ?", {parcel})) {
        found.parcel = stored.parcel;
        found.entries.push_back(std::move(stored.entry));
    }
    return found;
}

void Catalog::set(std::span<const Object> objects) {
    for (const auto& [parcel, number, checksum, target, home] : objects) {
        database_.execute("REPLACE INTO objects VALUES (?, ?, ?, ?, ?)",
                          {parcel, number, checksum, target, home});
    }
}

void Catalog::keep_only(ParcelId parcel, const ObjectRanges& needed) {
    const auto drop = [&](std::uint64_t first, std::uint64_t end) {
        database_.execute("DELETE FROM objects WHERE parcel = ? AND number >= ? AND number < ?",
                          {parcel, first, end});
    };
    std::uint64_t first = 0;
    for (const ObjectRange& range : needed) {
        drop(first, range.first);
        first = range.end;
    }
    drop(first, INT64_MAX);
}

TargetNumber Catalog::target_number(std::int64_t number, std::int64_t targets) const {
    if (number < 0 || number >= std::min<std::int64_t>(targets, max_targets)) {
        throw database_.damaged("an object lies on no target");
    }
    return number;
}

std::vector<Object> Catalog::objects(ParcelId parcel, std::uint64_t first,
                                     std::size_t limit) const {
    std::vector<Object> found;
    database_.query(
        "SELECT (SELECT count(*) FROM targets), number, checksum, target, home FROM objects "
        "WHERE parcel = ? AND number >= ? ORDER BY number LIMIT ?",
        {parcel, first, limit}, [&](Row& row) {
            const std::int64_t targets = row.number();
            Object& object = found.emplace_back(Object{.parcel = parcel});
            object.number = row.number();
            object.checksum = row.number();
            object.target = target_number(row.number(), targets);
            object.home = target_number(row.number(), max_targets);
        });
    return found;
}

void Catalog::for_each_object(ParcelId parcel,
                              const std::function<bool(const Object&)>& visit) const {
    for (auto some = objects(parcel, 0); !some.empty();
         some = objects(parcel, some.back().number + 1)) {
        if (!std::ranges::all_of(some, visit) || some.size() < batch) {
            return;
        }
    }
}

std::uint64_t Catalog::count_redirected(ParcelId parcel, ObjectRange range) const {
    return database_.number(
        "SELECT count(*) FROM redirects WHERE parcel = ? AND number >= ? AND number < ?",
        {parcel, range.first, range.end});
}

std::vector<std::uint64_t> Catalog::count_by_target(std::optional<ParcelId> parcel) const {
    std::vector<std::uint64_t> counts(max_targets);
    database_.query(
        "SELECT target, count(*) FROM objects WHERE parcel BETWEEN ? AND ? GROUP BY target",
        {parcel.value_or(0), parcel.value_or(INT64_MAX)}, [&](Row& row) {
            const TargetNumber target = target_number(row.number(), max_targets);
            counts[target] = row.number();
        });
    return counts;
}

}  // namespace wfq::spread
