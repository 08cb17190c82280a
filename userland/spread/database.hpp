// SPDX-License-Identifier: MIT
#pragma once

#include "system/error.hpp"

#include <cstdint>
#include <filesystem>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <variant>

namespace SQLite {
class Database;
class Statement;
}  // namespace SQLite

namespace wfq::spread {

/// The catalog's connection to SQLite, whose failures it turns into Errors. For one thread.
class Database {
public:
    /// What is bound to a question mark. Text is not copied.
    class Value {
    public:
        Value() = default;
        Value(const std::string& text) : content_(&text) {}
        template <typename Number>
        Value(Number number) requires std::is_integral_v<Number> || std::is_enum_v<Number>
            : content_(static_cast<std::int64_t>(number)) {}

    private:
        friend Database;
        std::variant<std::monostate, std::int64_t, const std::string*> content_;
    };
    using Values = std::initializer_list<Value>;

    /// Gives the columns of one result from left to right.
    class Row {
    public:
        explicit Row(SQLite::Statement& statement) : statement_(statement) {}

        std::int64_t number();
        std::string text();
        [[nodiscard]] bool is_at_null() const;

    private:
        SQLite::Statement& statement_;
        int column_ = 0;
    };

    enum class Open { existing, create };

    Database(const std::filesystem::path& file, Open how);
    Database(const Database&) = delete;
    Database& operator=(const Database&) = delete;
    ~Database();

    /// `visit` must not run the same `sql`, since its prepared statement is kept and reused.
    void query(const std::string& sql, Values values, const std::function<void(Row&)>& visit) const;
    /// The first column of the last result, or 0.
    [[nodiscard]] std::int64_t number(const std::string& sql, Values values = {}) const;
    void execute(const std::string& sql, Values values = {});
    void execute_script(const std::string& statements);

    /// Makes all that `change` does one durable step.
    void transact(const std::function<void()>& change);
    /// Shows all the queries of `look` one state, and takes the file's lock only once for them.
    void snapshot(const std::function<void()>& look) const;

    [[nodiscard]] bool is_read_only() const;
    /// Goes on with a copy in memory, and leaves the file alone.
    void detach();
    [[nodiscard]] Error damaged(const std::string& how) const;
    [[nodiscard]] const std::filesystem::path& file() const { return file_; }

private:
    void with_plain_errors(const std::function<void()>& work) const;
    void within(const char* begin, const std::function<void()>& work) const;

    std::filesystem::path file_;
    std::unique_ptr<SQLite::Database> connection_;
    mutable std::map<std::string, std::unique_ptr<SQLite::Statement>> prepared_;
};

}  // namespace wfq::spread
