// SPDX-License-Identifier: MIT
#include "spread/schema.hpp"

#include <fmt/core.h>

namespace wfq::spread::schema {
namespace {

constexpr const char* tables = R"(
CREATE TABLE store (id INTEGER NOT NULL, object_bytes INTEGER NOT NULL,
                    first_targets INTEGER NOT NULL, generation INTEGER NOT NULL);
CREATE TABLE targets (number INTEGER PRIMARY KEY, path TEXT NOT NULL, joined INTEGER NOT NULL,
                      draining INTEGER NOT NULL);
CREATE TABLE parcels (id INTEGER PRIMARY KEY, committed INTEGER NOT NULL, bytes INTEGER NOT NULL,
                      stripe INTEGER NOT NULL, state INTEGER NOT NULL);
CREATE INDEX parcels_by_commit ON parcels (committed);
CREATE INDEX parcels_by_state ON parcels (state);
CREATE TABLE entries (name TEXT PRIMARY KEY, parcel INTEGER NOT NULL, kind INTEGER NOT NULL,
                      start INTEGER NOT NULL, bytes INTEGER NOT NULL, mode INTEGER,
                      accessed INTEGER NOT NULL, modified INTEGER NOT NULL) WITHOUT ROWID;
CREATE INDEX entries_by_parcel ON entries (parcel);
CREATE TABLE objects (parcel INTEGER, number INTEGER, checksum INTEGER NOT NULL,
                      target INTEGER NOT NULL, home INTEGER NOT NULL,
                      PRIMARY KEY (parcel, number)) WITHOUT ROWID;
CREATE INDEX redirected ON objects (parcel) WHERE target <> home;
CREATE VIEW redirects AS SELECT parcel, number, home, target FROM objects WHERE target <> home
    AND home IN (SELECT number FROM targets WHERE joined <> 0 AND NOT draining);
)";

constexpr const char* set_version_1_aside = R"(
DROP VIEW redirects;
DROP INDEX redirected;
ALTER TABLE store RENAME TO old_store;
ALTER TABLE targets RENAME TO old_targets;
ALTER TABLE objects RENAME TO old_objects;
)";

/// A file of version 1 becomes a parcel of one entry, and the numbers of its states still hold.
constexpr const char* copy_version_1 = R"(
INSERT INTO store SELECT id, object_bytes, (SELECT count(*) FROM old_targets), 1 FROM old_store;
INSERT INTO targets SELECT number, path, 1, 0 FROM old_targets;
INSERT INTO parcels SELECT id, committed, bytes, ~(-1 << (SELECT count(*) FROM old_targets)), state
    FROM files;
INSERT INTO entries SELECT name, id, 0, 0, bytes, NULL, 0, 0 FROM files WHERE state = 1;
INSERT INTO objects SELECT file, number, checksum, target, home FROM old_objects;
DROP TABLE old_store;
DROP TABLE old_targets;
DROP TABLE files;
DROP TABLE old_objects;
)";

}  // namespace

void create(Database& database) {
    database.execute_script(fmt::format("{} PRAGMA user_version = {}", tables, version));
}

bool is_outdated(const Database& database) {
    const std::int64_t found = database.number("PRAGMA user_version");
    if (found > version) {
        throw Error(fmt::format("{} has schema version {}, and the latest known is {}",
                                database.file().string(), found, version),
                    "use a newer wfq-spread");
    }
    return found == 1;
}

void upgrade(Database& database) {
    const bool read_only = database.is_read_only();
    if (read_only) {
        database.detach();
    }
    database.transact([&] {
        database.execute_script(set_version_1_aside);
        create(database);
        database.execute_script(copy_version_1);
    });
    if (read_only) {
        // A change to the copy would be reported as made, and then lost.
        database.execute_script("PRAGMA query_only = ON");
    }
}

}  // namespace wfq::spread::schema
