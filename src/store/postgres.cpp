#include "store/postgres.hpp"

#include <algorithm>
#include <charconv>
#include <functional>

#include <fmt/core.h>

#include "store/postgres_link.hpp"

namespace haligate::store {
namespace {

// From pg_type.
constexpr Oid bool_type = 16;
constexpr Oid bytea_type = 17;
constexpr Oid bigint_type = 20;
constexpr Oid integer_type = 23;
constexpr Oid double_type = 701;

template <typename Number>
Number number_in(std::string_view text) {
    Number number = 0;
    std::from_chars(text.data(), text.data() + text.size(), number);
    return number;
}

/// Rows in memory. With `fetch`, it asks for more when they run out.
class Fetched final : public Cursor {
public:
    using Fetch = std::function<Result(int rows)>;

    explicit Fetched(Result result, Fetch fetch = {})
        : result_(std::move(result)), fetch_(std::move(fetch)) {}

    bool next() override {
        constexpr int most_rows = 4096;
        constexpr std::size_t enough_bytes = 1U << 20U;
        blobs_.clear();
        if (++row_ >= PQntuples(result_.get()) && fetch_) {
            // From one row upwards, because the reader may want few, and each may be megabytes.
            const bool may_grow = PQresultMemorySize(result_.get()) < enough_bytes;
            batch_ = std::clamp(may_grow ? batch_ * 4 : batch_ / 2, 1, most_rows);
            result_ = fetch_(batch_);
            row_ = 0;
            if (PQntuples(result_.get()) < batch_) {
                fetch_ = {};
            }
        }
        return row_ < PQntuples(result_.get());
    }

    int columns() const override { return PQnfields(result_.get()); }

    Value value(int column) const override {
        if (is_null(column)) {
            return {};
        }
        switch (PQftype(result_.get(), column)) {
            case bigint_type:
            case integer_type:
                return integer(column);
            case double_type:
                return number(column);
            case bytea_type:
                return Blob{text(column)};
            default:
                return text(column);
        }
    }

    bool is_null(int column) const override { return PQgetisnull(result_.get(), row_, column) != 0; }

    std::int64_t integer(int column) const override {
        return PQftype(result_.get(), column) == bool_type ? std::int64_t{raw(column) == "t"}
                                                           : number_in<std::int64_t>(raw(column));
    }

    double number(int column) const override { return number_in<double>(raw(column)); }

    std::string_view text(int column) const override {
        if (PQftype(result_.get(), column) != bytea_type) {
            return raw(column);
        }
        std::size_t size = 0;
        const Bytes& bytes = blobs_.emplace_back(
            PQunescapeBytea(reinterpret_cast<const unsigned char*>(PQgetvalue(result_.get(), row_, column)),
                            &size),
            PQfreemem);
        if (!bytes) {
            throw std::bad_alloc();
        }
        return {reinterpret_cast<const char*>(bytes.get()), size};
    }

private:
    using Bytes = std::unique_ptr<unsigned char, void (*)(void*)>;

    void release() override { delete this; }

    std::string_view raw(int column) const {
        return {PQgetvalue(result_.get(), row_, column),
                static_cast<std::size_t>(PQgetlength(result_.get(), row_, column))};
    }

    Result result_;
    Fetch fetch_;
    int row_ = -1;
    int batch_ = 0;
    mutable std::vector<Bytes> blobs_;
};

std::string_view first_value(const Result& result) {
    return PQntuples(result.get()) > 0 ? PQgetvalue(result.get(), 0, 0) : "";
}

std::string writer_lock_of(const Schema& schema) {
    return fmt::format("{}, hashtext('{}')", locks::writer, schema.name);
}

Link open_session(Server& server, const Schema& schema, Duration patience) {
    using namespace std::chrono_literals;
    // The server's own limit comes first, so that a slow statement is not taken for a dead server.
    Link link(server, patience + 500ms);
    // A node that hangs or is cut off must not keep its locks from the others.
    const std::string settings = fmt::format(
        "SET search_path = {}; SET statement_timeout = {}; SET idle_in_transaction_session_timeout = {};"
        "SET tcp_keepalives_idle = 3; SET tcp_keepalives_interval = 1; SET tcp_keepalives_count = 3;"
        "SET extra_float_digits = 3; SET jit = off;"
        // Every query has its index. A plan made while a table was small must not scan it when it has grown.
        "SET enable_seqscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off;",
        namespace_of(schema), patience.count(), std::max<Duration>(3 * patience, 10s).count());
    const Result encoding = link.run_script(settings + "SHOW server_encoding");
    if (first_value(encoding) != "UTF8" && first_value(encoding) != "SQL_ASCII") {
        throw StoreError(fmt::format("{}: its encoding is {}, which cannot hold every address; use UTF8",
                                     server.name(), first_value(encoding)));
    }
    return link;
}

/// 0 if the store has not been made.
std::size_t checked_version(Link& link, const Server& server, const Schema& schema) {
    const std::string table = namespace_of(schema) + ".schema_version";
    if (first_value(link.run_script(fmt::format("SELECT to_regclass('{}')", table))).empty()) {
        return 0;
    }
    const auto found = number_in<std::size_t>(first_value(link.run_script("SELECT version FROM " + table)));
    if (found > schema.migrations.size()) {
        throw NewerFormat(fmt::format("{}, schema {}", server.name(), namespace_of(schema)), found,
                          schema.migrations.size());
    }
    return found;
}

/// On a connection of its own, whose end gives up the lock and undoes whatever was not committed.
void migrate(Server& server, const Schema& schema) {
    Link link = open_session(server, schema, long_patience);
    // Taken before the transaction begins, which then sees what a node that came first has made.
    link.run_script(fmt::format("SELECT pg_advisory_lock({})", writer_lock_of(schema)));
    link.run_script("BEGIN");
    std::size_t version = checked_version(link, server, schema);
    if (version == 0) {
        link.run_script(
            fmt::format("CREATE SCHEMA IF NOT EXISTS {};"
                        "CREATE TABLE IF NOT EXISTS schema_version (version INTEGER PRIMARY KEY)",
                        namespace_of(schema)));
    }
    for (; version < schema.migrations.size(); ++version) {
        const Migration& step = schema.migrations[version];
        link.run_script(fmt::format("{}\n;{}", step.postgresql, step.both));
    }
    link.run_script(
        fmt::format("DELETE FROM schema_version; INSERT INTO schema_version VALUES ({}); COMMIT", version));
}

class PostgresConnection final : public Connection {
public:
    PostgresConnection(std::shared_ptr<Server> server, const Schema& schema, const Access& access)
        : server_(std::move(server)), schema_(schema), access_(access) {}

