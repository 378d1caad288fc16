#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "store/home.hpp"

/// Stores as plain tables, which is how a backup sees them.
namespace haligate::store {

struct Table {
    std::string name;
    std::vector<std::string> columns;

    std::string select() const;
    /// With a parameter for each column.
    std::string insert() const;
};

/// 0 if the store has not been made.
std::size_t version_of(Database& database);
/// In the order in which they were made.
std::vector<Table> tables_of(Database& database);
void read_values(const Rows& row, std::vector<Value>& values);

/// Several stores in one snapshot or one transaction: PostgreSQL's on one connection, SQLite's side by side.
class WholeStores {
public:
    /// To read is to migrate nothing, because a gateway of an older release may be running.
    enum Purpose { read, write };

    WholeStores(Home home, Purpose purpose) : home_(std::move(home)), purpose_(purpose) {}

    /// The store joins in when it is first asked for. Its tables are those that statements name, until
    /// another store is asked for.
    Database& turn_to(const Schema& schema);
    void commit();

private:
    struct Opened {
        explicit Opened(Database opened) : database(std::move(opened)) {}

        Database database;
        std::optional<Snapshot> snapshot;
        std::optional<Transaction> transaction;
    };

    Home home_;
    Purpose purpose_;
    /// By the store's name; PostgreSQL's has none.
    std::map<std::string_view, Opened> opened_;
};

}  // namespace haligate::store
