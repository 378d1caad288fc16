#include "store/sqlite_records.hpp"

#include <array>

#include "store/sqlite.hpp"

namespace haligate::store {
namespace {

using records::CallSummary;

// Times are milliseconds since 1970.
constexpr std::array<std::string_view, 1> migrations{R"(
    CREATE TABLE recorded_calls (
        id TEXT PRIMARY KEY, started INTEGER NOT NULL, ended INTEGER,
        msisdn TEXT NOT NULL, imsi TEXT NOT NULL, imei TEXT NOT NULL, esrk TEXT NOT NULL, esrd TEXT NOT NULL,
        cell TEXT NOT NULL, uri TEXT NOT NULL) STRICT;
    CREATE INDEX recorded_calls_by_start ON recorded_calls (started);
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
            row.is_null(2) ? std::nullopt : std::optional(Time(Duration(row.integer(2))))};
}

class SqliteRecords final : public records::Archive {
public:
    explicit SqliteRecords(const std::string& path) : database_(path, migrations) {}

    void append(const records::Block& block, const std::vector<CallSummary>& calls) override {
        Transaction transaction(database_);
        database_.run("INSERT INTO record_blocks (earliest, latest, entries) VALUES (?, ?, CAST(? AS BLOB))",
                      stored(block.first), stored(block.last), block.bytes);
        for (const auto& [id, names, started, ended] : calls) {
            // A call whose ESRK has passed to another is still found by it here.
            database_.run(R"(INSERT INTO recorded_calls VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10)
                             ON CONFLICT (id) DO UPDATE SET ended = coalesce(?3, ended), msisdn = ?4, imsi = ?5, imei = ?6,
                                 esrk = coalesce(nullif(?7, ''), esrk), esrd = ?8, cell = ?9, uri = ?10)",
                          id, stored(started), ended ? std::optional(stored(*ended)) : std::nullopt,
                          names.msisdn, names.imsi, names.imei, names.esrk, names.esrd, names.cell,
                          names.uri);
        }
        transaction.commit();
    }

    bool purge(Time cutoff) override {
        return database_.run(
                   "DELETE FROM record_blocks WHERE id IN (SELECT id FROM record_blocks WHERE latest < ? "
                   "LIMIT 500)",
                   stored(cutoff)) +
                   database_.run(
                       "DELETE FROM recorded_calls WHERE id IN (SELECT id FROM recorded_calls WHERE started "
                       "< ? LIMIT 5000)",
                       stored(cutoff)) >
               0;
    }

    std::vector<CallSummary> calls(const records::CallFilter& filter) override {
        Rows rows =
            database_.query(R"(
            SELECT * FROM recorded_calls WHERE started >= ?1 AND started < ?2 AND (?3 = '' OR ?3 IN (
                id, uri, substr(msisdn, -length(?3)), substr(esrk, -length(?3)), substr(imsi, -length(?3)),
                substr(imei, -length(?3))))
            ORDER BY started DESC LIMIT ?4 OFFSET ?5)",
                            stored(filter.from), stored(filter.to), filter.key, filter.limit, filter.offset);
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
        // By id from the first block of the period, so that no sort has to hold the blocks.
        Rows rows = database_.query(R"(
            SELECT entries FROM record_blocks
            WHERE id >= (SELECT min(id) FROM record_blocks INDEXED BY record_blocks_by_time WHERE latest >= ?1)
                AND earliest <= ?2 AND (?3 = '' OR instr(entries, CAST(?3 AS BLOB)) > 0)
            ORDER BY id)",
                                    stored(from), stored(to), needle);
        while (rows.next()) {
            visit(rows.text(0));
        }
    }

private:
    Database database_;
};

}  // namespace

std::unique_ptr<records::Archive> open_sqlite_records(const std::string& data_folder) {
    return std::make_unique<SqliteRecords>(data_folder + "/records.db");
}

}  // namespace haligate::store