    Rows query(std::string_view sql, Values values) override { return Rows(new Fetched(ask(sql, values))); }

    Rows stream(std::string_view sql, Values values) override {
        const std::uint64_t cursor = ++cursors_;
        link().send(fmt::format("DECLARE c{} NO SCROLL CURSOR FOR {}", cursor, sql), values, false);
        return Rows(new Fetched(link().finish(), [this, cursor](int rows) {
            return link().run_script(fmt::format("FETCH {} FROM c{}", rows, cursor));
        }));
    }

    std::int64_t run(std::string_view sql, Values values) override {
        return number_in<std::int64_t>(PQcmdTuples(ask(sql, values).get()));
    }

    void defer(std::string_view sql, Values values) override {
        constexpr std::size_t most_unanswered = 1000;
        Link& sending = link();
        sending.send(sql, values);
        if (sending.unanswered() >= most_unanswered || !is_in_transaction_) {
            sending.finish();
        }
    }

    void run_script(std::string_view sql) override { link().run_script(std::string(sql)); }

    void begin(Purpose purpose) override {
        Link& sending = link();
        sending.send(purpose == Purpose::read ? "BEGIN ISOLATION LEVEL REPEATABLE READ"
                                              : "BEGIN ISOLATION LEVEL READ COMMITTED",
                     {});
        is_in_transaction_ = true;
        try {
            // Awaited, because a server that waits for a lock reads nothing, and TCP would take it for dead.
            if (purpose == Purpose::write_alone) {
                ask(statement_to_lock(schema_), {});
            }
        } catch (const StoreError&) {
            roll_back();
            throw;
        }
    }

    void commit() override {
        // COMMIT reports no error if an earlier statement has failed: it rolls back.
        if (std::string_view(PQcmdStatus(ask("COMMIT", {}).get())) != "COMMIT") {
            throw StoreError(server_->name() + ": the transaction had failed, and was rolled back");
        }
        is_in_transaction_ = false;
    }

    void roll_back() noexcept override {
        try {
            run_script("ROLLBACK");
        } catch (const std::exception&) {
            link_.reset();  // which rolls back too
        }
        is_in_transaction_ = false;
    }

    std::uint64_t connect() override {
        if (is_in_transaction_ || (link_ && link_->is_alive())) {
            return connections_;
        }
        link_.reset();
        Link fresh = open_session(*server_, schema_, access_.patience);
        if (checked_version(fresh, *server_, schema_) < schema_.migrations.size() && access_.migrates) {
            migrate(*server_, schema_);
        }
        link_.emplace(std::move(fresh));
        return ++connections_;
    }

    std::vector<std::string> notifications(Duration wait, int wake_fd) override {
        return standing_link().notifications(wait, wake_fd);
    }

private:
    Link& standing_link() {
        if (!link_) {
            throw Unreachable(server_->name() + ": there is no connection");
        }
        return *link_;
    }

    Link& link() {
        if (access_.reconnects) {
            connect();
        }
        return standing_link();
    }

    Result ask(std::string_view sql, Values values) {
        Link& asking = link();
        asking.send(sql, values);
        return asking.finish();
    }

    std::shared_ptr<Server> server_;
    Schema schema_;
    Access access_;
    std::optional<Link> link_;
    std::uint64_t connections_ = 0;
    std::uint64_t cursors_ = 0;
    bool is_in_transaction_ = false;
};

}  // namespace

std::unique_ptr<Connection> open_postgres(std::shared_ptr<Server> server, const Schema& schema,
                                          const Access& access) {
    return std::make_unique<PostgresConnection>(std::move(server), schema, access);
}

std::string namespace_of(const Schema& schema) {
    return fmt::format("haligate_{}", schema.name);
}

std::string statement_to_lock(const Schema& schema) {
    return fmt::format("SELECT pg_advisory_xact_lock({})", writer_lock_of(schema));
}

std::optional<std::int64_t> lowest_key_held(Database& database, int lock) {
    Rows rows = database.query(
        "SELECT min(objid::bigint) FROM pg_locks WHERE locktype = 'advisory' AND classid::bigint = ? "
        "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
        lock);
    return rows.next() && !rows.is_null(0) ? std::optional(rows.integer(0)) : std::nullopt;
}

}  // namespace haligate::store
