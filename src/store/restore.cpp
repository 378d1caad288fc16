#include <algorithm>
#include <map>
#include <ranges>
#include <set>
#include <tuple>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "store/backup.hpp"
#include "store/call_document.hpp"
#include "store/routing.hpp"
#include "store/whole_stores.hpp"

namespace haligate::store {
namespace {

/// A store that is replaced whole.
struct Replaced {
    const Schema* schema;
    std::string_view contents;
    /// The one-row table, and its column, by which a running gateway knows that the store has changed.
    std::string_view counter_table;
    std::string_view counter;
    /// PostgreSQL's sequences do not notice rows that bring their own ids.
    std::string_view afterwards_in_postgresql;
};

constexpr std::array<Replaced, 4> replaced_stores{{
    {&schemas::nead, "reference points, owners or users"},
    {&schemas::addresses, "address points", "versions", "commits",
     "SELECT setval('streets_id_seq', greatest(nextval('streets_id_seq'), max(id))) FROM streets"},
    {&schemas::routing, "boundaries or cells", "generation", "number"},
    {&schemas::lines, "fixed lines"},
}};

bool holds_data(Database& database, const Replaced& store) {
    return std::ranges::any_of(tables_of(database), [&](const Table& table) {
        return table.name != store.counter_table &&
               database.query(fmt::format("SELECT 1 FROM {} LIMIT 1", table.name)).next();
    });
}

std::size_t copy_rows(Database& from, const std::string& select, Database& to, const std::string& insert) {
    std::size_t count = 0;
    std::vector<Value> values;
    for (Rows rows = from.query(select); rows.next(); ++count) {
        read_values(rows, values);
        to.defer(insert, values);
    }
    return count;
}

std::size_t replace(const Replaced& store, Database& from, Database& to) {
    std::int64_t changes = 0;
    if (!store.counter.empty()) {
        Rows rows = to.query(fmt::format("SELECT {} FROM {}", store.counter, store.counter_table));
        changes = rows.next() ? rows.integer(0) : 0;
    }
    const std::vector<Table> tables = tables_of(from);
    for (const Table& table : std::views::reverse(tables)) {
        to.run("DELETE FROM " + table.name);
    }
    std::size_t count = 0;
    for (const Table& table : tables) {
        count += copy_rows(from, table.select(), to, table.insert());
    }
    if (!store.counter.empty()) {
        to.run(fmt::format("UPDATE {0} SET {1} = {1} + ? + 1", store.counter_table, store.counter), changes);
    }
    if (to.is_postgresql() && !store.afterwards_in_postgresql.empty()) {
        to.run(store.afterwards_in_postgresql);
    }
    return count;
}

/// A row whose key is taken is left out.
std::size_t add_by_key(const Table& table, Database& from, Database& to) {
    return copy_rows(from, table.select(), to, table.insert() + " ON CONFLICT DO NOTHING");
}

/// Of two summaries of a call, one that has its end is the later. Each supplies what the other lacks.
std::size_t add_summaries(const Table& table, Database& from, Database& to) {
    std::string upsert =
        table.insert() +
        " ON CONFLICT (id) DO UPDATE SET ended = coalesce(recorded_calls.ended, excluded.ended)";
    for (const std::string& column : table.columns) {
        if (column != "id" && column != "started" && column != "ended") {
            upsert += fmt::format(
                ", {0} = CASE WHEN {1}.{0} = '' OR ({1}.ended IS NULL AND excluded.ended IS NOT NULL AND "
                "excluded.{0} <> '') THEN excluded.{0} ELSE {1}.{0} END",
                column, table.name);
        }
    }
    return copy_rows(from, table.select(), to, upsert);
}

/// For a table whose `id` only orders its rows. One that is there already, under any id, is left out.
std::size_t add_by_content(Table table, Database& from, Database& to) {
    std::erase(table.columns, "id");
    std::vector<std::string> parameters;
    for (std::size_t number = 1; number <= table.columns.size(); ++number) {
        parameters.push_back(fmt::format("?{}", number));
    }
    return copy_rows(
        from, table.select() + " ORDER BY id", to,
        fmt::format(
            "INSERT INTO {0} ({1}) SELECT {2} WHERE NOT EXISTS (SELECT 1 FROM {0} WHERE ({1}) = ({2}))",
            table.name, join(table.columns, ", "), join(parameters, ", ")));
}

/// While this holds a data folder, no gateway does.
class FolderHold {
public:
    explicit FolderHold(const std::string& folder)
        : folder_(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)),
          is_served_(folder_ >= 0 && flock(folder_, LOCK_EX | LOCK_NB) != 0) {}
    ~FolderHold() { close(folder_); }
    FolderHold(const FolderHold&) = delete;
    FolderHold& operator=(const FolderHold&) = delete;

