#include "store/sqlite_records.hpp"

#include <array>

#include <fmt/core.h>

#include "store/sqlite.hpp"

namespace haligate::store {
namespace {

using records::CallSummary;

// Times are milliseconds since 1970.
constexpr std::array<std::string_view, 1> migrations{R"(
    CREATE TABLE recorded_calls (
        id TEXT PRIMARY KEY, started INTEGER NOT NULL, ended INTEGER,
        msisdn TEXT NOT NULL, imsi TEXT NOT NULL, imei TEXT NOT NULL, esrk TEXT NOT NULL, esrd TEXT NOT NULL,
        cell TEXT NOT NULL, uri TEXT NOT NULL, method TEXT NOT NULL, psap TEXT NOT NULL) STRICT;
    CREATE INDEX recorded_calls_by_start ON recorded_calls (started, id);
    CREATE INDEX recorded_calls_open ON recorded_calls (started, id) WHERE ended IS NULL;
    CREATE INDEX recorded_calls_by_msisdn ON recorded_calls (substr(msisdn, length(msisdn) - 3), started) WHERE msisdn <> '';
    CREATE INDEX recorded_calls_by_esrk ON recorded_calls (substr(esrk, length(esrk) - 3), started) WHERE esrk <> '';
    CREATE INDEX recorded_calls_by_imsi ON recorded_calls (substr(imsi, length(imsi) - 3), started) WHERE imsi <> '';
    CREATE INDEX recorded_calls_by_imei ON recorded_calls (substr(imei, length(imei) - 3), started) WHERE imei <> '';
    CREATE INDEX recorded_calls_by_uri ON recorded_calls (uri, started) WHERE uri <> '';
    CREATE TABLE recorded_views (
        id INTEGER PRIMARY KEY, call TEXT NOT NULL, time INTEGER NOT NULL,
        face TEXT NOT NULL, viewer TEXT NOT NULL, address TEXT NOT NULL) STRICT;
    CREATE INDEX recorded_views_by_call ON recorded_views (call, time);
    CREATE INDEX recorded_views_by_time ON recorded_views (time);
    CREATE TABLE record_blocks (
        id INTEGER PRIMARY KEY, earliest INTEGER NOT NULL, latest INTEGER NOT NULL, entries BLOB NOT NULL) STRICT;
    CREATE INDEX record_blocks_by_time ON record_blocks (latest);
)"};

std::int64_t stored(Time time) {
    return time.time_since_epoch().count();
}

CallSummary summary_in(const Rows& row) {
    const auto text = [&](int column) { return std::string(row.text(column)); };
    return {text(0),
            {text(3), text(4), text(5), text(6), text(7), text(8), text(9)},
            Time(Duration(row.integer(1))),
            row.is_null(2) ? std::nullopt : std::optional(Time(Duration(row.integer(2)))),
            text(10),
            text(11)};
}

/// Each way of matching a key has a query of its own, so that each uses its index.
std::string query_for(const records::CallFilter& filter) {
    const std::string select = fmt::format(
        "SELECT * FROM recorded_calls WHERE started >= ?1 AND started <= ?2 AND (started < ?2 OR id < ?3){}",
        filter.is_open ? " AND ended IS NULL" : "");
    constexpr std::string_view newest = "ORDER BY started DESC, id DESC LIMIT ?5";
    if (filter.key.empty()) {
        return fmt::format("{} AND ?4 = '' {}", select, newest);
    }
    std::string query = select + " AND id = ?4";
    const auto add = [&](const std::string& condition) {
        query += fmt::format(" UNION SELECT * FROM ({} AND {} {}) AS found", select, condition, newest);
    };
    add("uri <> '' AND uri = ?4");
    for (const std::string_view column : {"msisdn", "esrk", "imsi", "imei"}) {
        add(
            fmt::format("{0} <> '' AND substr({0}, length({0}) - 3) = substr(?4, length(?4) - 3) AND "
                        "substr({0}, length({0}) - length(?4) + 1) = ?4",
                        column));
    }
    return fmt::format("{} {}", query, newest);
}

class SqliteRecords final : public records::Archive {
public:
    explicit SqliteRecords(const std::string& path) : database_(path, migrations) {}

