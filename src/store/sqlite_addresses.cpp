#include "store/sqlite_addresses.hpp"

#include <array>
#include <utility>

#include "store/civic_text.hpp"
#include "store/sqlite.hpp"

namespace haligate::store {
namespace {

using address::AddressPoint;
using address::StreetId;

// A `civic` column holds a line for each element, as "RD=Main". `import_id` is the last import that held the
// row.
constexpr std::array<std::string_view, 1> migrations{R"(
    CREATE TABLE versions (imports INTEGER NOT NULL, commits INTEGER NOT NULL);
    INSERT INTO versions VALUES (0, 0);
    CREATE TABLE streets (
        id INTEGER PRIMARY KEY AUTOINCREMENT, identity TEXT NOT NULL UNIQUE, civic TEXT NOT NULL,
        state TEXT NOT NULL, town TEXT NOT NULL);
    CREATE INDEX streets_by_town ON streets (town, state);
    CREATE TABLE street_keys (key TEXT, street INTEGER, PRIMARY KEY (key, street)) WITHOUT ROWID;
    CREATE TABLE spellings (variant TEXT, name TEXT, PRIMARY KEY (variant, name)) WITHOUT ROWID;
    CREATE TABLE points (
        street INTEGER, number TEXT, part TEXT, civic TEXT NOT NULL, lat REAL NOT NULL, lon REAL NOT NULL,
        import_id INTEGER NOT NULL, PRIMARY KEY (street, number, part)) WITHOUT ROWID;
    CREATE TABLE landmarks (
        key TEXT, street INTEGER, number TEXT, name TEXT NOT NULL, import_id INTEGER NOT NULL,
        PRIMARY KEY (key, street, number)) WITHOUT ROWID;
)"};

class AddressDatabase : public Database {
public:
    explicit AddressDatabase(const std::string& data_folder)
        : Database(data_folder + "/addresses.db", migrations) {
        run_script("PRAGMA cache_size = -49152");  // KiB
    }
};

AddressPoint point_in(const Rows& row) {
    return {std::string(row.text(0)), decode(row.text(1)), {row.number(2), row.number(3)}};
}

class Reader : public address::PointReader {
public:
    explicit Reader(const std::string& data_folder) : database_(data_folder) {}

    void with_snapshot(const std::function<void(bool)>& read) override {
        // A statement that has not finished holds the read transaction open, until `version` goes.
        Rows version = database_.query("SELECT commits FROM versions");
        version.next();
        read(std::exchange(version_, version.integer(0)) != version.integer(0));
    }

    bool is_empty() override { return !database_.query("SELECT 1 FROM points LIMIT 1").next(); }

    bool has_town(const std::string& state, const std::string& key) override {
        return database_.query("SELECT 1 FROM streets WHERE town = ? AND state = ? LIMIT 1", key, state)
            .next();
    }

    std::vector<address::StoredStreet> streets(const std::string& key) override {
        std::vector<address::StoredStreet> found;
        Rows rows = database_.query(
            "SELECT id, civic FROM street_keys JOIN streets ON id = street WHERE key = ?", key);
        while (rows.next()) {
            found.push_back({rows.integer(0), decode(rows.text(1))});
        }
        return found;
    }

    std::vector<std::string> names(const std::string& variant) override {
        std::vector<std::string> found;
        Rows rows = database_.query("SELECT name FROM spellings WHERE variant = ? LIMIT 50", variant);
        while (rows.next()) {
            found.emplace_back(rows.text(0));
        }
        return found;
    }

    std::vector<address::Landmark> landmarks(const std::string& key) override {
        std::vector<address::Landmark> found;
        Rows rows = database_.query(
            "SELECT name, id, civic, number FROM landmarks JOIN streets ON id = street WHERE key = ?", key);
        while (rows.next()) {
            found.push_back({std::string(rows.text(0)),
                             {rows.integer(1), decode(rows.text(2))},
                             std::string(rows.text(3))});
        }
        return found;
    }

    std::optional<AddressPoint> point(StreetId street, const std::string& number,
                                      const std::string& part) override {
        if (!part.empty()) {
            Rows rows = database_.query(
                "SELECT number, civic, lat, lon FROM points WHERE street = ? AND number = ? AND part = ?",
                street, number, part);
            if (rows.next()) {
                return point_in(rows);
            }
        }
        Rows rows = database_.query(
            "SELECT number, civic, lat, lon FROM points WHERE street = ? AND number = ? ORDER BY part LIMIT "
            "1",
            street, number);
        return rows.next() ? std::optional(point_in(rows)) : std::nullopt;
    }

