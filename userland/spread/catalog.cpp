// SPDX-License-Identifier: MIT
#include "spread/catalog.hpp"

#include "system/error.hpp"
#include "system/text.hpp"

#include <SQLiteCpp/SQLiteCpp.h>
#include <fmt/core.h>
#include <sqlite3.h>

#include <algorithm>
#include <chrono>

namespace wfq::spread {
namespace {

constexpr int busy_timeout_ms = 120'000;

constexpr const char* schema = R"(
CREATE TABLE store (id INTEGER NOT NULL, object_bytes INTEGER NOT NULL);
CREATE TABLE targets (number INTEGER PRIMARY KEY, path TEXT NOT NULL);
CREATE TABLE files (id INTEGER PRIMARY KEY, committed INTEGER NOT NULL, bytes INTEGER NOT NULL,
                    name TEXT NOT NULL, state INTEGER NOT NULL);
CREATE UNIQUE INDEX stored_names ON files (name) WHERE state = 1;
CREATE TABLE objects (file INTEGER, number INTEGER, checksum INTEGER NOT NULL,
                      target INTEGER NOT NULL, home INTEGER NOT NULL,
                      PRIMARY KEY (file, number)) WITHOUT ROWID;
CREATE INDEX redirected ON objects (file) WHERE target <> home;
CREATE VIEW redirects AS SELECT file, number, home, target FROM objects WHERE target <> home;
)";

using Row = SQLite::Statement;

std::int64_t number_at(const Row& row, int column) {
    return row.getColumn(column).getInt64();
}

StoredFile file_at(const Row& row) {
    return {number_at(row, 0), number_at(row, 1),
            Bytes{static_cast<std::uint64_t>(number_at(row, 2))}, row.getColumn(3).getString()};
}

template <typename Value>
void bind_value(Row& statement, int position, const Value& value) {
    if constexpr (std::is_same_v<Value, std::string>) {
        statement.bind(position, value);
    } else {
        statement.bind(position, static_cast<std::int64_t>(value));
    }
}

template <typename... Values>
void bind_values([[maybe_unused]] Row& statement, const Values&... values) {
    [[maybe_unused]] int position = 0;
    (bind_value(statement, ++position, values), ...);
}

std::string rebuild_advice(const std::filesystem::path& file) {
    return fmt::format("wfqctl spread rebuild {} TARGET...",
                       shell_word(file.parent_path().string()));
}

template <typename Work>
void with_plain_errors(const std::filesystem::path& file, const Work& work) {
    try {
        work();
    } catch (const SQLite::Exception& error) {
        const int code = error.getErrorCode();
        const bool damaged =
            code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR;
        throw Error(fmt::format("cannot use {}: {}", file.string(), error.what()),
                    damaged ? rebuild_advice(file) : "check its permissions and its disk's space");
    }
}

}  // namespace

template <typename Visit, typename... Values>
void Catalog::query(const char* sql, const Visit& visit_row, const Values&... values) const {
    with_plain_errors(file_, [&] {
        Row row(*database_, sql);
        bind_values(row, values...);
        while (row.executeStep()) {
            visit_row(row);
        }
    });
}

template <typename... Values>
void Catalog::execute(const char* sql, const Values&... values) const {
    const auto ignore = [](const Row&) {};
    query(sql, ignore, values...);
}

std::filesystem::path Catalog::file_in(const std::filesystem::path& store) {
    return store / "catalog.db";
}

void Catalog::create(const std::filesystem::path& file, const Geometry& geometry,
                     std::span<const std::filesystem::path> targets) {
    with_plain_errors(file, [&] {
        SQLite::Database database(file.string(), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE);
        SQLite::Transaction transaction(database);
        database.exec(schema);
        database.exec(fmt::format("PRAGMA user_version = {}; INSERT INTO store VALUES ({}, {})",
                                  schema_version, geometry.store_id, geometry.object_size.count));
        for (std::size_t number = 0; number < targets.size(); ++number) {
            Row insert(database, "INSERT INTO targets VALUES (?, ?)");
            bind_values(insert, number, targets[number].string());
            insert.exec();
        }
        transaction.commit();
    });
}

Catalog::Catalog(const std::filesystem::path& file) : file_(std::filesystem::absolute(file)) {
    with_plain_errors(file_, [&] {
        database_ = std::make_unique<SQLite::Database>(file_.string(), SQLite::OPEN_READWRITE,
                                                       busy_timeout_ms);
    });
    // FULL would leave the journal's deletion, which is the commit, unsynced.
    execute("PRAGMA synchronous = EXTRA");
    read_settings();
}

Catalog::~Catalog() = default;

void Catalog::fail_as_damaged(const std::string& how) const {
    throw Error(fmt::format("{} is damaged: {}", file_.string(), how), rebuild_advice(file_));
}

