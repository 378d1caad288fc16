#include "store/backup.hpp"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "store/backup_file.hpp"
#include "store/call_rows.hpp"
#include "store/recovery.hpp"
#include "store/whole_stores.hpp"

namespace haligate::store {
namespace {

std::size_t write_table(Database& database, const Table& table, std::string_view select, BackupWriter& file) {
    std::vector<Value> values{std::string_view(table.name)};
    for (const std::string& column : table.columns) {
        values.emplace_back(std::string_view(column));
    }
    file.write("table", values);
    std::size_t count = 0;
    for (Rows rows = database.stream(select); rows.next(); ++count) {
        read_values(rows, values);
        file.write("row", values);
    }
    return count;
}

/// In SQLite's form, without what keeps running nodes in step. Returns the number of live calls.
std::size_t write_calls(Database& database, BackupWriter& file) {
    const std::size_t live =
        write_table(database, {"calls", {"id", "document"}}, select_live_calls(database), file);
    write_table(database, {"ended_calls", {"id", "ended"}},
                database.pick("SELECT id, ended FROM ended_calls",
                              "SELECT id, (extract(epoch FROM written) * 1000)::bigint FROM calls "
                              "WHERE document IS NULL ORDER BY written"),
                file);
    return live;
}

/// Fills one SQLite file after another.
class Unpacker {
public:
    Unpacker(const std::string& path, const Home& folder, Schemas known)
        : path_(path), file_(path), folder_(folder), known_(known) {}

    void run() {
        try {
            while (file_.next()) {
                take_line();
            }
        } catch (const std::runtime_error&) {
            // Damage can look like any other fault, and only the checksum tells.
            while (file_.next()) {
            }
            throw;
        }
        finish_store();
    }

private:
    void take_line() {
        if (file_.word() == "row" && columns_ > 0 && file_.values().size() == columns_) {
            database_->defer(insert_, file_.values());
        } else if (file_.word() == "table" && database_) {
            begin_table();
        } else if (file_.word() == "store") {
            finish_store();
            begin_store();
        } else {
            file_.refuse("it is damaged: a line is out of place");
        }
    }

    template <typename Wanted>
    Wanted value(std::size_t index) const {
        if (index >= file_.values().size() || !std::holds_alternative<Wanted>(file_.values()[index])) {
            file_.refuse("it is damaged: a heading cannot be read");
        }
        return std::get<Wanted>(file_.values()[index]);
    }

    void begin_store() {
        const auto name = value<std::string_view>(0);
        const auto version = static_cast<std::size_t>(value<std::int64_t>(1));
        const auto schema = std::ranges::find(known_, name, &Schema::name);
        if (schema == known_.end()) {
            file_.refuse(fmt::format("it holds a store {}, from a newer release", quote(name)));
        }
        if (version > (*schema)->migrations.size()) {
            throw NewerFormat(fmt::format("{}, store {}", path_, name), version,
                              (*schema)->migrations.size());
        }
        database_ = folder_.open({name, (*schema)->migrations.first(version)}, {.cache_kib = 32'000});
        // After any failure the folder is thrown away.
        database_->run_script(
            "PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF");
        transaction_.emplace(*database_);
    }

    /// Only names that the store has go into a statement.
    void begin_table() {
        Table table{std::string(value<std::string_view>(0))};
        for (std::size_t index = 1; index < file_.values().size(); ++index) {
            table.columns.emplace_back(value<std::string_view>(index));
        }
        if (std::ranges::none_of(tables_of(*database_), [&](const Table& own) {
                return own.name == table.name && std::ranges::is_permutation(own.columns, table.columns);
            })) {
            file_.refuse(fmt::format("its table {} is not one of this format's", quote(table.name)));
        }
        database_->run("DELETE FROM " + table.name);
        insert_ = table.insert();
        columns_ = table.columns.size();
    }

    void finish_store() {
        if (transaction_) {
            transaction_->commit();
        }
        transaction_.reset();
        database_.reset();
        columns_ = 0;
    }

    const std::string& path_;
    BackupReader file_;
    const Home& folder_;
    Schemas known_;
    std::optional<Database> database_;
    std::optional<Transaction> transaction_;
    std::string insert_;
    std::size_t columns_ = 0;
};

}  // namespace

std::vector<Copied> back_up(const Home& home, const std::string& path, Schemas known) {
    // Every snapshot is taken before the first row is written.
    WholeStores stores(home, WholeStores::read);
    std::vector<const Schema*> held;
    std::ranges::copy_if(known, std::back_inserter(held), [&](const Schema* schema) {
        return home.may_hold(*schema) && version_of(stores.turn_to(*schema)) > 0;
    });
    if (held.empty()) {
        throw BadInput(home.name() + " holds no gateway's data");
    }
    if (const Schema* lost = lost_store(home);
        lost != nullptr && path != "-" && std::filesystem::exists(path)) {
        throw BadInput(
            fmt::format("{} has lost its store {}, which {} may still hold. Restore that, or "
                        "give this backup another name",
                        home.name(), lost->name, path));
    }
    BackupWriter file(path);
    std::vector<Copied> copies;
    for (const Schema* schema : held) {
        Database& database = stores.turn_to(*schema);
        file.write("store", {schema->name, static_cast<std::int64_t>(version_of(database))});
        Copied& copy = copies.emplace_back(Copied{schema->name});
        if (schema == &schemas::calls) {
            copy.rows = write_calls(database, file);
            continue;
        }
        for (const Table& table : tables_of(database)) {
            copy.rows += write_table(database, table, table.select(), file);
        }
    }
    file.finish();
    return copies;
}

void unpack(const std::string& path, const Home& folder, Schemas known) {
    Unpacker(path, folder, known).run();
}

}  // namespace haligate::store
