#include "store/restore_calls.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <tuple>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "store/call_document.hpp"
#include "store/call_rows.hpp"
#include "support/clock.hpp"

namespace haligate::store {
namespace {

using Ids = std::set<std::string, std::less<>>;

struct StoredCall {
    /// What a PSAP may ask for it by.
    std::vector<std::string> keys;
    /// Greater in a later state of the same call.
    std::tuple<std::uint64_t, Time> version;
    Time expires;
};

/// A damaged document has no keys.
StoredCall stored_call(std::string_view document) {
    try {
        const calls::Call call = read_call(document);
        const Identities& names = call.identities;
        std::vector<std::string> keys{national_number(names.esrk)};
        if (!call.superseded) {
            keys.insert(keys.end(), {national_number(names.msisdn), names.imsi, names.imei, names.uri});
        }
        std::erase(keys, "");
        return {std::move(keys), {call.revision, call.renewed}, call.expires};
    } catch (const BadInput&) {
        return {};
    }
}

std::map<std::string, StoredCall> live_in(Database& database) {
    std::map<std::string, StoredCall> live;
    for (Rows rows = database.stream(select_live_calls(database)); rows.next();) {
        live.emplace(rows.text(0), stored_call(rows.text(1)));
    }
    return live;
}

/// Returns the calls that either side knows to have ended. No node need read what this adds.
Ids merge_ends(Database& from, Database& to) {
    Ids ended;
    for (Rows rows =
             to.stream(to.pick("SELECT id FROM ended_calls", "SELECT id FROM calls WHERE document IS NULL"));
         rows.next();) {
        ended.emplace(rows.text(0));
    }
    for (Rows rows = from.query("SELECT id, ended FROM ended_calls"); rows.next();) {
        if (ended.emplace(rows.text(0)).second) {
            to.defer(to.pick("INSERT INTO ended_calls VALUES (?, ?)",
                             "INSERT INTO calls (id, serial, written) "
                             "VALUES (?, 0, to_timestamp(?::bigint / 1000.0)) ON CONFLICT DO NOTHING"),
                     rows.text(0), rows.integer(1));
        }
    }
    return ended;
}

/// The records still know of ends when the store of calls has been lost.
Ids ends_on_record(const std::map<std::string, StoredCall>& calls, Database& records) {
    Ids ended;
    for (const auto& [id, call] : calls) {
        if (records.query("SELECT 1 FROM recorded_calls WHERE id = ? AND ended IS NOT NULL", id).next()) {
            ended.insert(id);
        }
    }
    return ended;
}

/// Changes the live calls in either engine.
class Changes {
public:
    explicit Changes(Database& to) : to_(to) {
        if (to.is_postgresql()) {
            // This is the nodes' lock too, and the new serial makes them read what is changed.
            to.run("UPDATE call_log SET serial = serial + 1");
        } else {
            rows_.emplace(to);
        }
    }

    void end(const std::string& id) {
        if (rows_) {
            rows_->erase(id);
            note_end(to_, id);
            return;
        }
        to_.defer(
            "UPDATE calls SET document = NULL, stamp = NULL, written = now(), "
            "serial = (SELECT serial FROM call_log) WHERE id = ?",
            id);
    }

    void put(const std::string& id, std::string_view document) {
        if (rows_) {
            rows_->put(id, document);
            return;
        }
        to_.defer(R"(
            INSERT INTO calls (id, document, serial) SELECT ?, ?, serial FROM call_log
            ON CONFLICT (id) DO UPDATE
            SET document = excluded.document, stamp = NULL, serial = excluded.serial, written = now()
            WHERE calls.document IS NOT NULL)",
                  id, document);
    }

private:
    Database& to_;
    std::optional<CallRows> rows_;
};

}  // namespace

Copied restore_calls(Database& backup, const Home& home, WholeStores& stores) {
    std::map<std::string, StoredCall> offered = live_in(backup);
    Ids ended =
        home.may_hold(schemas::records) ? ends_on_record(offered, stores.turn_to(schemas::records)) : Ids();
    Database& to = stores.turn_to(schemas::calls);
    ended.merge(merge_ends(backup, to));
    Changes changes(to);

    // A call whose later state is on offer may have given up its keys, so only the others' count.
    Ids taken_keys;
    for (const auto& [id, call] : live_in(to)) {
        const auto same = offered.find(id);
        if (ended.contains(id)) {
            changes.end(id);
        } else if (same == offered.end() || same->second.version <= call.version) {
            offered.erase(id);
            if (call.expires > present_time()) {
                taken_keys.insert(call.keys.begin(), call.keys.end());
            }
        }
    }

    Copied copy{schemas::calls.name};
    std::size_t left_out = 0;
    const auto is_taken = [&](const std::string& key) { return taken_keys.contains(key); };
    for (Rows rows = backup.query("SELECT id, document FROM calls"); rows.next();) {
        const auto call = offered.find(std::string(rows.text(0)));
        if (call == offered.end() || ended.contains(call->first) ||
            std::ranges::any_of(call->second.keys, is_taken)) {
            ++left_out;
        } else {
            changes.put(call->first, rows.text(1));
            ++copy.rows;
        }
    }
    if (left_out > 0) {
        copy.remark = fmt::format("{} left out, having ended or given way to a live call", left_out);
    }
    return copy;
}

}  // namespace haligate::store
