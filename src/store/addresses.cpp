#include "store/addresses.hpp"

#include <utility>

#include <fmt/core.h>

#include "store/civic_text.hpp"
#include "store/reopening.hpp"

namespace haligate::store {
namespace {

using address::AddressPoint;
using address::StreetId;

constexpr int cache_kib = 49'152;

AddressPoint point_in(const Rows& row) {
    return {std::string(row.text(0)), decode(row.text(1)), {row.number(2), row.number(3)}};
}

class Reader : public address::PointReader {
public:
    explicit Reader(const Home& home)
        : database_(open_when_possible(home, schemas::addresses, {.cache_kib = cache_kib})) {}

    void with_snapshot(const std::function<void(bool)>& read) override {
        const Snapshot snapshot(database_);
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
            "SELECT id, civic FROM street_keys JOIN streets ON id = street WHERE key = ? ORDER BY street",
            key);
        while (rows.next()) {
            found.push_back({rows.integer(0), decode(rows.text(1))});
        }
        return found;
    }

    std::vector<std::string> names(const std::string& variant) override {
        std::vector<std::string> found;
        Rows rows =
            database_.query("SELECT name FROM spellings WHERE variant = ? ORDER BY name LIMIT 50", variant);
        while (rows.next()) {
            found.emplace_back(rows.text(0));
        }
        return found;
    }

    std::vector<address::Landmark> landmarks(const std::string& key) override {
        std::vector<address::Landmark> found;
        Rows rows = database_.query(
            "SELECT name, id, civic, number FROM landmarks JOIN streets ON id = street WHERE key = ? ORDER "
            "BY street, number",
            key);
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
        for (const std::string_view side :
             {"< ?2 GROUP BY number ORDER BY number DESC", "> ?2 GROUP BY number ORDER BY number"}) {
            const std::string sql = fmt::format(
                "SELECT number, civic, lat, lon FROM (SELECT number, min(part) AS part FROM points "
                "WHERE street = ?1 AND number {} LIMIT ?3) AS nearest JOIN points USING (number, part) "
                "WHERE street = ?1 ORDER BY number {}",
                side, side.ends_with("DESC") ? "DESC" : "");
            for (Rows rows = database_.query(sql, street, number, count); rows.next();) {
                found.push_back(point_in(rows));
            }
        }
        return found;
    }

private:
    Database database_;
    std::int64_t version_ = -1;
};

class Writer : public address::PointWriter {
public:
    explicit Writer(const Home& home)
        : database_(home.open(schemas::addresses, {.patience = long_patience, .cache_kib = cache_kib})) {
        import_ = returned_id("UPDATE versions SET imports = imports + 1 RETURNING imports");
    }

    StreetId put_street(const CivicAddress& civic, const address::StreetIndex& index) override {
        begin();
        const StreetId id = returned_id(
            "INSERT INTO streets (identity, civic, state, town) VALUES (?, ?, ?, ?) "
            "ON CONFLICT (identity) DO UPDATE SET civic = excluded.civic, town = excluded.town RETURNING id",
            index.identity, encode(civic), index.state, index.town);
        for (const std::string& key : index.keys) {
            database_.defer("INSERT INTO street_keys VALUES (?, ?) ON CONFLICT DO NOTHING", key, id);
        }
        // Many streets share a name, and its variants are stored all or none.
        constexpr std::string_view spell = "INSERT INTO spellings VALUES (?, ?) ON CONFLICT DO NOTHING";
        if (!index.variants.empty() && database_.run(spell, index.variants.front(), index.name) > 0) {
            for (const std::string& variant : std::span(index.variants).subspan(1)) {
                database_.defer(spell, variant, index.name);
            }
        }
        return id;
    }

    void put_point(StreetId street, const AddressPoint& point, const std::string& part) override {
        begin();
        database_.defer(
            "INSERT INTO points VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT (street, number, part) "
            "DO UPDATE SET civic = ?4, lat = ?5, lon = ?6, import_id = ?7",
            street, point.number, part, encode(point.civic), point.position.lat, point.position.lon, import_);
    }

    void put_landmark(const std::string& key, const std::string& name, StreetId street,
                      const std::string& number) override {
        begin();
        database_.defer(
            "INSERT INTO landmarks VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (key, street, number) "
            "DO UPDATE SET name = ?4, import_id = ?5",
            key, street, number, name, import_);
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
            transaction_.emplace(database_, Transaction::alone);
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

    Database database_;
    std::optional<Transaction> transaction_;
    std::int64_t import_ = 0;
};

}  // namespace

std::unique_ptr<address::PointReader> open_address_reader(const Home& home) {
    return std::make_unique<Reader>(home);
}

std::unique_ptr<address::PointWriter> open_address_writer(const Home& home) {
    return std::make_unique<Writer>(home);
}

}  // namespace haligate::store
