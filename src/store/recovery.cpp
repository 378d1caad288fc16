#include "store/recovery.hpp"

#include <algorithm>
#include <array>
#include <filesystem>

#include <fmt/core.h>

#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "store/folder_files.hpp"
#include "store/sqlite.hpp"
#include "store/whole_stores.hpp"
#include "support/clock.hpp"
#include "support/log.hpp"

namespace haligate::store {
namespace {

namespace fs = std::filesystem;

/// No backup is recent enough to replace these, so nothing is gained by waiting for an operator.
constexpr std::array short_lived{&schemas::calls, &schemas::unsent, &schemas::aml, &schemas::esrks};

bool is_damaged(const Home& home, const Schema& schema) {
    try {
        Database file = home.open(schema, {.migrates = false});
        verify(file, store_file(home.folder(), schema), true);
    } catch (const Damaged&) {
        return true;
    }
    return false;
}

/// Returns the new folder that holds the store's files.
std::string move_aside(const Home& home, const Schema& schema) {
    std::string time = format_time(present_time());
    std::erase(time, ':');
    const std::string aside = fmt::format("{}/{}.damaged-{}", home.folder(), schema.name, time);
    fs::create_directory(aside);
    for (const char* suffix : {"", "-wal", "-shm"}) {
        if (const std::string file = store_file(home.folder(), schema) + suffix; fs::exists(file)) {
            fs::rename(file, store_file(aside, schema) + suffix);
        }
    }
    return aside;
}

/// As far as the damage, or to a row that it has garbled.
std::int64_t copy_readable(const Home& aside, const Schema& schema, const std::string& select, Database& to,
                           const std::string& insert) {
    std::int64_t count = 0;
    try {
        Database from = aside.open(schema, {.migrates = false});
        std::vector<Value> values;
        for (Rows rows = from.query(select); rows.next();) {
            read_values(rows, values);
            count += to.run(insert, values);
        }
    } catch (const StoreError& error) {
        log::debug("no more rows can be read", {{"cause", error.what()}});
    }
    return count;
}

/// Reads each table from both ends. Returns the number of rows.
std::int64_t salvage(const Home& aside, const Home& home, const Schema& schema) {
    Database to = home.open(schema);
    Transaction transaction(to);
    std::int64_t count = 0;
    for (const Table& table : tables_of(to)) {
        const std::string key = &schema == &schemas::esrks ? "esrk" : "rowid";
        Table keyed = table;
        if (key == "rowid") {
            keyed.columns.push_back(key);
        }
        for (const char* direction : {"ASC", "DESC"}) {
            count +=
                copy_readable(aside, schema, fmt::format("{} ORDER BY {} {}", keyed.select(), key, direction),
                              to, keyed.insert() + " ON CONFLICT DO NOTHING");
        }
    }
    transaction.commit();
    return count;
}

void note_loss(const Home& home, const Schema& schema, const std::string& cause) {
    log::error("stored data was lost", {{"cause", cause}});
    write_file(loss_file(home.folder(), schema), cause + '\n');
}

bool was_seen(const Home& home, const Schema& schema) {
    try {
        const std::string seen = read_file(seen_stores_file(home.folder()));
        return std::ranges::count(split(seen), schema.name) > 0;
    } catch (const BadInput&) {
        return false;  // no gateway has served here yet
    }
}

void recover(const Home& home, const Schema& schema) {
    const std::string path = store_file(home.folder(), schema);
    if (!home.may_hold(schema)) {
        // The log may hold all that the file did, and a new file would delete it.
        std::error_code absent;
        if (fs::file_size(path + "-wal", absent) > 0 && !absent) {
            note_loss(home, schema,
                      fmt::format("{} was missing or empty. Its log is now in {}.", path,
                                  move_aside(home, schema)));
        } else if (was_seen(home, schema)) {
            note_loss(home, schema, path + " was missing or empty.");
        }
    } else if (std::ranges::count(short_lived, &schema) > 0 && is_damaged(home, schema)) {
        const Home aside(move_aside(home, schema));
        const std::int64_t rows = salvage(aside, home, schema);
        note_loss(home, schema,
                  fmt::format("{} was damaged, and is now in {}. Rows that could be read and were kept: {}.",
                              path, aside.folder(), rows));
    }
}

}  // namespace

std::vector<const Schema*> local_stores(const Home& home) {
    std::vector<const Schema*> stores;
    std::ranges::copy_if(schemas::all(), std::back_inserter(stores),
                         [&](const Schema* schema) { return !home.shares(*schema); });
    if (home.is_shared()) {
        stores.push_back(&schemas::unsent);
    }
    return stores;
}

void verify(Database& file, const std::string& path, bool reads_all) {
    if (!reads_all) {
        for (const Table& table : tables_of(file)) {
            file.query(table.select()).next();
        }
    } else if (Rows findings = file.query("PRAGMA quick_check(1)");
               findings.next() && findings.text(0) != "ok") {
        throw Damaged(path, "some of its pages are damaged");
    }
}

void recover_folder(const Home& home) {
    for (const Schema* schema : local_stores(home)) {
        try {
            recover(home, *schema);
        } catch (const NewerFormat&) {
            throw;
        } catch (const std::exception& error) {
            // The part that needs the store decides whether the gateway can do without it.
            log::warning("a store cannot be checked or recovered", {{"cause", error.what()}});
        }
    }
}

const Schema* lost_store(const Home& home) {
    for (const Schema* schema : local_stores(home)) {
        std::error_code unknown;
        if (std::ranges::count(short_lived, schema) == 0 &&
            (fs::exists(loss_file(home.folder(), *schema), unknown) ||
             (!home.may_hold(*schema) && was_seen(home, *schema)))) {
            return schema;
        }
    }
    return nullptr;
}

}  // namespace haligate::store