    void append(const records::Block& block, const std::vector<CallSummary>& calls) override {
        Transaction transaction(database_);
        database_.run("INSERT INTO record_blocks (earliest, latest, entries) VALUES (?, ?, CAST(? AS BLOB))",
                      stored(block.first), stored(block.last), block.bytes);
        for (const auto& [id, names, started, ended, method, psap] : calls) {
            // A call whose ESRK has passed to another is still found by it here.
            database_.run(
                R"(INSERT INTO recorded_calls VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12)
                             ON CONFLICT (id) DO UPDATE SET ended = coalesce(?3, ended), msisdn = ?4, imsi = ?5, imei = ?6,
                                 esrk = coalesce(nullif(?7, ''), esrk), esrd = ?8, cell = ?9, uri = ?10,
                                 method = ?11, psap = ?12)",
                id, stored(started), ended ? std::optional(stored(*ended)) : std::nullopt, names.msisdn,
                names.imsi, names.imei, names.esrk, names.esrd, names.cell, names.uri, method, psap);
        }
        transaction.commit();
    }

    bool purge(Time cutoff) override {
        const auto remove = [&](std::string_view table, std::string_view column, int most) {
            return database_.run(
                fmt::format("DELETE FROM {0} WHERE id IN (SELECT id FROM {0} WHERE {1} < ? LIMIT {2})", table,
                            column, most),
                stored(cutoff));
        };
        return remove("record_blocks", "latest", 500) + remove("recorded_calls", "started", 5000) +
                   remove("recorded_views", "time", 5000) >
               0;
    }

    std::vector<CallSummary> calls(const records::CallFilter& filter) override {
        Rows rows = database_.query(query_for(filter), stored(filter.from), stored(filter.to),
                                    filter.before_id, filter.key, filter.limit);
        std::vector<CallSummary> found;
        while (rows.next()) {
            found.push_back(summary_in(rows));
        }
        return found;
    }

    std::optional<CallSummary> call(const std::string& id) override {
        Rows rows = database_.query("SELECT * FROM recorded_calls WHERE id = ?", id);
        return rows.next() ? std::optional(summary_in(rows)) : std::nullopt;
    }

    void read_blocks(Time from, Time to, std::string_view needle,
                     const std::function<void(std::string_view)>& visit) override {
        // Blocks are stored nearly in order of time. The first beyond the period counts too: after an outage
        // of the store it may be long.
        constexpr Duration disorder = std::chrono::minutes(1);
        const auto [first, last] = ids_between(from, std::min(to, Time::max() - disorder) + disorder);
        // A few at a time, because a long read would keep the write-ahead log from being reused.
        constexpr std::int64_t step = 64;
        for (std::int64_t id = first; id <= last; id += step) {
            Rows rows = database_.query(R"(
                SELECT entries FROM record_blocks WHERE id BETWEEN ?1 AND ?2 AND earliest <= ?3
                    AND (?4 = '' OR instr(entries, CAST(?4 AS BLOB)) > 0) ORDER BY id)",
                                        id, std::min(id + step - 1, last), stored(to), needle);
            while (rows.next()) {
                visit(rows.text(0));
            }
        }
    }

    void add_views(const std::vector<records::View>& views) override {
        Transaction transaction(database_);
        for (const auto& [call_id, time, by] : views) {
            database_.run(
                "INSERT INTO recorded_views (call, time, face, viewer, address) VALUES (?, ?, ?, ?, ?)",
                call_id, stored(time), by.face, by.id, by.address);
        }
        transaction.commit();
    }

    std::vector<records::View> views(const std::string& call_id) override {
        Rows rows = database_.query(
            "SELECT time, face, viewer, address FROM recorded_views WHERE call = ? ORDER BY time DESC LIMIT "
            "1000",
            call_id);
        std::vector<records::View> found;
        while (rows.next()) {
            found.push_back(
                {call_id,
                 Time(Duration(rows.integer(0))),
                 {std::string(rows.text(1)), std::string(rows.text(2)), std::string(rows.text(3))}});
        }
        return found;
    }

private:
    /// An empty range if there are none.
    std::pair<std::int64_t, std::int64_t> ids_between(Time from, Time to) {
        Rows rows = database_.query(R"(
            SELECT coalesce(min(id), 1), coalesce(max(id), 0) FROM record_blocks WHERE latest >= ?1
                AND latest <= coalesce((SELECT min(latest) FROM record_blocks WHERE latest > ?2), ?2))",
                                    stored(from), stored(to));
        rows.next();
        return {rows.integer(0), rows.integer(1)};
    }

    Database database_;
};

}  // namespace

std::unique_ptr<records::Archive> open_sqlite_records(const std::string& data_folder) {
    return std::make_unique<SqliteRecords>(data_folder + "/records.db");
}

}  // namespace haligate::store