    bool is_served() const { return is_served_; }

private:
    int folder_;
    bool is_served_;
};

struct StoredCall {
    /// What a PSAP may ask for it by.
    std::vector<std::string> keys;
    /// Greater in a later state of the same call.
    std::tuple<std::uint64_t, Time> version;
};

/// A damaged document has no keys.
StoredCall stored_call(std::string_view document) {
    try {
        const calls::Call call = read_call(document);
        const Identities& names = call.identities;
        std::vector<std::string> keys{names.esrk, names.msisdn, names.imsi, names.imei, names.uri};
        std::erase(keys, "");
        return {std::move(keys), {call.revision, call.renewed}};
    } catch (const BadInput&) {
        return {};
    }
}

/// This is the nodes' lock too, and the new serial makes them read what is changed.
void take_turn(Database& calls) {
    if (calls.is_postgresql()) {
        calls.run("UPDATE call_log SET serial = serial + 1");
    }
}

class Restoration {
public:
    Restoration(const Home& home, const Home& unpacked)
        : home_(home), unpacked_(unpacked), stores_(home, WholeStores::write), hold_(home.folder()) {}

    std::vector<Copied> run(bool replaces) {
        if (!replaces) {
            refuse_to_destroy();
        }
        bool changes_routing = false;
        for (const Replaced& store : replaced_stores) {
            Database from = unpacked_.open(*store.schema);
            if (holds_data(from, store) || (replaces && is_in_use(store))) {
                copies_.push_back({store.schema->name, replace(store, from, stores_.turn_to(*store.schema))});
                changes_routing = changes_routing || store.schema == &schemas::routing;
            }
        }
        // These come last, because running gateways wait while they are locked.
        add(schemas::records, &Restoration::add_records);
        add(schemas::esrks, &Restoration::add_missing_rows);
        add(schemas::aml, &Restoration::add_missing_rows);
        end_calls();
        add(schemas::calls, &Restoration::add_calls);
        stores_.commit();
        if (changes_routing) {
            await_routing(home_);
        }
        return copies_;
    }

private:
    bool is_in_use(const Replaced& store) {
        return home_.may_hold(*store.schema) && holds_data(stores_.turn_to(*store.schema), store);
    }

    bool is_served(const Schema& schema) const { return !home_.shares(schema) && hold_.is_served(); }

    void refuse_to_destroy() {
        std::vector<std::string> contents;
        for (const Replaced& store : replaced_stores) {
            if (Database from = unpacked_.open(*store.schema); holds_data(from, store) && is_in_use(store)) {
                contents.emplace_back(store.contents);
            }
        }
        if (!contents.empty()) {
            throw BadInput(fmt::format(
                "{} already holds {}. Nothing was changed; --replace puts the backup's in their place",
                home_.name(), join(contents, "; ")));
        }
    }

    void add(const Schema& schema, Copied (Restoration::*add_rows)(const Schema&, Database&)) {
        Database from = unpacked_.open(schema);
        if (std::ranges::none_of(tables_of(from),
                                 [&](const Table& table) { return from.query(table.select()).next(); })) {
            return;
        }
        if (&schema != &schemas::records && is_served(schema)) {
            copies_.push_back({schema.name, 0, "the gateway that is running keeps its own"});
        } else {
            copies_.push_back((this->*add_rows)(schema, from));
        }
    }

    Copied add_records(const Schema& schema, Database& from) {
        Database& to = stores_.turn_to(schema);
        Copied copy{schema.name};
        for (const Table& table : tables_of(from)) {
            copy.rows += table.name == "recorded_calls" ? add_summaries(table, from, to)
                                                        : add_by_content(table, from, to);
        }
        return copy;
    }

