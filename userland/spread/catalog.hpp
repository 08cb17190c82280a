// SPDX-License-Identifier: MIT
#pragma once

#include "spread/layout.hpp"

#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <vector>

namespace SQLite {
class Database;
}

namespace wfq::spread {

/// The numbers are stored.
enum class FileState {
    writing = 0,  ///< A put is at work on it, or died.
    stored = 1,
    removed = 2,           ///< Its objects are still to be deleted.
    awaiting_targets = 3,  ///< Deleted wherever that was possible.
};

struct Listed {
    StoredFile file;
    std::uint64_t objects = 0;
    std::uint64_t redirected = 0;
};

/// The store's SQLite database: names, checksums and the redirect table. For one thread.
class Catalog {
public:
    static constexpr int schema_version = 1;
    /// Objects are read and written this many at a time, so that memory does not grow with a file.
    static constexpr std::size_t batch = 4096;

    explicit Catalog(const std::filesystem::path& file);
    Catalog(const Catalog&) = delete;
    Catalog& operator=(const Catalog&) = delete;
    ~Catalog();

    static std::filesystem::path file_in(const std::filesystem::path& store);
    static void create(const std::filesystem::path& file, const Geometry& geometry,
                       std::span<const std::filesystem::path> targets);

    [[nodiscard]] const Geometry& geometry() const { return geometry_; }
    [[nodiscard]] const std::vector<std::filesystem::path>& targets() const { return targets_; }

    /// Makes all that `change` does one durable step. Every change belongs inside one.
    void transact(const std::function<void()>& change);

    /// The time, or later if that is needed to follow every id and commit so far.
    [[nodiscard]] std::int64_t next_stamp() const;
    /// Adds or overwrites the file's row.
    void set(const StoredFile& file, FileState state);
    void set_state(FileId file, FileState state);
    /// Adds or overwrites the objects' rows.
    void set(std::span<const Object> objects);
    void forget(FileId file);

    [[nodiscard]] std::optional<StoredFile> find(const std::string& name) const;
    [[nodiscard]] std::optional<FileState> state_of(FileId file) const;
    [[nodiscard]] std::vector<FileId> files_in(FileState state) const;
    /// The stored files, by name.
    [[nodiscard]] std::vector<Listed> list() const;
    /// Up to `limit` objects, in order, from number `first` on.
    [[nodiscard]] std::vector<Object> objects(FileId file, std::uint64_t first,
                                              std::size_t limit = batch) const;
    /// In order. No database lock is held during a visit; one that returns false ends the walk.
    void for_each_object(FileId file, const std::function<bool(const Object&)>& visit) const;
    void check_integrity() const;

private:
    void read_settings();
    [[noreturn]] void fail_as_damaged(const std::string& how) const;
    template <typename Visit, typename... Values>
    void query(const char* sql, const Visit& visit_row, const Values&... values) const;
    template <typename... Values>
    void execute(const char* sql, const Values&... values) const;

    std::filesystem::path file_;
    std::unique_ptr<SQLite::Database> database_;
    Geometry geometry_;
    std::vector<std::filesystem::path> targets_;
};

}  // namespace wfq::spread
