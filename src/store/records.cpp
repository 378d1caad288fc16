#include "store/records.hpp"

#include <algorithm>
#include <limits>
#include <random>
#include <utility>

#include <fmt/core.h>

#include "calls/merge.hpp"
#include "store/postgres.hpp"
#include "store/reopening.hpp"
#include "support/give_way.hpp"

namespace haligate::store {
namespace {

using records::CallSummary;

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

/// One for each call, in order of id: nodes that lock the same calls in the same order cannot deadlock.
void for_each_merged(const std::deque<CallSummary>& calls,
                     const std::function<void(const CallSummary&)>& visit) {
    std::vector<std::reference_wrapper<const CallSummary>> sorted(calls.begin(), calls.end());
    std::ranges::stable_sort(sorted, [](const CallSummary& a, const CallSummary& b) {
        offer_core();
        return a.id < b.id;
    });
    const auto take = [](std::string& known, const std::string& news) {
        if (!news.empty()) {
            known = news;
        }
    };
    CallSummary known;
    for (auto next = sorted.begin(); next != sorted.end();) {
        for (known = *next++; next != sorted.end() && next->get().id == known.id; offer_core()) {
            const CallSummary& call = *next++;
            calls::merge(known.identities, call.identities);
            known.ended = call.ended ? call.ended : known.ended;
            take(known.method, call.method);
            take(known.psap, call.psap);
        }
        visit(known);
    }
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

class Records final : public records::Archive {
public:
    explicit Records(const Home& home)
        : database_(open_when_possible(home, schemas::records, {.cache_kib = 12'000})) {}

    void append(const records::Block& block, const std::deque<CallSummary>& calls) override {
        // Blocks are read in order of `latest`, and a writer's own must stay in order if its clock steps
        // back.
        latest_ = std::max(latest_, block.last);
        const std::optional<Time> first_try = std::exchange(tried_since_, tried_since_.value_or(latest_));
        Transaction transaction(database_);
        if (database_.is_postgresql()) {
            // A try that was given up may still be committing, unseen, as while a standby is missing.
            database_.run("SELECT pg_advisory_xact_lock(?, ?)", locks::append, lock_key_);
        }
        for_each_merged(calls, [&](const CallSummary& call) {
            if (database_.is_postgresql() || call.ended || !amend_unindexed(call)) {
                summarise(call);
            }
        });
        if (first_try) {
            // A commit whose answer was lost may have happened, and the block may have been added to since.
            database_.defer(fmt::format("DELETE FROM record_blocks WHERE latest BETWEEN ?1 AND ?2 "
                                        "AND entries = substr({}, 1, length(entries))",
                                        database_.pick("?3", "?3::bytea")),
                            stored(*first_try), stored(latest_), Blob{block.bytes});
        }
        if (!block.bytes.empty()) {
            database_.defer("INSERT INTO record_blocks (earliest, latest, entries) VALUES (?, ?, ?)",
                            stored(block.first), stored(latest_), Blob{block.bytes});
        }
        transaction.commit();
        tried_since_.reset();
    }

    bool purge(Time cutoff) override {
        const auto remove = [&](std::string_view table, std::string_view column, int most) {
            // What another node is removing is left to it.
            return database_.run(
                fmt::format("DELETE FROM {0} WHERE id IN (SELECT id FROM {0} WHERE {1} < ? LIMIT {2}{3})",
                            table, column, most, database_.pick("", " FOR UPDATE SKIP LOCKED")),
                stored(cutoff));
        };
        return remove("record_blocks", "latest", 500) + remove("recorded_calls", "started", 5000) +
                   remove("recorded_views", "time", 5000) >
               0;
    }

    std::vector<CallSummary> calls(const records::CallFilter& filter) override {
        Rows rows = database_.query(
            query_for(filter), stored(filter.from), stored(filter.to), filter.before_id, filter.key,
            std::min<std::size_t>(filter.limit, std::numeric_limits<std::int64_t>::max()));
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
        const std::string select = fmt::format(
            "SELECT latest, id, CASE WHEN earliest <= ?4 AND {} > 0 THEN entries END FROM record_blocks "
            "WHERE (latest, id) > (?1, ?2) AND latest <= ?3 ORDER BY latest, id LIMIT 256",
            needle.empty() ? database_.pick("length(?5) + 1", "length(?5::bytea) + 1")
                           : database_.pick("instr(entries, ?5)", "position(?5 IN entries)"));
        const std::int64_t end = end_of_search(to);
        // A few at a time, because a long read would keep the write-ahead log from being reused.
        std::pair<std::int64_t, std::int64_t> after{stored(from), 0};
        for (bool has_more = true; std::exchange(has_more, false);) {
            const Snapshot snapshot(database_);
            for (Rows rows =
                     database_.stream(select, after.first, after.second, end, stored(to), Blob{needle});
                 rows.next();) {
                after = {rows.integer(0), rows.integer(1)};
                has_more = true;
                if (!rows.is_null(2)) {
                    visit(rows.text(2));
                }
            }
        }
    }

    std::multimap<Time, Time> long_blocks(Time from, Time to) override {
        // The first condition is that of the index record_blocks_long.
        Rows rows = database_.query(
            "SELECT min(earliest), latest FROM record_blocks "
            "WHERE latest - earliest > 60000 AND latest >= ? AND earliest <= ? GROUP BY latest",
            stored(from), stored(to));
        std::multimap<Time, Time> spans;
        while (rows.next()) {
            spans.emplace(Duration(rows.integer(0)), Duration(rows.integer(1)));
        }
        return spans;
    }

    void add_views(const std::vector<records::View>& views) override {
        Transaction transaction(database_);
        for (const auto& [call_id, time, by] : views) {
            database_.defer(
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
    /// SQLite rewrites the indexes of every column that a statement sets, changed or not. False unless the
    /// call is listed already, under the same keys.
    bool amend_unindexed(const CallSummary& call) {
        const Identities& names = call.identities;
        return database_.run(
                   "UPDATE recorded_calls SET esrd = coalesce(nullif(?2, ''), esrd), "
                   "cell = coalesce(nullif(?3, ''), cell), method = coalesce(nullif(?4, ''), method), "
                   "psap = coalesce(nullif(?5, ''), psap) WHERE id = ?1 AND (?6 = '' OR ?6 = msisdn) AND "
                   "(?7 = '' OR ?7 = imsi) AND (?8 = '' OR ?8 = imei) AND (?9 = '' OR ?9 = esrk) AND "
                   "(?10 = '' OR ?10 = uri)",
                   call.id, names.esrd, names.cell, call.method, call.psap, names.msisdn, names.imsi,
                   names.imei, names.esrk, names.uri) > 0;
    }

    /// What a summary lacks is kept: the ESRK may have passed to another call, or the summary may be from a
    /// node that is catching up.
    void summarise(const CallSummary& call) {
        static const std::string upsert = [] {
            std::string sql =
                "INSERT INTO recorded_calls AS known VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) "
                "ON CONFLICT (id) DO UPDATE SET ended = coalesce(excluded.ended, known.ended)";
            for (const std::string_view column :
                 {"msisdn", "imsi", "imei", "esrk", "esrd", "cell", "uri", "method", "psap"}) {
                sql += fmt::format(", {0} = coalesce(nullif(excluded.{0}, ''), known.{0})", column);
            }
            return sql;
        }();
        const auto& [id, names, started, ended, method, psap] = call;
        database_.defer(upsert, id, stored(started), ended ? std::optional(stored(*ended)) : std::nullopt,
                        names.msisdn, names.imsi, names.imei, names.esrk, names.esrd, names.cell, names.uri,
                        method, psap);
    }

    /// A block that begins by `to` ends within a minute of it, or else is a long one.
    std::int64_t end_of_search(Time to) {
        constexpr Duration longest_usual = std::chrono::minutes(1);
        Time end = std::min(to, Time::max() - longest_usual) + longest_usual;
        for (const auto& [first, last] : long_blocks(to, to)) {
            end = std::max(end, last);
        }
        return stored(end);
    }

    Database database_;
    std::int64_t lock_key_ = std::random_device()() / 2;
    Time latest_ = Time::min();
    /// The `latest` of the first try, while a block has yet to be stored.
    std::optional<Time> tried_since_;
};

}  // namespace

std::unique_ptr<records::Archive> open_records(const Home& home) {
    return std::make_unique<Records>(home);
}

}  // namespace haligate::store
