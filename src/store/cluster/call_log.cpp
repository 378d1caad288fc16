#include "store/cluster/call_log.hpp"

#include <algorithm>
#include <utility>

#include "store/call_document.hpp"
#include "support/clock.hpp"

namespace haligate::store {
namespace {

using Change = calls::Cluster::Change;

constexpr std::size_t rows_at_a_time = 500;
constexpr std::size_t most_ends_remembered = 50'000;

const std::string select_calls =
    "SELECT id, document, stamp, serial, (extract(epoch FROM now() - written) * 1000)::bigint FROM calls ";
const std::string select_newer = select_calls + "WHERE serial > ? ORDER BY serial";
const std::string select_named = select_calls + "WHERE id = ANY(?::text[])";

/// Tells states of a call apart, even those that two nodes gave the same revision.
std::int64_t stamp_of(const calls::Call& call) {
    return (call.renewed.time_since_epoch().count() * 1024) + static_cast<std::int64_t>(call.revision % 1024);
}

}  // namespace

CallLog::CallLog(Database& database, calls::Cluster::Replica replica,
                 std::function<void(const std::string&)> end_again)
    : database_(database), replica_(std::move(replica)), end_again_(std::move(end_again)) {}

void CallLog::remember_end(const std::string& id) {
    if (ended_.insert(id).second) {
        order_of_ending_.push_back(id);
    }
    if (ended_.size() > most_ends_remembered) {
        ended_.erase(order_of_ending_.front());
        order_of_ending_.pop_front();
    }
}

std::int64_t CallLog::read(Rows rows, std::vector<Change>& changes) {
    std::int64_t highest = 0;
    while (rows.next()) {
        highest = std::max(highest, rows.integer(3));
        Change change{std::string(rows.text(0))};
        if (rows.is_null(1)) {
            remember_end(change.id);
            changes.push_back(std::move(change));
            continue;
        }
        if (ended_.contains(change.id)) {
            end_again_(change.id);
        } else if (calls::CallPtr call = read_stored_call(change.id, rows.text(1))) {
            // Either clock may have been stepped, so a call is only as old as both say. A row without a stamp
            // was restored from a backup, and is older than its writing.
            const Duration age = present_time() - call->renewed;
            change.age =
                std::max(rows.is_null(2) ? age : std::min(age, Duration(rows.integer(4))), Duration());
            change.call = std::move(call);
            changes.push_back(std::move(change));
        }
    }
    return highest;
}

void CallLog::pull() {
    std::vector<Change> changes;
    const std::int64_t highest = read(database_.query(select_newer, serial_), changes);
    replica_.take_in(changes);
    serial_ = std::max(serial_, highest);
}

CallChanges CallLog::compare(const std::function<bool(const std::string&)>& has_unsent) {
    CallChanges lacking;
    for (const calls::CallPtr& call : replica_.all()) {
        if (call->revision > 0) {  // any other is still being opened
            lacking.emplace(call->id, call);
        }
    }
    std::vector<std::string> differing;
    std::vector<Change> changes;
    {
        const Snapshot snapshot(database_);
        Rows log = database_.query("SELECT serial FROM call_log");
        const std::int64_t serial = log.next() ? log.integer(0) : 0;
        for (Rows rows = database_.stream("SELECT id, stamp FROM calls WHERE document IS NOT NULL");
             rows.next();) {
            std::string id(rows.text(0));
            const auto held = lacking.extract(id);
            if (!held || stamp_of(*held.mapped()) != rows.integer(1) || has_unsent(id)) {
                differing.push_back(std::move(id));
            }
        }
        for (const auto& [id, call] : lacking) {
            differing.push_back(id);
        }
        for (auto first = differing.begin(); first != differing.end();) {
            const auto last = first + std::min<std::ptrdiff_t>(rows_at_a_time, differing.end() - first);
            read(database_.query(select_named, array_of({first, last})), changes);
            first = last;
        }
        serial_ = serial;
    }
    replica_.take_in(changes);
    for (const Change& change : changes) {
        lacking.erase(change.id);
    }
    return lacking;
}

std::int64_t CallLog::take_turn() {
    Rows log = database_.query("SELECT serial, roster FROM call_log FOR UPDATE");
    if (!log.next()) {
        throw StoreError("the table call_log has lost its row");
    }
    if (log.integer(0) > serial_) {
        pull();
    }
    serial_ = log.integer(0);
    return log.integer(1);
}

std::int64_t CallLog::write(const CallChanges& changes) {
    if (changes.empty()) {
        return serial_;
    }
    database_.defer("UPDATE call_log SET serial = ?", serial_ + 1);
    for (auto change = changes.begin(); change != changes.end();) {
        std::vector<std::string> ids;
        std::vector<std::string> documents;
        std::vector<std::string> stamps;
        for (; change != changes.end() && ids.size() < rows_at_a_time; ++change) {
            const auto& [id, call] = *change;
            ids.push_back(id);
            documents.push_back(call ? write_call(*call) : "");
            stamps.push_back(std::to_string(call ? stamp_of(*call) : 0));
            if (!call) {
                remember_end(id);
            }
        }
        // A call that has ended stays ended.
        constexpr std::string_view upsert = R"(
            INSERT INTO calls (id, document, stamp, serial)
            SELECT id, nullif(document, ''), stamp, ?4::bigint
            FROM unnest(?1::text[], ?2::text[], ?3::bigint[]) AS given (id, document, stamp)
            ON CONFLICT (id) DO UPDATE SET stamp = excluded.stamp, serial = excluded.serial, written = now(),
                document = CASE WHEN calls.document IS NOT NULL THEN excluded.document END)";
        if (change == changes.end()) {
            database_.defer(upsert, array_of(ids), array_of(documents), array_of(stamps), serial_ + 1);
        } else {
            // Sent now, or the server would take a long batch's preparation for a node that has hung.
            database_.run(upsert, array_of(ids), array_of(documents), array_of(stamps), serial_ + 1);
        }
    }
    return serial_ + 1;
}

void CallLog::purge() {
    const auto now = std::chrono::steady_clock::now();
    if (now < next_purge_) {
        return;
    }
    // No call lasts a whole day.
    const std::int64_t purged = database_.run(R"(
        DELETE FROM calls WHERE id IN (SELECT id FROM calls ORDER BY serial LIMIT 2000)
            AND document IS NULL AND written < now() - interval '25 hours')");
    next_purge_ = purged > 0 ? now : now + std::chrono::minutes(1);
}

}  // namespace haligate::store
