#include "store/sqlite.hpp"

#include <filesystem>
#include <map>
#include <mutex>

#include <fcntl.h>
#include <fmt/core.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/memory_reads.hpp"
#include "store/page_cache.hpp"
#include "support/give_way.hpp"

namespace haligate::store {
namespace {

constexpr int patience_ms = 10'000;

[[noreturn]] void fail(sqlite3* handle) {
    const int code = sqlite3_errcode(handle);
    const char* path = sqlite3_db_filename(handle, "main");
    if (code == SQLITE_NOTADB || code == SQLITE_CORRUPT) {
        throw Damaged(path, sqlite3_errmsg(handle));
    }
    throw StoreError(fmt::format("{}: {}", path, sqlite3_errmsg(handle)));
}

/// Callers' locations are for the owner and its group alone. SQLite gives its side files the same mode.
void create_private_file(const std::string& path) {
    std::error_code error;
    const std::filesystem::path folder = std::filesystem::absolute(path).parent_path();
    std::filesystem::create_directories(folder, error);
    // Only a new file is opened: closing one that SQLite has open would drop SQLite's locks on it.
    const int file = open(path.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0660);
    if (file >= 0) {
        // What root imports must be open to the gateway, which runs as the folder's owner.
        if (struct stat owned{}; geteuid() == 0 && stat(folder.c_str(), &owned) == 0) {
            std::ignore = fchown(file, owned.st_uid, static_cast<gid_t>(-1));
        }
        close(file);
    } else if (errno != EEXIST) {
        throw StoreError(fmt::format("{}: {}", path, std::generic_category().message(errno)));
    }
}

/// A commit, or the checkpoint after it, writes up to thousands of pages within one step.
void offer_core_between_writes() {
    const auto write = +[](int file, const void* bytes, std::size_t size, off64_t offset) {
        offer_core();
        return pwrite64(file, bytes, size, offset);
    };
    sqlite3_vfs* system = sqlite3_vfs_find(nullptr);
    system->xSetSystemCall(system, "pwrite64", reinterpret_cast<sqlite3_syscall_ptr>(write));
}

class Statement final : public Cursor {
public:
    Statement(sqlite3* handle, std::string_view sql) {
        if (sqlite3_prepare_v3(handle, sql.data(), static_cast<int>(sql.size()), SQLITE_PREPARE_PERSISTENT,
                               &statement_, nullptr) != SQLITE_OK) {
            fail(handle);
        }
    }
    ~Statement() { sqlite3_finalize(statement_); }
    Statement(const Statement&) = delete;
    Statement& operator=(const Statement&) = delete;

    /// Texts need a copy if the statement will be stepped after they have gone.
    Rows with(Connection::Values values, bool copies) {
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        const sqlite3_destructor_type keeping = copies ? SQLITE_TRANSIENT : SQLITE_STATIC;
        int parameter = 0;
        for (const Value& value : values) {
            check(bind(++parameter, value, keeping));
        }
        return Rows(this);
    }

    bool next() override {
        offer_core();
        const int status = sqlite3_step(statement_);
        check(status);
        return status == SQLITE_ROW;
    }

    int columns() const override { return sqlite3_column_count(statement_); }

    Value value(int column) const override {
        switch (sqlite3_column_type(statement_, column)) {
            case SQLITE_INTEGER:
                return integer(column);
            case SQLITE_FLOAT:
                return number(column);
            case SQLITE_TEXT:
                return text(column);
            case SQLITE_BLOB:
                return Blob{text(column)};
            default:
                return {};
        }
    }

    bool is_null(int column) const override { return sqlite3_column_type(statement_, column) == SQLITE_NULL; }
    std::int64_t integer(int column) const override { return sqlite3_column_int64(statement_, column); }
    double number(int column) const override { return sqlite3_column_double(statement_, column); }

    std::string_view text(int column) const override {
        const auto* text = static_cast<const char*>(sqlite3_column_blob(statement_, column));
        return {text != nullptr ? text : "",
                static_cast<std::size_t>(sqlite3_column_bytes(statement_, column))};
    }

private:
    void release() override { sqlite3_reset(statement_); }

    int bind(int parameter, const Value& value, sqlite3_destructor_type keeping) {
        // A null pointer would be bound as NULL.
        const auto start = [](std::string_view bytes) { return bytes.empty() ? "" : bytes.data(); };
        if (const auto* integer = std::get_if<std::int64_t>(&value)) {
            return sqlite3_bind_int64(statement_, parameter, *integer);
        }
        if (const auto* text = std::get_if<std::string_view>(&value)) {
            return sqlite3_bind_text64(statement_, parameter, start(*text), text->size(), keeping,
                                       SQLITE_UTF8);
        }
        if (const auto* number = std::get_if<double>(&value)) {
            return sqlite3_bind_double(statement_, parameter, *number);
        }
        if (const auto* blob = std::get_if<Blob>(&value)) {
            return sqlite3_bind_blob64(statement_, parameter, start(blob->bytes), blob->bytes.size(),
                                       keeping);
        }
        return sqlite3_bind_null(statement_, parameter);
    }

    void check(int status) const {
        if (status != SQLITE_OK && status != SQLITE_ROW && status != SQLITE_DONE) {
            fail(sqlite3_db_handle(statement_));
        }
    }