    Copied add_missing_rows(const Schema& schema, Database& from) {
        return {schema.name, add_by_key(tables_of(from).front(), from, stores_.turn_to(schema))};
    }

    /// Those of the calls that the records show to have ended.
    std::set<std::string> ended_among(Database& calls) {
        std::set<std::string> ids;
        if (home_.may_hold(schemas::records)) {
            for (Rows rows = calls.query("SELECT id FROM calls WHERE document IS NOT NULL"); rows.next();) {
                ids.emplace(rows.text(0));
            }
        }
        if (!ids.empty()) {
            Database& records = stores_.turn_to(schemas::records);
            std::erase_if(ids, [&](const std::string& id) {
                return !records.query("SELECT 1 FROM recorded_calls WHERE id = ? AND ended IS NOT NULL", id)
                            .next();
            });
        }
        return ids;
    }

    /// An earlier backup may have brought calls whose ends this one records.
    void end_calls() {
        if (!home_.may_hold(schemas::calls) || is_served(schemas::calls)) {
            return;
        }
        const std::set<std::string> ended = ended_among(stores_.turn_to(schemas::calls));
        if (ended.empty()) {
            return;
        }
        Database& to = stores_.turn_to(schemas::calls);
        take_turn(to);
        for (const std::string& id : ended) {
            to.defer(to.pick("DELETE FROM calls WHERE id = ?",
                             "UPDATE calls SET document = NULL, stamp = NULL, written = now(), "
                             "serial = (SELECT serial FROM call_log) WHERE id = ?"),
                     id);
        }
    }

    /// An ESRK or a number must never show an earlier caller in place of a live one.
    Copied add_calls(const Schema& schema, Database& from) {
        const std::set<std::string> ended = ended_among(from);
        Database& to = stores_.turn_to(schema);
        take_turn(to);
        std::map<std::string, StoredCall> live;
        std::multimap<std::string, std::string> holders;
        for (Rows rows = to.stream("SELECT id, document FROM calls WHERE document IS NOT NULL");
             rows.next();) {
            const StoredCall& call = live[std::string(rows.text(0))] = stored_call(rows.text(1));
            for (const std::string& key : call.keys) {
                holders.emplace(key, rows.text(0));
            }
        }
        const auto is_wanted = [&](const std::string& id, const StoredCall& call) {
            const auto is_anothers = [&](const std::string& key) {
                const auto [first, last] = holders.equal_range(key);
                return std::any_of(first, last, [&](const auto& holder) { return holder.second != id; });
            };
            const auto same = live.find(id);
            return !ended.contains(id) && (same == live.end() || same->second.version < call.version) &&
                   std::ranges::none_of(call.keys, is_anothers);
        };
        const std::string_view insert = to.pick(
            "INSERT OR REPLACE INTO calls VALUES (?, ?)",
            "INSERT INTO calls (id, document, serial) SELECT ?, ?, serial FROM call_log ON CONFLICT (id) "
            "DO UPDATE SET document = excluded.document, stamp = NULL, serial = excluded.serial, written = "
            "now() "
            "WHERE calls.document IS NOT NULL");
        Copied copy{schema.name};
        std::size_t left_out = 0;
        for (Rows rows = from.query("SELECT id, document FROM calls"); rows.next();) {
            if (is_wanted(std::string(rows.text(0)), stored_call(rows.text(1)))) {
                to.defer(insert, rows.text(0), rows.text(1));
                ++copy.rows;
            } else {
                ++left_out;
            }
        }
        if (left_out > 0) {
            copy.remark = fmt::format("{} left out, having ended or given way to a live call", left_out);
        }
        return copy;
    }

    const Home& home_;
    const Home& unpacked_;
    WholeStores stores_;
    FolderHold hold_;
    std::vector<Copied> copies_;
};

}  // namespace

std::vector<Copied> restore(const Home& home, const std::string& path, bool replaces) {
    const TemporaryFolder folder;
    const Home unpacked(folder.path());
    unpack(path, unpacked);
    return Restoration(home, unpacked).run(replaces);
}

}  // namespace haligate::store
