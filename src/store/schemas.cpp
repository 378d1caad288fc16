#include "store/schemas.hpp"

#include <array>

// Times are milliseconds since 1970. A `civic` column holds a line of NAME=value for each element.
// A table comes after those that it refers to. PostgreSQL's keys are collated by their bytes, as SQLite's
// are.
namespace haligate::store::schemas {
namespace {

// In SQLite a call may have several rows: see CallRows.
constexpr std::array calls_migrations{Migration{R"(
CREATE TABLE calls (id TEXT NOT NULL, document TEXT NOT NULL) STRICT;
CREATE TABLE ended_calls (id TEXT NOT NULL, ended INTEGER NOT NULL) STRICT;
)",
                                                R"(
CREATE TABLE calls (
    id TEXT COLLATE "C" PRIMARY KEY,
    document TEXT,               -- null once the call has ended
    stamp BIGINT,                -- changes with the document; null for a call from a backup
    serial BIGINT NOT NULL,
    written TIMESTAMPTZ NOT NULL DEFAULT now());
CREATE INDEX calls_by_serial ON calls (serial);
CREATE TABLE call_log (serial BIGINT NOT NULL, roster BIGINT NOT NULL);
INSERT INTO call_log VALUES (0, 0);
CREATE TABLE nodes (
    name TEXT COLLATE "C" PRIMARY KEY, machine TEXT NOT NULL, process BIGINT NOT NULL, folder TEXT NOT NULL,
    shares BIGINT NOT NULL);     -- bit n: it lends the ESRKs that leave n when divided by 32
)"}};

constexpr std::array aml_migrations{Migration{R"(
CREATE TABLE calls (id TEXT PRIMARY KEY, document TEXT NOT NULL) STRICT;
)"}};

constexpr std::array unsent_migrations{Migration{R"(
CREATE TABLE unsent (id TEXT PRIMARY KEY, document TEXT /* null once the call has ended */) STRICT;
)"}};

constexpr std::array esrks_migrations{Migration{R"(
CREATE TABLE esrks (esrk TEXT PRIMARY KEY, returned INTEGER) STRICT, WITHOUT ROWID;
)",
                                                R"(
CREATE TABLE esrks (esrk TEXT COLLATE "C" PRIMARY KEY, returned BIGINT);
)"}};

// A number is found by its last four digits, and then compared.
constexpr std::array records_migrations{Migration{R"(
CREATE TABLE recorded_calls (
    id TEXT PRIMARY KEY, started INTEGER NOT NULL, ended INTEGER,
    msisdn TEXT NOT NULL, imsi TEXT NOT NULL, imei TEXT NOT NULL, esrk TEXT NOT NULL, esrd TEXT NOT NULL,
    cell TEXT NOT NULL, uri TEXT NOT NULL, method TEXT NOT NULL, psap TEXT NOT NULL) STRICT;
CREATE TABLE recorded_views (
    id INTEGER PRIMARY KEY, call TEXT NOT NULL, time INTEGER NOT NULL,
    face TEXT NOT NULL, viewer TEXT NOT NULL, address TEXT NOT NULL) STRICT;
CREATE TABLE record_blocks (
    id INTEGER PRIMARY KEY, earliest INTEGER NOT NULL, latest INTEGER NOT NULL, entries BLOB NOT NULL) STRICT;
CREATE INDEX record_blocks_by_time ON record_blocks (latest);
)",
                                                  R"(
CREATE TABLE recorded_calls (
    id TEXT COLLATE "C" PRIMARY KEY, started BIGINT NOT NULL, ended BIGINT,
    msisdn TEXT NOT NULL, imsi TEXT NOT NULL, imei TEXT NOT NULL, esrk TEXT NOT NULL, esrd TEXT NOT NULL,
    cell TEXT NOT NULL, uri TEXT NOT NULL, method TEXT NOT NULL, psap TEXT NOT NULL);
CREATE TABLE recorded_views (
    id BIGSERIAL PRIMARY KEY, call TEXT NOT NULL, time BIGINT NOT NULL,
    face TEXT NOT NULL, viewer TEXT NOT NULL, address TEXT NOT NULL);
CREATE TABLE record_blocks (
    id BIGSERIAL PRIMARY KEY, earliest BIGINT NOT NULL, latest BIGINT NOT NULL, entries BYTEA NOT NULL);
ALTER TABLE record_blocks ALTER entries SET STORAGE EXTERNAL;  -- they come compressed
CREATE INDEX record_blocks_by_time ON record_blocks (latest, id);
)",
                                                  R"(
CREATE INDEX record_blocks_long ON record_blocks (latest, earliest) WHERE latest - earliest > 60000;
CREATE INDEX recorded_calls_by_start ON recorded_calls (started, id);
CREATE INDEX recorded_calls_open ON recorded_calls (started, id) WHERE ended IS NULL;
CREATE INDEX recorded_calls_by_msisdn ON recorded_calls (substr(msisdn, length(msisdn) - 3), started) WHERE msisdn <> '';
CREATE INDEX recorded_calls_by_esrk ON recorded_calls (substr(esrk, length(esrk) - 3), started) WHERE esrk <> '';
CREATE INDEX recorded_calls_by_imsi ON recorded_calls (substr(imsi, length(imsi) - 3), started) WHERE imsi <> '';
CREATE INDEX recorded_calls_by_imei ON recorded_calls (substr(imei, length(imei) - 3), started) WHERE imei <> '';
CREATE INDEX recorded_calls_by_uri ON recorded_calls (uri, started) WHERE uri <> '';
CREATE INDEX recorded_views_by_call ON recorded_views (call, time);
CREATE INDEX recorded_views_by_time ON recorded_views (time);
)"}};

// MACs come in random order, and an index that takes its keys in random order is what makes a large import
// slow. So there is only one, `points`, with rows as narrow as can be. All else about a point is in
// `versions`, which is only ever appended to and is thereby its history too.
constexpr std::array nead_migrations{Migration{R"(
CREATE TABLE points (
    mac INTEGER PRIMARY KEY,
    owner INTEGER,               -- null once the point is deleted
    version BIGINT NOT NULL);
CREATE TABLE versions (
    id INTEGER PRIMARY KEY, mac BIGINT NOT NULL, is_bluetooth INTEGER NOT NULL, building BIGINT NOT NULL,
    civic TEXT NOT NULL, latitude DOUBLE PRECISION, longitude DOUBLE PRECISION, els_uri TEXT NOT NULL,
    cma TEXT NOT NULL,
    submitted_civic TEXT,        -- null if it is the same as civic
    submitted_line TEXT NOT NULL, owner_name TEXT NOT NULL, action TEXT NOT NULL, changed_by TEXT NOT NULL,
    changed_at BIGINT NOT NULL, previous BIGINT);
CREATE INDEX versions_by_previous ON versions (previous) WHERE previous IS NOT NULL;
CREATE TABLE zoned_buildings (building INTEGER PRIMARY KEY, points BIGINT NOT NULL);
CREATE TABLE suspects (mac INTEGER PRIMARY KEY, since BIGINT NOT NULL, reason TEXT NOT NULL);
)",
                                               R"(
CREATE TABLE points (mac BIGINT PRIMARY KEY, owner INTEGER, version BIGINT NOT NULL);
CREATE TABLE versions (
    id BIGINT PRIMARY KEY, mac BIGINT NOT NULL, is_bluetooth INTEGER NOT NULL, building BIGINT NOT NULL,
    civic TEXT NOT NULL, latitude DOUBLE PRECISION, longitude DOUBLE PRECISION, els_uri TEXT NOT NULL,
    cma TEXT NOT NULL, submitted_civic TEXT, submitted_line TEXT NOT NULL, owner_name TEXT NOT NULL,
    action TEXT NOT NULL, changed_by TEXT NOT NULL, changed_at BIGINT NOT NULL, previous BIGINT);
CREATE TABLE zoned_buildings (building BIGINT PRIMARY KEY, points BIGINT NOT NULL);
CREATE TABLE suspects (mac BIGINT PRIMARY KEY, since BIGINT NOT NULL, reason TEXT NOT NULL);
)",
                                               R"(
CREATE INDEX points_by_owner ON points (owner, version) WHERE owner IS NOT NULL;
CREATE TABLE owners (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, points BIGINT NOT NULL);
CREATE TABLE users (name TEXT PRIMARY KEY, password_hash TEXT NOT NULL, is_administrator INTEGER NOT NULL);
CREATE TABLE user_owners (
    user_name TEXT NOT NULL REFERENCES users (name) ON DELETE CASCADE,
    owner_name TEXT NOT NULL REFERENCES owners (name) ON DELETE CASCADE,
    PRIMARY KEY (user_name, owner_name));
)"}};

// `import_id` is the last import that held the row.
constexpr std::array addresses_migrations{Migration{R"(
CREATE TABLE streets (
    id INTEGER PRIMARY KEY AUTOINCREMENT, identity TEXT NOT NULL UNIQUE, civic TEXT NOT NULL,
    state TEXT NOT NULL, town TEXT NOT NULL);
CREATE TABLE street_keys (key TEXT, street INTEGER, PRIMARY KEY (key, street)) WITHOUT ROWID;
CREATE TABLE spellings (variant TEXT, name TEXT, PRIMARY KEY (variant, name)) WITHOUT ROWID;
CREATE TABLE points (
    street INTEGER, number TEXT, part TEXT, civic TEXT NOT NULL, lat REAL NOT NULL, lon REAL NOT NULL,
    import_id INTEGER NOT NULL, PRIMARY KEY (street, number, part)) WITHOUT ROWID;
CREATE TABLE landmarks (
    key TEXT, street INTEGER, number TEXT, name TEXT NOT NULL, import_id INTEGER NOT NULL,
    PRIMARY KEY (key, street, number)) WITHOUT ROWID;
)",
                                                    R"(
CREATE TABLE streets (
    id BIGSERIAL PRIMARY KEY, identity TEXT COLLATE "C" NOT NULL UNIQUE, civic TEXT NOT NULL,
    state TEXT COLLATE "C" NOT NULL, town TEXT COLLATE "C" NOT NULL);
CREATE TABLE street_keys (key TEXT COLLATE "C", street BIGINT, PRIMARY KEY (key, street));
CREATE TABLE spellings (variant TEXT COLLATE "C", name TEXT COLLATE "C", PRIMARY KEY (variant, name));
CREATE TABLE points (
    street BIGINT, number TEXT COLLATE "C", part TEXT COLLATE "C", civic TEXT NOT NULL,
    lat DOUBLE PRECISION NOT NULL, lon DOUBLE PRECISION NOT NULL, import_id BIGINT NOT NULL,
    PRIMARY KEY (street, number, part));
CREATE TABLE landmarks (
    key TEXT COLLATE "C", street BIGINT, number TEXT COLLATE "C", name TEXT NOT NULL, import_id BIGINT NOT NULL,
    PRIMARY KEY (key, street, number));
)",
                                                    R"(
CREATE INDEX streets_by_town ON streets (town, state);
CREATE TABLE versions (imports BIGINT NOT NULL, commits BIGINT NOT NULL);
INSERT INTO versions VALUES (0, 0);
)"}};

constexpr std::array routing_migrations{Migration{R"(
CREATE TABLE boundaries (
    id INTEGER PRIMARY KEY, uri TEXT NOT NULL, service TEXT NOT NULL, name TEXT NOT NULL, esrks TEXT NOT NULL,
    effective INTEGER NOT NULL, expires INTEGER NOT NULL, wkb BLOB NOT NULL) STRICT;
CREATE TABLE cells (id TEXT PRIMARY KEY, document TEXT NOT NULL) STRICT, WITHOUT ROWID;
)",
                                                  R"(
CREATE TABLE boundaries (
    id BIGINT PRIMARY KEY, uri TEXT NOT NULL, service TEXT NOT NULL, name TEXT NOT NULL, esrks TEXT NOT NULL,
    effective BIGINT NOT NULL, expires BIGINT NOT NULL, wkb BYTEA NOT NULL);
CREATE TABLE cells (id TEXT COLLATE "C" PRIMARY KEY, document TEXT NOT NULL);
)",
                                                  R"(
CREATE INDEX boundaries_by_uri ON boundaries (uri, service);
CREATE TABLE generation (number INTEGER NOT NULL);
INSERT INTO generation VALUES (0);
)"}};

constexpr std::array lines_migrations{Migration{R"(
CREATE TABLE lines (number TEXT PRIMARY KEY, owner TEXT NOT NULL, document TEXT NOT NULL) STRICT, WITHOUT ROWID;
)",
                                                R"(
CREATE TABLE lines (number TEXT COLLATE "C" PRIMARY KEY, owner TEXT NOT NULL, document TEXT NOT NULL);
)"}};

}  // namespace

constinit const Schema calls{"calls", calls_migrations};
constinit const Schema aml{"aml", aml_migrations, true};
constinit const Schema unsent{"unsent", unsent_migrations, true};
constinit const Schema esrks{"esrks", esrks_migrations};
constinit const Schema records{"records", records_migrations};
constinit const Schema nead{"nead", nead_migrations};
constinit const Schema addresses{"addresses", addresses_migrations};
constinit const Schema routing{"routing", routing_migrations};
constinit const Schema lines{"lines", lines_migrations};

std::span<const Schema* const> all() {
    static constexpr std::array every{&calls, &aml, &esrks, &records, &nead, &addresses, &routing, &lines};
    return every;
}

}  // namespace haligate::store::schemas
