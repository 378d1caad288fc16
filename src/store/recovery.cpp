#include "store/recovery.hpp"

#include <algorithm>
#include <array>
#include <filesystem>

#include <fmt/core.h>

#include "store/folder_files.hpp"
#include "store/loss_notes.hpp"
#include "store/sqlite.hpp"
#include "store/whole_stores.hpp"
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

/// As far as the damage, or to a row that it has garbled.
std::int64_t copy_readable(const Home& aside, const Schema& schema, const std::string& select, Database& to,
                           const std::string& insert) {
    std::int64_t count = 0;
    try {
        Database from = aside.open(schema, {.migrates = false, .salvages = true});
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

void recover(const Home& home, const Schema& schema) {
    const std::string& folder = home.folder();
    if (!home.may_hold(schema)) {
        note_if_gone(folder, schema);
    } else if (std::ranges::count(short_lived, &schema) > 0 && is_damaged(home, schema)) {
        const Home aside(move_aside(folder, schema));
        // Before the salvage, which may fail or be killed.
        note_loss(folder, schema,
                  fmt::format("{} was damaged, and is now in {}. Any rows that can be read are kept.",
                              store_file(folder, schema), aside.folder()));
        log::info("rows of a damaged store were kept",
                  {{"store", schema.name}, {"rows", std::to_string(salvage(aside, home, schema))}});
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
            (fs::exists(loss_file(home.folder(), *schema), unknown) || has_gone(home.folder(), *schema))) {
            return schema;
        }
    }
    return nullptr;
}

}  // namespace haligate::store
