#include "store/whole_stores.hpp"

#include <fmt/format.h>

#include "store/postgres.hpp"

namespace haligate::store {
namespace {

std::vector<std::string> texts_of(Rows rows) {
    std::vector<std::string> texts;
    while (rows.next()) {
        texts.emplace_back(rows.text(0));
    }
    return texts;
}

}  // namespace

std::string Table::select() const {
    return fmt::format("SELECT {} FROM {}", fmt::join(columns, ", "), name);
}

std::string Table::insert() const {
    return fmt::format("INSERT INTO {} ({}) VALUES ({})", name, fmt::join(columns, ", "),
                       fmt::join(std::string(columns.size(), '?'), ", "));
}

std::size_t version_of(Database& database) {
    if (database.is_postgresql() &&
        !database.query("SELECT 1 WHERE to_regclass('schema_version') IS NOT NULL").next()) {
        return 0;
    }
    Rows rows = database.query(database.pick("PRAGMA user_version", "SELECT version FROM schema_version"));
    return rows.next() ? static_cast<std::size_t>(rows.integer(0)) : 0;
}

std::vector<Table> tables_of(Database& database) {
    const std::string_view list_tables = database.pick(
        "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%' ORDER BY rowid",
        "SELECT relname FROM pg_class WHERE relnamespace = to_regnamespace(current_schema()) AND relkind = "
        "'r' "
        "AND relname <> 'schema_version' ORDER BY oid");
    const std::string_view list_columns =
        database.pick("SELECT name FROM pragma_table_info(?)",
                      "SELECT attname FROM pg_attribute WHERE attrelid = to_regclass(?) AND attnum > 0 "
                      "AND NOT attisdropped ORDER BY attnum");
    std::vector<Table> tables;
    for (const std::string& name : texts_of(database.query(list_tables))) {
        tables.push_back({name, texts_of(database.query(list_columns, name))});
    }
    return tables;
}

void read_values(const Rows& row, std::vector<Value>& values) {
    values.clear();
    for (int column = 0; column < row.columns(); ++column) {
        values.push_back(row.value(column));
    }
}

Database& WholeStores::turn_to(const Schema& schema) {
    const Access access{.patience = long_patience, .migrates = purpose_ == write, .cache_kib = 32'000};
    const bool is_shared = home_.shares(schema);
    if (is_shared && purpose_ == write) {
        home_.open(schema, access).connect();
    }
    const std::string_view key = is_shared ? "" : schema.name;
    if (!opened_.contains(key)) {
        Opened& opened = opened_.try_emplace(key, home_.open(schema, access)).first->second;
        if (purpose_ == read) {
            opened.snapshot.emplace(opened.database);
        } else {
            opened.transaction.emplace(opened.database);
        }
    }
    Database& database = opened_.at(key).database;
    if (is_shared) {
        database.run_script(fmt::format("SET LOCAL search_path = {}; {}", namespace_of(schema),
                                        purpose_ == write ? statement_to_lock(schema) : ""));
    }
    return database;
}

void WholeStores::commit() {
    for (auto& [name, opened] : opened_) {
        opened.transaction->commit();
    }
}

}  // namespace haligate::store
