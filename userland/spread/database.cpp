// SPDX-License-Identifier: MIT
#include "spread/database.hpp"

#include "system/text.hpp"

#include <SQLiteCpp/Backup.h>
#include <SQLiteCpp/SQLiteCpp.h>
#include <fmt/core.h>
#include <sqlite3.h>

namespace wfq::spread {
namespace {

/// Long enough for thousands of ranks to commit one after the other.
constexpr int busy_timeout_ms = 600'000;

std::string rebuild_advice(const std::filesystem::path& file) {
    return fmt::format("wfq-spread rebuild {} TARGET...", shell_word(file.parent_path().string()));
}

}  // namespace

std::int64_t Database::Row::number() {
    return statement_.getColumn(column_++).getInt64();
}

std::string Database::Row::text() {
    return statement_.getColumn(column_++).getString();
}

bool Database::Row::is_at_null() const {
    return statement_.isColumnNull(column_);
}

Database::Database(const std::filesystem::path& file, Open how)
    : file_(std::filesystem::absolute(file)) {
    with_plain_errors([&] {
        const int flags = SQLite::OPEN_READWRITE | (how == Open::create ? SQLite::OPEN_CREATE : 0);
        connection_ = std::make_unique<SQLite::Database>(file_.string(), flags, busy_timeout_ms);
    });
    // The journal's file stays between transactions. An NFS client remembers that a file was
    // missing, and would overlook the journal of a node that died while it committed.
    execute_script(
        "PRAGMA journal_mode = PERSIST; PRAGMA journal_size_limit = 1048576; "
        "PRAGMA synchronous = FULL");
}

Database::~Database() = default;

void Database::with_plain_errors(const std::function<void()>& work) const {
    try {
        work();
    } catch (const SQLite::Exception& error) {
        const int code = error.getErrorCode();
        std::string fix = "check its permissions and its disk's space";
        if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR) {
            fix = rebuild_advice(file_);
        } else if (code == SQLITE_BUSY) {
            fix = "look on every node for a command that is stopped, and resume or end it";
        }
        throw Error(fmt::format("cannot use {}: {}", file_.string(), error.what()), fix);
    }
}

void Database::query(const std::string& sql, Values values,
                     const std::function<void(Row&)>& visit) const {
    with_plain_errors([&] {
        std::unique_ptr<SQLite::Statement>& kept = prepared_[sql];
        if (!kept) {
            kept = std::make_unique<SQLite::Statement>(*connection_, sql);
        }
        // A statement that is left half run would keep the file locked.
        const auto reset = [](SQLite::Statement* used) { used->tryReset(); };
        const std::unique_ptr<SQLite::Statement, decltype(reset)> statement(kept.get());
        int position = 0;
        for (const Value& value : values) {
            ++position;
            if (const auto* whole = std::get_if<std::int64_t>(&value.content_)) {
                statement->bind(position, *whole);
            } else if (const auto* text = std::get_if<const std::string*>(&value.content_)) {
                statement->bind(position, **text);
            } else {
                statement->bind(position);
            }
        }
        while (statement->executeStep()) {
            Row row(*statement);
            visit(row);
        }
    });
}

std::int64_t Database::number(const std::string& sql, Values values) const {
    std::int64_t found = 0;
    query(sql, values, [&](Row& row) { found = row.number(); });
    return found;
}

void Database::execute(const std::string& sql, Values values) {
    query(sql, values, [](Row&) {});
}

void Database::execute_script(const std::string& statements) {
    with_plain_errors([&] { connection_->exec(statements); });
}

void Database::within(const char* begin, const std::function<void()>& work) const {
    with_plain_errors([&] { connection_->exec(begin); });
    try {
        work();
        with_plain_errors([&] { connection_->exec("COMMIT"); });
    } catch (...) {
        connection_->tryExec("ROLLBACK");
        throw;
    }
}

void Database::transact(const std::function<void()>& change) {
    within("BEGIN IMMEDIATE", change);
}

void Database::snapshot(const std::function<void()>& look) const {
    if (sqlite3_get_autocommit(connection_->getHandle()) == 0) {
        look();
    } else {
        within("BEGIN", look);
    }
}

bool Database::is_read_only() const {
    return sqlite3_db_readonly(connection_->getHandle(), "main") == 1;
}

void Database::detach() {
    with_plain_errors([&] {
        auto copy = std::make_unique<SQLite::Database>(":memory:", SQLite::OPEN_READWRITE);
        SQLite::Backup(*copy, *connection_).executeStep();
        prepared_.clear();
        connection_ = std::move(copy);
    });
}

Error Database::damaged(const std::string& how) const {
    return Error(fmt::format("{} is damaged: {}", file_.string(), how), rebuild_advice(file_));
}

}  // namespace wfq::spread
