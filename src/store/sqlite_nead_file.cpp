#include "store/sqlite_nead_file.hpp"

#include <array>

namespace haligate::store {
namespace {

// MACs come in random order, and an index that takes its keys in random order is what makes a large import
// slow. So there is only one, `points`, with rows as narrow as can be. All else about a point is in
// `versions`, which is only ever appended to and is thereby its history too.
constexpr auto migrations = std::to_array<std::string_view>({R"(
CREATE TABLE owners (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    points BIGINT NOT NULL
);
CREATE TABLE users (
    name TEXT PRIMARY KEY,
    password_hash TEXT NOT NULL,
    is_administrator INTEGER NOT NULL
);
CREATE TABLE user_owners (
    user_name TEXT NOT NULL REFERENCES users (name) ON DELETE CASCADE,
    owner_name TEXT NOT NULL REFERENCES owners (name) ON DELETE CASCADE,
    PRIMARY KEY (user_name, owner_name)
);
CREATE TABLE versions (
    id INTEGER PRIMARY KEY,
    mac BIGINT NOT NULL,
    is_bluetooth INTEGER NOT NULL,
    building BIGINT NOT NULL,
    civic TEXT NOT NULL,         -- a line of NAME=value for each element
    latitude DOUBLE PRECISION,
    longitude DOUBLE PRECISION,
    els_uri TEXT NOT NULL,
    cma TEXT NOT NULL,
    submitted_civic TEXT,        -- null if it is the same as civic
    submitted_line TEXT NOT NULL,
    owner_name TEXT NOT NULL,
    action TEXT NOT NULL,
    changed_by TEXT NOT NULL,
    changed_at BIGINT NOT NULL,  -- milliseconds since 1970
    previous BIGINT
);
CREATE TABLE points (
    mac INTEGER PRIMARY KEY,
    owner INTEGER,               -- null once the point is deleted
    version BIGINT NOT NULL
);
CREATE INDEX points_by_owner ON points (owner, version) WHERE owner IS NOT NULL;
CREATE TABLE zoned_buildings (
    building INTEGER PRIMARY KEY,
    points BIGINT NOT NULL
);
CREATE TABLE suspects (
    mac INTEGER PRIMARY KEY,
    since BIGINT NOT NULL,
    reason TEXT NOT NULL
);
)"});

}  // namespace

NeadFile::NeadFile(std::string path, int cache_kib) : path_(std::move(path)), cache_kib_(cache_kib) {
    idle_.push_back(connect());
}

std::unique_ptr<Database> NeadFile::connect() const {
    auto database = std::make_unique<Database>(path_, migrations);
    // The limit gives back the disk that the log of a very large import took.
    database->run_script("PRAGMA journal_size_limit = 536870912; PRAGMA cache_size = -" +
                         std::to_string(cache_kib_));
    return database;
}

NeadFile::Lease NeadFile::lease() {
    std::unique_lock lock(mutex_);
    if (idle_.empty()) {
        lock.unlock();
        return {connect().release(), {this}};
    }
    Lease leased(idle_.back().release(), {this});
    idle_.pop_back();
    return leased;
}

void NeadFile::GiveBack::operator()(Database* database) const {
    constexpr std::size_t most_idle = 16;
    std::unique_ptr<Database> owned(database);
    const std::scoped_lock lock(file->mutex_);
    if (file->idle_.size() < most_idle) {
        file->idle_.push_back(std::move(owned));
    }
}

bool insert_owner(Database& database, const std::string& name) {
    return database.run(
               "INSERT INTO owners (id, name, points) "
               "VALUES ((SELECT COALESCE(MAX(id), 0) + 1 FROM owners), ?, 0) ON CONFLICT DO NOTHING",
               name) > 0;
}

}  // namespace haligate::store
