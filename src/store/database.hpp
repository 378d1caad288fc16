#pragma once

#include <array>
#include <concepts>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "haligate/base/time.hpp"

namespace haligate::store {

/// The database cannot be opened, read or written. The text names it and the cause, but never a password.
class StoreError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// PostgreSQL cannot be reached, or the connection was lost. A commit that throws this may have happened.
class Unreachable : public StoreError {
public:
    using StoreError::StoreError;
};

/// A newer release wrote the store, which has been left as it was.
class NewerFormat : public StoreError {
public:
    NewerFormat(std::string_view store, std::size_t found, std::size_t newest_known);
};

/// How a connection is to be used.
struct Access {
    /// How long PostgreSQL may take over one statement.
    Duration patience = std::chrono::seconds(10);
    /// If not, only Database::connect() makes a connection to PostgreSQL.
    bool reconnects = true;
    /// If not, the store is neither made nor brought up to date.
    bool migrates = true;
    /// If so, SQLite reads a file that has been cut short, as far as it goes.
    bool salvages = false;
    /// The size of SQLite's page cache.
    int cache_kib = 2000;
};

/// For imports and backups, which no caller waits for.
inline constexpr Duration long_patience = std::chrono::minutes(10);

/// Bytes for a BLOB or BYTEA column. PostgreSQL holds only UTF-8 without NUL in a text.
struct Blob {
    std::string_view bytes;
};

using Value = std::variant<std::monostate, std::int64_t, double, std::string_view, Blob>;

/// A statement's result, as an engine gives it.
class Cursor {
public:
    virtual bool next() = 0;
    virtual int columns() const = 0;
    virtual Value value(int column) const = 0;
    virtual bool is_null(int column) const = 0;
    virtual std::int64_t integer(int column) const = 0;
    virtual double number(int column) const = 0;
    virtual std::string_view text(int column) const = 0;

    /// An engine may keep the cursor for its statement's next use.
    struct Release {
        void operator()(Cursor* cursor) const { cursor->release(); }
    };

protected:
    ~Cursor() = default;

private:
    virtual void release() = 0;
};

class Rows {
public:
    explicit Rows(Cursor* cursor) : cursor_(cursor) {}

    /// Moves to the next row; false after the last.
    bool next() { return cursor_->next(); }

    // Columns count from 0. A null reads as 0 or as no text. A text, or a blob's bytes, last until the next
    // row.
    int columns() const { return cursor_->columns(); }
    Value value(int column) const { return cursor_->value(column); }
    bool is_null(int column) const { return cursor_->is_null(column); }
    std::int64_t integer(int column) const { return cursor_->integer(column); }
    double number(int column) const { return cursor_->number(column); }
    std::string_view text(int column) const { return cursor_->text(column); }

private:
    std::unique_ptr<Cursor, Cursor::Release> cursor_;
};

/// What each engine provides. Database says what the members do.
class Connection {
public:
    using Values = std::span<const Value>;

    virtual ~Connection() = default;

    virtual Rows query(std::string_view sql, Values values) = 0;
    virtual Rows stream(std::string_view sql, Values values) = 0;
    virtual std::int64_t run(std::string_view sql, Values values) = 0;
    virtual void defer(std::string_view sql, Values values) = 0;
    virtual void run_script(std::string_view sql) = 0;

    enum class Purpose { read, write, write_alone };
    virtual void begin(Purpose purpose) = 0;
    virtual void commit() = 0;
    virtual void roll_back() noexcept = 0;

    virtual std::uint64_t connect() { return 1; }
    virtual std::vector<std::string> notifications(Duration /*wait*/, int /*wake_fd*/) { return {}; }
};

/// One connection to one store, in SQLite or PostgreSQL, for one thread at a time. Home::open() gives it.
/// Commits are durable. Parameters are written ? or ?N, and PostgreSQL infers their types from the statement.
class Database {
public:
    Database(std::unique_ptr<Connection> connection, bool is_postgresql)
        : connection_(std::move(connection)), is_postgresql_(is_postgresql) {}

    bool is_postgresql() const { return is_postgresql_; }
    /// For the few statements that cannot be written once for both.
    std::string_view pick(std::string_view sqlite, std::string_view postgresql) const {
        return is_postgresql_ ? postgresql : sqlite;
    }

    /// Each text is prepared once and kept, so one statement cannot be in use twice at a time. PostgreSQL
    /// sends all the rows at once.
    template <typename... Values>
    Rows query(std::string_view sql, const Values&... values) {
        return connection_->query(sql, bound(values...));
    }

    /// A query whose rows are fetched as they are read, however many. It needs a Snapshot or a Transaction.
    template <typename... Values>
    Rows stream(std::string_view sql, const Values&... values) {
        return connection_->stream(sql, bound(values...));
    }

    /// Runs one statement, and returns how many rows it changed.
    template <typename... Values>
    std::int64_t run(std::string_view sql, const Values&... values) {
        return connection_->run(sql, bound(values...));
    }

    /// Within a Transaction, runs a statement without waiting for PostgreSQL's answer. Later statements see
    /// its effect, and one of them, or the commit, throws its error.
    template <typename... Values>
    void defer(std::string_view sql, const Values&... values) {
        connection_->defer(sql, bound(values...));
    }

    /// Runs statements that take no values.
    void run_script(std::string_view sql) { connection_->run_script(sql); }

    /// Connects unless it is connected. The number changes with each new connection, which has lost the last
    /// one's LISTENs and session locks.
    std::uint64_t connect() { return connection_->connect(); }

    /// The payloads that NOTIFY has sent to this connection. If there are none, it waits until one comes,
    /// `wake_fd` (unless -1) is readable, or the time is up. It never reconnects.
    std::vector<std::string> notifications(Duration wait, int wake_fd) {
        return connection_->notifications(wait, wake_fd);
    }

private:
    friend class Transaction;
    friend class Snapshot;

    static Value value_of(std::string_view text) { return text; }
    static Value value_of(double number) { return number; }
    static Value value_of(Blob blob) { return blob; }
    static Value value_of(std::nullopt_t) { return {}; }
    static Value value_of(std::integral auto integer) { return static_cast<std::int64_t>(integer); }
    template <typename Held>
    static Value value_of(const std::optional<Held>& held) {
        return held ? value_of(*held) : Value();
    }

    template <typename... Values>
    static std::array<Value, sizeof...(Values)> bound(const Values&... values) {
        return {value_of(values)...};
    }
    /// For values that are counted only at run time.
    static Connection::Values bound(const std::vector<Value>& values) { return values; }

    std::unique_ptr<Connection> connection_;
    bool is_postgresql_;
};

/// Rolls back unless commit() is reached. In SQLite it takes the store's write lock at once. In PostgreSQL it
/// is READ COMMITTED, and only those that are `alone` wait for each other, whichever node they are on.
class Transaction {
public:
    enum Company { beside_others, alone };

    explicit Transaction(Database& database, Company company = beside_others);
    ~Transaction();
    Transaction(const Transaction&) = delete;
    Transaction& operator=(const Transaction&) = delete;

    void commit();

private:
    Connection& connection_;
    bool committed_ = false;
};

/// While it lasts, queries see one state of the store and wait for no writer.
class Snapshot {
public:
    explicit Snapshot(Database& database);
    ~Snapshot();
    Snapshot(const Snapshot&) = delete;
    Snapshot& operator=(const Snapshot&) = delete;

private:
    Connection& connection_;
};

/// The texts as one parameter for PostgreSQL's `= ANY(?)` or `unnest(?::text[])`, or an array of another
/// type.
std::string array_of(const std::vector<std::string>& texts);

}  // namespace haligate::store