    sqlite3_stmt* statement_ = nullptr;
};

class SqliteConnection final : public Connection {
public:
    SqliteConnection(const std::string& path, const Schema& schema, const Access& access) {
        create_private_file(path);
        std::error_code absent;
        const bool had_log = std::filesystem::exists(path + "-wal", absent);
        sqlite3* opened = nullptr;
        const int status =
            sqlite3_open_v2(path.c_str(), &opened, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr);
        handle_.reset(opened);
        if (status != SQLITE_OK) {
            throw StoreError(fmt::format("{}: {}: {}", path, sqlite3_errmsg(opened),
                                         std::generic_category().message(sqlite3_system_errno(opened))));
        }
        sqlite3_busy_timeout(opened, patience_ms);
        sqlite3_db_config(opened, SQLITE_DBCONFIG_WRITABLE_SCHEMA, access.salvages ? 1 : 0, nullptr);

        const std::size_t found = stored_version();
        const std::size_t newest = schema.migrations.size();
        if (had_log && (found > newest || !access.migrates)) {
            // Closing would otherwise move what a killed process left in the log into the file.
            sqlite3_db_config(opened, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
        }
        if (found > newest) {
            throw NewerFormat(path, found, newest);
        }
        if (access.migrates) {
            use_log();
        }
        if (access.migrates && found < newest) {
            migrate(schema);
        }
        // The limit gives back the disk that the log of a very large import took.
        run_script(
            fmt::format("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; "
                        "PRAGMA journal_size_limit = 536870912; PRAGMA cache_size = -{}",
                        access.cache_kib));
    }

    Rows query(std::string_view sql, Values values) override { return prepared(sql).with(values, true); }
    Rows stream(std::string_view sql, Values values) override { return query(sql, values); }

    std::int64_t run(std::string_view sql, Values values) override {
        defer(sql, values);
        return sqlite3_changes64(handle_.get());
    }

    void defer(std::string_view sql, Values values) override { prepared(sql).with(values, false).next(); }

    void run_script(std::string_view sql) override {
        if (sqlite3_exec(handle_.get(), std::string(sql).c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) {
            fail(handle_.get());
        }
    }

    void begin(Purpose purpose) override {
        if (purpose != Purpose::read) {
            defer("BEGIN IMMEDIATE", {});
            return;
        }
        // While a statement stands open, the others share its snapshot and take no locks of their own.
        Rows open = query("SELECT 1 FROM sqlite_schema", {});
        open.next();
        snapshot_ = std::move(open);
    }

    void commit() override { defer("COMMIT", {}); }

    void roll_back() noexcept override {
        snapshot_.reset();
        // After a full disk or an I/O error, SQLite has rolled back by itself.
        if (sqlite3_get_autocommit(handle_.get()) == 0) {
            sqlite3_exec(handle_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
        }
    }

private:
    std::size_t stored_version() {
        Rows rows = query("PRAGMA user_version", {});
        return rows.next() ? static_cast<std::size_t>(rows.integer(0)) : 0;
    }

    /// Two processes that make the file together meet here, and SQLite will not wait by itself.
    void use_log() {
        constexpr int pause_ms = 10;
        const auto deadline = std::chrono::steady_clock::now() + Duration(patience_ms);
        for (;; sqlite3_sleep(pause_ms)) {
            const int status =
                sqlite3_exec(handle_.get(), "PRAGMA journal_mode = WAL", nullptr, nullptr, nullptr);
            if (status == SQLITE_OK) {
                return;
            }
            if (status != SQLITE_BUSY || std::chrono::steady_clock::now() > deadline) {
                fail(handle_.get());
            }
        }
    }

    /// If this throws, the connection closes, which rolls it all back.
    void migrate(const Schema& schema) {
        begin(Purpose::write_alone);
        // Read again under the lock: another process may have been first.
        for (std::size_t version = stored_version(); version < schema.migrations.size(); ++version) {
            run_script(schema.migrations[version].sqlite);
            run_script(schema.migrations[version].both);
            run_script(fmt::format("PRAGMA user_version = {}", version + 1));
        }
        commit();
    }

    Statement& prepared(std::string_view sql) {
        const auto found = statements_.find(sql);
        return found != statements_.end()
                   ? found->second
                   : statements_.try_emplace(std::string(sql), handle_.get(), sql).first->second;
    }

    std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_{nullptr, sqlite3_close};
    std::map<std::string, Statement, std::less<>> statements_;
    std::optional<Rows> snapshot_;
};

}  // namespace

Damaged::Damaged(std::string_view path, std::string_view cause)
    : StoreError(fmt::format(
          "{}: {}. Move the damaged file aside, with its -wal and -shm files, and then restore a backup",
          path, cause)) {}

std::unique_ptr<Connection> open_sqlite(const std::string& path, const Schema& schema, const Access& access) {
    static std::once_flag configured;
    std::call_once(configured, [] {
        // Counting its memory makes every allocation take one lock, which all connections share.
        sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
        install_page_cache();
        install_memory_reads();
        offer_core_between_writes();
    });
    return std::make_unique<SqliteConnection>(path, schema, access);
}

}  // namespace haligate::store
