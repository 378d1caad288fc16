#include "store/sqlite.hpp"

#include <filesystem>
#include <map>

#include <fcntl.h>
#include <fmt/core.h>
#include <sqlite3.h>
#include <unistd.h>

#include "support/log.hpp"

namespace haligate::store {
namespace {

[[noreturn]] void fail(sqlite3* handle) {
    throw StoreError(fmt::format("{}: {}", sqlite3_db_filename(handle, "main"), sqlite3_errmsg(handle)));
}

/// Callers' locations are for the owner and its group alone. SQLite gives its side files the same mode.
void create_private_file(const std::string& path) {
    std::error_code error;
    std::filesystem::create_directories(std::filesystem::absolute(path).parent_path(), error);
    // Only a new file is opened: closing one that SQLite has open would drop SQLite's locks on it.
    const int file = open(path.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0660);
    if (file >= 0) {
        close(file);
    } else if (errno != EEXIST) {
        throw StoreError(fmt::format("{}: {}", path, std::generic_category().message(errno)));
    }
}

}  // namespace

void Rows::Reset::operator()(sqlite3_stmt* statement) const {
    sqlite3_reset(statement);
}

void Rows::check(int status) const {
    if (status != SQLITE_OK && status != SQLITE_ROW && status != SQLITE_DONE) {
        fail(sqlite3_db_handle(statement_.get()));
    }
}

bool Rows::next() {
    const int status = sqlite3_step(statement_.get());
    check(status);
    return status == SQLITE_ROW;
}

bool Rows::is_null(int column) const {
    return sqlite3_column_type(statement_.get(), column) == SQLITE_NULL;
}

std::int64_t Rows::integer(int column) const {
    return sqlite3_column_int64(statement_.get(), column);
}

double Rows::number(int column) const {
    return sqlite3_column_double(statement_.get(), column);
}

std::string_view Rows::text(int column) const {
    const auto* text = reinterpret_cast<const char*>(sqlite3_column_text(statement_.get(), column));
    return {text != nullptr ? text : "",
            static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column))};
}

void Rows::bind(int parameter, std::string_view text) {
    check(sqlite3_bind_text64(statement_.get(), parameter, text.empty() ? "" : text.data(), text.size(),
                              SQLITE_TRANSIENT, SQLITE_UTF8));  // NOLINT(performance-no-int-to-ptr)
}

void Rows::bind(int parameter, double number) {
    check(sqlite3_bind_double(statement_.get(), parameter, number));
}

void Rows::bind(int parameter, std::nullopt_t) {
    check(sqlite3_bind_null(statement_.get(), parameter));
}

void Rows::bind_integer(int parameter, std::int64_t integer) {
    check(sqlite3_bind_int64(statement_.get(), parameter, integer));
}

struct Database::Connection {
    sqlite3* handle = nullptr;
    std::map<std::string, sqlite3_stmt*, std::less<>> statements;

    ~Connection() {
        for (const auto& [sql, statement] : statements) {
            sqlite3_finalize(statement);
        }
        sqlite3_close(handle);
    }
};

Database::Database(const std::string& path, std::span<const std::string_view> migrations)
    : connection_(std::make_unique<Connection>()) {
    constexpr int patience_ms = 10'000;
    create_private_file(path);
    if (sqlite3_open_v2(path.c_str(), &connection_->handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX,
                        nullptr) != SQLITE_OK) {
        throw StoreError(fmt::format("{}: {}", path, sqlite3_errmsg(connection_->handle)));
    }
    sqlite3_busy_timeout(connection_->handle, patience_ms);
    migrate(migrations);
    run_script("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON");
}

Database::~Database() = default;

void Database::migrate(std::span<const std::string_view> migrations) {
    const auto stored_version = [&] {
        Rows rows = query("PRAGMA user_version");
        return rows.next() ? static_cast<std::size_t>(rows.integer(0)) : 0;
    };
    const std::size_t found = stored_version();
    if (found > migrations.size()) {
        throw StoreError(
            fmt::format("{}: its format is version {}, from a newer release; this one reads up to {}",
                        sqlite3_db_filename(connection_->handle, "main"), found, migrations.size()));
    }
    run_script("PRAGMA journal_mode = WAL");
    if (found < migrations.size()) {
        Transaction transaction(*this);
        // Read again under the lock: another process may have been first.
        for (std::size_t version = stored_version(); version < migrations.size(); ++version) {
            run_script(migrations[version]);
            run_script(fmt::format("PRAGMA user_version = {}", version + 1));
        }
        transaction.commit();
    }
}

sqlite3_stmt* Database::prepared(std::string_view sql) {
    if (const auto found = connection_->statements.find(sql); found != connection_->statements.end()) {
        return found->second;
    }
    sqlite3_stmt* statement = nullptr;
    if (sqlite3_prepare_v3(connection_->handle, sql.data(), static_cast<int>(sql.size()),
                           SQLITE_PREPARE_PERSISTENT, &statement, nullptr) != SQLITE_OK) {
        fail(connection_->handle);
    }
    connection_->statements.emplace(sql, statement);
    return statement;
}

std::int64_t Database::changes() const {
    return sqlite3_changes64(connection_->handle);
}

void Database::run_script(std::string_view sql) {
    if (sqlite3_exec(connection_->handle, std::string(sql).c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) {
        fail(connection_->handle);
    }
}

Transaction::Transaction(Database& database) : database_(database) {
    database_.run("BEGIN IMMEDIATE");
}

Transaction::~Transaction() {
    try {
        if (!committed_) {
            database_.run("ROLLBACK");
        }
    } catch (const StoreError& error) {
        // After a full disk or an I/O error, SQLite has rolled back by itself.
        log::debug("nothing to roll back", {{"cause", error.what()}});
    }
}

void Transaction::commit() {
    database_.run("COMMIT");
    committed_ = true;
}

}  // namespace haligate::store