void Catalog::read_settings() {
    std::int64_t version = 0;
    query("PRAGMA user_version", [&](const Row& row) { version = number_at(row, 0); });
    if (version > schema_version) {
        throw Error(fmt::format("{} has schema version {}, and this wfqctl knows only {}",
                                file_.string(), version, schema_version),
                    "use a newer wfqctl");
    }
    query("SELECT id, object_bytes FROM store LIMIT 1", [&](const Row& row) {
        geometry_.store_id = number_at(row, 0);
        geometry_.object_size.count = number_at(row, 1);
    });
    query(
        "SELECT path FROM targets ORDER BY number LIMIT ?",
        [&](const Row& row) { targets_.emplace_back(row.getColumn(0).getString()); },
        max_targets + 1);
    geometry_.targets = targets_.size();
    if (!geometry_.is_valid()) {
        fail_as_damaged("its targets or its object size are out of range");
    }
}

void Catalog::transact(const std::function<void()>& change) {
    execute("BEGIN IMMEDIATE");
    try {
        change();
        execute("COMMIT");
    } catch (...) {
        database_->tryExec("ROLLBACK");
        throw;
    }
}

std::int64_t Catalog::next_stamp() const {
    std::int64_t stamp = Duration(std::chrono::system_clock::now().time_since_epoch()).count();
    query("SELECT max(max(id), max(committed)) + 1 FROM files",
          [&](const Row& row) { stamp = std::max(stamp, number_at(row, 0)); });
    return stamp;
}

void Catalog::set(const StoredFile& file, FileState state) {
    execute("REPLACE INTO files VALUES (?, ?, ?, ?, ?)", file.id, file.committed, file.size.count,
            file.name, state);
}

void Catalog::set_state(FileId file, FileState state) {
    execute("UPDATE files SET state = ? WHERE id = ?", state, file);
}

void Catalog::set(std::span<const Object> objects) {
    with_plain_errors(file_, [&] {
        Row insert(*database_, "REPLACE INTO objects VALUES (?, ?, ?, ?, ?)");
        for (const Object& object : objects) {
            bind_values(insert, object.file, object.number, object.checksum, object.target,
                        geometry_.home(object.file, object.number));
            insert.exec();
            insert.reset();
        }
    });
}

void Catalog::forget(FileId file) {
    execute("DELETE FROM objects WHERE file = ?", file);
    execute("DELETE FROM files WHERE id = ?", file);
}

std::optional<StoredFile> Catalog::find(const std::string& name) const {
    std::optional<StoredFile> found;
    query(
        "SELECT id, committed, bytes, name FROM files WHERE state = 1 AND name = ?",
        [&](const Row& row) { found = file_at(row); }, name);
    return found;
}

std::optional<FileState> Catalog::state_of(FileId file) const {
    std::optional<FileState> found;
    query(
        "SELECT state FROM files WHERE id = ?",
        [&](const Row& row) { found = static_cast<FileState>(number_at(row, 0)); }, file);
    return found;
}

std::vector<FileId> Catalog::files_in(FileState state) const {
    std::vector<FileId> found;
    query(
        "SELECT id FROM files WHERE state = ? ORDER BY id",
        [&](const Row& row) { found.push_back(number_at(row, 0)); }, state);
    return found;
}

std::vector<Listed> Catalog::list() const {
    std::vector<Listed> found;
    query(
        "SELECT id, committed, bytes, name, (SELECT count(*) FROM redirects WHERE file = id) "
        "FROM files WHERE state = 1 ORDER BY name",
        [&](const Row& row) {
            const StoredFile file = file_at(row);
            found.push_back(
                {file, geometry_.objects_in(file), static_cast<std::uint64_t>(number_at(row, 4))});
        });
    return found;
}

std::vector<Object> Catalog::objects(FileId file, std::uint64_t first, std::size_t limit) const {
    std::vector<Object> found;
    query(
        "SELECT number, checksum, target FROM objects WHERE file = ? AND number >= ? "
        "ORDER BY number LIMIT ?",
        [&](const Row& row) {
            Object& object = found.emplace_back(Object{.file = file});
            object.number = number_at(row, 0);
            object.checksum = number_at(row, 1);
            object.target = number_at(row, 2);
            if (object.target >= geometry_.targets) {
                fail_as_damaged("an object lies on no target");
            }
        },
        file, first, limit);
    return found;
}

void Catalog::for_each_object(FileId file, const std::function<bool(const Object&)>& visit) const {
    for (auto some = objects(file, 0); !some.empty();
         some = objects(file, some.back().number + 1)) {
        if (!std::ranges::all_of(some, visit)) {
            return;
        }
    }
}

void Catalog::check_integrity() const {
    query("PRAGMA integrity_check(1)", [&](const Row& row) {
        if (const std::string verdict = row.getColumn(0).getString(); verdict != "ok") {
            fail_as_damaged(verdict);
        }
    });
}

}  // namespace wfq::spread
