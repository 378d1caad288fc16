#include "store/sqlite_nead.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <map>

#include "store/civic_text.hpp"
#include "store/sqlite_nead_file.hpp"

namespace haligate::store {
namespace {

using nead::Record;

/// Look-ups seldom meet a page twice, and were measured to be faster with a cache that fits the processor's.
constexpr int lookup_cache_kib = 600;
constexpr int provisioning_cache_kib = 12'000;

constexpr auto action_names = std::to_array<std::string_view>({"added", "modified", "deleted", "cleared"});

/// The columns that read_point() takes, of `versions v`.
const std::string point_columns =
    "SELECT v.mac, v.is_bluetooth, v.civic, v.latitude, v.longitude, v.els_uri, ";
/// The columns that read_record() takes, of `versions v` and `suspects s`.
const std::string record_columns =
    point_columns +
    "v.cma, v.submitted_civic, v.submitted_line, v.owner_name, v.building, v.action, "
    "v.changed_by, v.changed_at, v.id, s.reason, v.previous, s.since ";
constexpr int previous_column = 16;
constexpr int since_column = 17;

const std::string from_points =
    "FROM points p JOIN versions v ON v.id = p.version LEFT JOIN suspects s ON s.mac = p.mac ";
const std::string select_latest = record_columns + from_points + "WHERE p.mac = ?";

nead::ReferencePoint read_point(const Rows& row) {
    return {.mac = {static_cast<std::uint64_t>(row.integer(0))},
            .radio = row.integer(1) != 0 ? Radio::bluetooth : Radio::wifi,
            .civic = decode(row.text(2)),
            .geocode = row.is_null(3) ? std::nullopt : std::optional(Geocode{{row.number(3), row.number(4)}}),
            .els_uri = std::string(row.text(5))};
}

Record read_record(const Rows& row) {
    nead::ReferencePoint point = read_point(row);
    address::TypedAddress typed{row.is_null(7) ? point.civic : decode(row.text(7)), std::string(row.text(8))};
    return {.owner = std::string(row.text(9)),
            .submitted = {point.mac, point.radio, std::move(typed), std::move(point.els_uri),
                          std::string(row.text(6))},
            .civic = std::move(point.civic),
            .geocode = point.geocode,
            .building = row.integer(10),
            .action = static_cast<Record::Action>(std::ranges::find(action_names, row.text(11)) -
                                                  action_names.begin()),
            .stamp = {std::string(row.text(12)), Time(Duration(row.integer(13)))},
            .version = row.integer(14),
            .suspicion = std::string(row.text(15))};
}

class SqliteChanges final : public nead::PointChanges {
public:
    explicit SqliteChanges(NeadFile::Lease database)
        : database_(std::move(database)), transaction_(*database_) {
        Rows rows = database_->query("SELECT COALESCE(MAX(id), 0) FROM versions");
        last_version_ = rows.next() ? rows.integer(0) : 0;
    }

    std::optional<Record> latest(Mac mac) override {
        Rows rows = database_->query(select_latest, mac.bits);
        return rows.next() ? std::optional(read_record(rows)) : std::nullopt;
    }

    void put(const Record& record, const std::optional<Record>& previous) override {
        const std::uint64_t mac = record.submitted.mac.bits;
        append_version(record, previous ? std::optional(previous->version) : std::nullopt);
        const bool is_deleted = record.action == Record::Action::deleted;
        const std::optional<std::int64_t> owner =
            is_deleted ? std::nullopt : std::optional(tally_of(record.owner).id);
        database_->run(previous ? "UPDATE points SET owner = ?, version = ? WHERE mac = ?"
                                : "INSERT INTO points (owner, version, mac) VALUES (?, ?, ?)",
                       owner, last_version_, mac);
        count(record, 1);
        if (previous) {
            count(*previous, -1);
        }
        if (previous && !previous->suspicion.empty() && record.suspicion.empty()) {
            database_->run("DELETE FROM suspects WHERE mac = ?", mac);
        }
    }

    void commit() override {
        for (const auto& [name, tally] : owners_) {
            database_->run("UPDATE owners SET points = points + ? WHERE id = ?", tally.added, tally.id);
        }
        for (const auto& [building, added] : zoned_buildings_) {
            database_->run(
                "INSERT INTO zoned_buildings (building, points) VALUES (?, ?) ON CONFLICT (building) "
                "DO UPDATE SET points = zoned_buildings.points + excluded.points",
                building, added);
        }
        transaction_.commit();
    }

private:
    struct Tally {
        std::int64_t id = 0;
        std::int64_t added = 0;
    };

    void append_version(const Record& record, std::optional<std::int64_t> previous) {
        const nead::Submission& submitted = record.submitted;
        const std::optional<Geocode>& geocode = record.geocode;
        database_->run(
            "INSERT INTO versions (id, mac, is_bluetooth, building, civic, latitude, longitude, els_uri, "
            "cma, "
            "submitted_civic, submitted_line, owner_name, action, changed_by, changed_at, previous) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            ++last_version_, submitted.mac.bits, submitted.radio == Radio::bluetooth, record.building,
            encode(record.civic), geocode ? std::optional(geocode->point.lat) : std::nullopt,
            geocode ? std::optional(geocode->point.lon) : std::nullopt, submitted.els_uri, submitted.cma,
            submitted.address.fields == record.civic ? std::nullopt
                                                     : std::optional(encode(submitted.address.fields)),
            submitted.address.line, record.owner, action_names.at(static_cast<std::size_t>(record.action)),
            record.stamp.user, record.stamp.time.time_since_epoch().count(), previous);
    }

