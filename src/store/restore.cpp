#include <algorithm>
#include <filesystem>
#include <ranges>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "store/backup.hpp"
#include "store/folder_files.hpp"
#include "store/loss_notes.hpp"
#include "store/recovery.hpp"
#include "store/restore_calls.hpp"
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

class Restoration {
public:
    Restoration(const Home& home, const Home& unpacked)
        : home_(home), unpacked_(unpacked), stores_(home, WholeStores::write), hold_(home.folder()) {}

    std::vector<Copied> run(bool replaces) {
        for (const Schema* schema : local_stores(home_)) {
            if (!unpacked_.may_hold(*schema)) {
                note_if_gone(home_.folder(), *schema);  // this backup cannot make that good
            }
        }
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
        add(schemas::esrks, &Restoration::add_esrks);
        add(schemas::aml, &Restoration::add_aml);
        add(schemas::calls, &Restoration::add_calls);
        stores_.commit();
        forget_losses();
        if (changes_routing) {
            await_routing(home_);
        }
        return copies_;
    }

private:
    bool is_in_use(const Replaced& store) {
        return home_.may_hold(*store.schema) && holds_data(stores_.turn_to(*store.schema), store);
    }

    /// A store that is still missing was empty in the backup.
    void forget_losses() const {
        std::error_code absent;
        std::filesystem::remove(seen_stores_file(home_.folder()), absent);
        for (const Copied& copy : copies_) {
            if (copy.rows > 0) {
                std::filesystem::remove(loss_file(home_.folder(), {copy.store}), absent);
            }
        }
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

    /// Whichever keeps a key in its guard time for longer prevails.
    Copied add_esrks(const Schema& schema, Database& from) {
        const Table table = tables_of(from).front();
        return {schema.name,
                copy_rows(from, table.select(), stores_.turn_to(schema),
                          table.insert() +
                              " ON CONFLICT (esrk) DO UPDATE SET returned = excluded.returned "
                              "WHERE excluded.returned IS NULL OR excluded.returned > esrks.returned")};
    }

    Copied add_aml(const Schema& schema, Database& from) {
        const Table table = tables_of(from).front();
        return {schema.name, copy_rows(from, table.select(), stores_.turn_to(schema),
                                       table.insert() + " ON CONFLICT DO NOTHING")};
    }

    Copied add_calls(const Schema& /*schema*/, Database& from) { return restore_calls(from, home_, stores_); }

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