    std::vector<AddressPoint> neighbours(StreetId street, const std::string& number, int count) override {
        std::vector<AddressPoint> found;
        for (const std::string_view sql :
             {"SELECT number, civic, lat, lon FROM points WHERE street = ? AND number < ? "
              "GROUP BY number ORDER BY number DESC LIMIT ?",
              "SELECT number, civic, lat, lon FROM points WHERE street = ? AND number > ? "
              "GROUP BY number ORDER BY number LIMIT ?"}) {
            for (Rows rows = database_.query(sql, street, number, count); rows.next();) {
                found.push_back(point_in(rows));
            }
        }
        return found;
    }

private:
    AddressDatabase database_;
    std::int64_t version_ = -1;
};

class Writer : public address::PointWriter {
public:
    explicit Writer(const std::string& data_folder) : database_(data_folder) {
        import_ = returned_id("UPDATE versions SET imports = imports + 1 RETURNING imports");
    }

    StreetId put_street(const CivicAddress& civic, const address::StreetIndex& index) override {
        begin();
        const StreetId id = returned_id(
            "INSERT INTO streets (identity, civic, state, town) VALUES (?, ?, ?, ?) "
            "ON CONFLICT (identity) DO UPDATE SET civic = excluded.civic, town = excluded.town RETURNING id",
            index.identity, encode(civic), index.state, index.town);
        for (const std::string& key : index.keys) {
            database_.run("INSERT OR IGNORE INTO street_keys VALUES (?, ?)", key, id);
        }
        for (const std::string& variant : index.variants) {
            // Many streets share a name, and its variants are stored all or none.
            if (database_.run("INSERT OR IGNORE INTO spellings VALUES (?, ?)", variant, index.name) == 0) {
                break;
            }
        }
        return id;
    }

    void put_point(StreetId street, const AddressPoint& point, const std::string& part) override {
        begin();
        database_.run("INSERT OR REPLACE INTO points VALUES (?, ?, ?, ?, ?, ?, ?)", street, point.number,
                      part, encode(point.civic), point.position.lat, point.position.lon, import_);
    }

    void put_landmark(const std::string& key, const std::string& name, StreetId street,
                      const std::string& number) override {
        begin();
        database_.run("INSERT OR REPLACE INTO landmarks VALUES (?, ?, ?, ?, ?)", key, street, number, name,
                      import_);
    }

    std::int64_t remove_older() override {
        begin();
        const std::int64_t removed = database_.run("DELETE FROM points WHERE import_id < ?", import_);
        database_.run("DELETE FROM landmarks WHERE import_id < ?", import_);
        database_.run_script(
            "DELETE FROM streets WHERE NOT EXISTS (SELECT 1 FROM points WHERE street = id);"
            "DELETE FROM street_keys WHERE NOT EXISTS (SELECT 1 FROM streets WHERE id = street);"
            "DELETE FROM spellings WHERE NOT EXISTS (SELECT 1 FROM street_keys WHERE key = name)");
        return removed;
    }

    void commit() override {
        if (transaction_) {
            database_.run("UPDATE versions SET commits = commits + 1");
            transaction_->commit();
            transaction_.reset();
        }
    }

private:
    void begin() {
        if (!transaction_) {
            transaction_.emplace(database_);
        }
    }

    template <typename... Values>
    std::int64_t returned_id(std::string_view sql, const Values&... values) {
        Rows rows = database_.query(sql, values...);
        rows.next();
        const std::int64_t id = rows.integer(0);
        rows.next();  // only a finished statement reports that it could not be committed
        return id;
    }

    AddressDatabase database_;
    std::optional<Transaction> transaction_;
    std::int64_t import_ = 0;
};

}  // namespace

std::unique_ptr<address::PointReader> open_address_reader(const std::string& data_folder) {
    return std::make_unique<Reader>(data_folder);
}

std::unique_ptr<address::PointWriter> open_address_writer(const std::string& data_folder) {
    return std::make_unique<Writer>(data_folder);
}

}  // namespace haligate::store
