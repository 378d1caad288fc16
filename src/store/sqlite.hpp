#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

struct sqlite3;
struct sqlite3_stmt;

namespace haligate::store {

/// The database cannot be opened, read or written. The text names the file and the cause.
class StoreError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A prepared statement, bound and ready to step. It is reset for reuse when this goes.
class Rows {
public:
    explicit Rows(sqlite3_stmt* statement) : statement_(statement) {}
    Rows(Rows&&) noexcept = default;

    /// Moves to the next row; false after the last.
    bool next();

    // Columns count from 0. A text lasts until the next row.
    bool is_null(int column) const;
    std::int64_t integer(int column) const;
    double number(int column) const;
    std::string_view text(int column) const;

    // Parameters count from 1.
    void bind(int parameter, std::string_view text);
    void bind(int parameter, double number);
    void bind(int parameter, std::nullopt_t);
    template <std::integral Integer>
    void bind(int parameter, Integer integer) {
        bind_integer(parameter, static_cast<std::int64_t>(integer));
    }
    template <typename Value>
    void bind(int parameter, const std::optional<Value>& value) {
        value ? bind(parameter, *value) : bind(parameter, std::nullopt);
    }

private:
    void bind_integer(int parameter, std::int64_t integer);
    void check(int status) const;

    struct Reset {
        void operator()(sqlite3_stmt* statement) const;
    };
    std::unique_ptr<sqlite3_stmt, Reset> statement_;
};

/// One connection to a SQLite file in WAL mode, whose commits are durable. For one thread at a time.
class Database {
public:
    /// Creates the file, and its folder, if need be. `migrations[n]` is the SQL that takes the schema from
    /// version n to n + 1; a released one never changes. A file from a newer release is refused, untouched.
    Database(const std::string& path, std::span<const std::string_view> migrations);
    ~Database();
    Database(const Database&) = delete;
    Database& operator=(const Database&) = delete;

    /// Each text is prepared once and kept, so one statement cannot be in use twice at a time.
    template <typename... Values>
    Rows query(std::string_view sql, const Values&... values) {
        Rows rows(prepared(sql));
        [[maybe_unused]] int parameter = 0;
        (rows.bind(++parameter, values), ...);
        return rows;
    }

    /// Runs one statement, and returns how many rows it changed.
    template <typename... Values>
    std::int64_t run(std::string_view sql, const Values&... values) {
        query(sql, values...).next();
        return changes();
    }

    /// Runs statements that take no values.
    void run_script(std::string_view sql);

private:
    sqlite3_stmt* prepared(std::string_view sql);
    std::int64_t changes() const;
    void migrate(std::span<const std::string_view> migrations);

    struct Connection;
    std::unique_ptr<Connection> connection_;
};

/// Takes the write lock at once, and rolls back unless commit() is reached.
class Transaction {
public:
    explicit Transaction(Database& database);
    ~Transaction();
    Transaction(const Transaction&) = delete;
    Transaction& operator=(const Transaction&) = delete;

    void commit();

private:
    Database& database_;
    bool committed_ = false;
};

}  // namespace haligate::store
