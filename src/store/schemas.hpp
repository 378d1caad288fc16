#pragma once

#include <span>
#include <string_view>

namespace haligate::store {

/// The statements that take a store from one version to the next. A released one never changes, and it leaves
/// both engines with tables and columns of the same names, so that a backup fits either.
struct Migration {
    std::string_view sqlite;
    std::string_view postgresql;
    /// Runs after whichever of those applies.
    std::string_view both;
};

/// A store is the file NAME.db of the data folder, or the schema haligate_NAME of a PostgreSQL database.
struct Schema {
    std::string_view name;
    /// The first makes version 1.
    std::span<const Migration> migrations;
    /// Each node keeps its own in its data folder, whatever --store says.
    bool is_local = false;
};

/// Every stored format's tables.
namespace schemas {

extern const Schema calls;
/// AML messages that wait for their call.
extern const Schema aml;
/// Changes that the shared database has not taken. Not among all(), for it belongs to no backup.
extern const Schema unsent;
extern const Schema esrks;
extern const Schema records;
extern const Schema nead;
extern const Schema addresses;
extern const Schema routing;
extern const Schema lines;

std::span<const Schema* const> all();

}  // namespace schemas
}  // namespace haligate::store