    Tally& tally_of(const std::string& owner) {
        const auto [entry, is_new] = owners_.try_emplace(owner);
        if (is_new) {
            insert_owner(*database_, owner);
            Rows rows = database_->query("SELECT id FROM owners WHERE name = ?", owner);
            entry->second.id = rows.next() ? rows.integer(0) : 0;
        }
        return entry->second;
    }

    void count(const Record& record, int step) {
        if (record.action == Record::Action::deleted) {
            return;
        }
        tally_of(record.owner).added += step;
        if (nead::carries_zone(record.civic)) {
            zoned_buildings_[record.building] += step;
        }
    }

    NeadFile::Lease database_;
    Transaction transaction_;
    std::int64_t last_version_ = 0;
    std::map<std::string, Tally> owners_;
    std::map<std::int64_t, std::int64_t> zoned_buildings_;
};

class SqlitePoints final : public nead::PointStore {
public:
    explicit SqlitePoints(std::shared_ptr<NeadFile> file) : file_(std::move(file)) {}

    std::unique_ptr<nead::PointChanges> begin() override {
        return std::make_unique<SqliteChanges>(file_->lease());
    }

    std::vector<Record> history(Mac mac, std::size_t most) override {
        static const std::string select_earlier =
            record_columns + "FROM versions v LEFT JOIN suspects s ON FALSE WHERE v.id = ?";
        const NeadFile::Lease database = file_->lease();
        std::vector<Record> versions;
        for (auto key = static_cast<std::int64_t>(mac.bits); versions.size() < most;) {
            Rows rows = database->query(versions.empty() ? select_latest : select_earlier, key);
            if (!rows.next()) {
                break;
            }
            versions.push_back(read_record(rows));
            key = rows.integer(previous_column);
        }
        return versions;
    }

    void scan(const nead::PointRange& range, const std::function<bool(Record)>& visit) override {
        const bool is_from_newest = range.newest_first && range.after == 0;
        const std::int64_t after = is_from_newest ? std::numeric_limits<std::int64_t>::max() : range.after;
        const std::string version = range.owner.empty() ? "v.id" : "p.version";
        const std::string beyond = version + (range.newest_first ? " < ? ORDER BY " + version + " DESC"
                                                                 : " > ? ORDER BY " + version);
        const NeadFile::Lease database = file_->lease();
        Rows rows =
            range.owner.empty()
                ? database->query(
                      record_columns +
                          "FROM versions v CROSS JOIN points p LEFT JOIN suspects s ON s.mac = p.mac "
                          "WHERE p.mac = v.mac AND p.version = v.id AND p.owner IS NOT NULL AND " +
                          beyond,
                      after)
                : database->query(record_columns + from_points +
                                      "WHERE p.owner = (SELECT id FROM owners WHERE name = ?) AND " + beyond,
                                  range.owner, after);
        while (rows.next() && visit(read_record(rows))) {
        }
    }

    std::vector<nead::Suspect> suspects(std::size_t skip, std::size_t most) override {
        const NeadFile::Lease database = file_->lease();
        Rows rows = database->query(
            record_columns +
                "FROM suspects s CROSS JOIN points p CROSS JOIN versions v "
                "WHERE p.mac = s.mac AND v.id = p.version ORDER BY s.since, s.mac LIMIT ? OFFSET ?",
            most, skip);
        std::vector<nead::Suspect> suspects;
        while (rows.next()) {
            suspects.push_back({read_record(rows), Time(Duration(rows.integer(since_column)))});
        }
        return suspects;
    }

private:
    std::shared_ptr<NeadFile> file_;
};

/// It has connections of its own, so that provisioning takes none from a call.
class SqliteLookup final : public nead::PointLookup {
public:
    explicit SqliteLookup(const std::string& path) : file_(path, lookup_cache_kib) {}

    std::vector<nead::ReferencePoint> find(std::span<const Mac> macs) override {
        static const std::string select = point_columns + "s.mac, z.points " + from_points +
                                          "LEFT JOIN zoned_buildings z ON z.building = v.building "
                                          "WHERE p.mac = ? AND p.owner IS NOT NULL";
        const NeadFile::Lease database = file_.lease();
        // While a statement stands open, the others share its snapshot and take no locks of their own.
        Rows snapshot = database->query("SELECT MAX(id) FROM owners");
        snapshot.next();
        std::vector<nead::ReferencePoint> points;
        for (const Mac mac : macs) {
            if (Rows rows = database->query(select, mac.bits); rows.next()) {
                nead::ReferencePoint& point = points.emplace_back(read_point(rows));
                point.suspicious = !rows.is_null(6);
                point.building_has_zones = rows.integer(7) > 0;
            }
        }
        return points;
    }

    void flag_suspicious(Mac mac, const std::string& reason) override {
        const Time now = std::chrono::time_point_cast<Duration>(std::chrono::system_clock::now());
        file_.lease()->run(
            "INSERT INTO suspects (mac, since, reason) SELECT mac, ?, ? FROM points "
            "WHERE mac = ? AND owner IS NOT NULL ON CONFLICT DO NOTHING",
            now.time_since_epoch().count(), reason.empty() ? "no reason was given" : reason, mac.bits);
    }

private:
    NeadFile file_;
};

}  // namespace

NeadStores open_sqlite_nead(const std::string& path) {
    const auto file = std::make_shared<NeadFile>(path, provisioning_cache_kib);
    return {std::make_shared<SqliteLookup>(path), std::make_shared<SqlitePoints>(file),
            sqlite_accounts(file)};
}

}  // namespace haligate::store
