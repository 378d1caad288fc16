#include "store/nead.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <unordered_map>

#include <fmt/format.h>

#include "haligate/base/text.hpp"
#include "store/civic_text.hpp"
#include "store/memory_reads.hpp"
#include "store/nead_accounts.hpp"
#include "store/page_cache.hpp"
#include "store/recent_points.hpp"
#include "store/version_hints.hpp"
#include "support/clock.hpp"

namespace haligate::store {
namespace {

using nead::Record;

/// Look-ups keep only the inner pages of their trees, which take some 6 MB for 10 million points.
constexpr Access lookup_access{.patience = std::chrono::seconds(2), .cache_kib = 16'000};
/// A change may have to wait for a batch of another node's import.
constexpr Access provisioning_access{.patience = std::chrono::minutes(2), .cache_kib = 12'000};

constexpr auto action_names = std::to_array<std::string_view>({"added", "modified", "deleted", "cleared"});

/// The columns that read_point() takes, of `versions v`.
const std::string point_columns =
    "SELECT v.mac, v.is_bluetooth, v.civic, v.latitude, v.longitude, v.els_uri, ";
/// The columns that read_record() takes, of `versions v` and `suspects s`.
const std::string record_columns =
    point_columns +
    "v.cma, v.submitted_civic, v.submitted_line, v.owner_name, v.building, v.action, "
    "v.changed_by, v.changed_at, v.id, s.reason, v.previous, s.since ";
/// The columns that read_found() takes, of `versions v`, `suspects s` and `zones`.
const std::string found_columns = point_columns + "s.mac, z.points ";
const std::string zones = "LEFT JOIN zoned_buildings z ON z.building = v.building ";
constexpr std::size_t most_rows = std::numeric_limits<std::int32_t>::max();
constexpr int previous_column = 16;
constexpr int since_column = 17;

const std::string joined_points =
    "points p JOIN versions v ON v.id = p.version LEFT JOIN suspects s ON s.mac = p.mac ";
const std::string from_points = "FROM " + joined_points;
const std::string select_latest = record_columns + from_points + "WHERE p.mac = ?";

/// As PostgreSQL's array, or as JSON for SQLite.
std::string list_of(std::span<const Mac> macs, const Database& database) {
    std::vector<std::string> numbers(macs.size());
    std::ranges::transform(macs, numbers.begin(), [](Mac mac) { return std::to_string(mac.bits); });
    return database.is_postgresql() ? array_of(numbers) : '[' + join(numbers, ",") + ']';
}

nead::ReferencePoint read_point(const Rows& row) {
    return {.mac = {static_cast<std::uint64_t>(row.integer(0))},
            .radio = row.integer(1) != 0 ? Radio::bluetooth : Radio::wifi,
            .civic = decode(row.text(2)),
            .geocode = row.is_null(3) ? std::nullopt : std::optional(Geocode{{row.number(3), row.number(4)}}),
            .els_uri = std::string(row.text(5))};
}

nead::ReferencePoint read_found(const Rows& row) {
    nead::ReferencePoint point = read_point(row);
    point.suspicious = !row.is_null(6);
    point.building_has_zones = row.integer(7) > 0;
    return point;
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

class Changes final : public nead::PointChanges {
public:
    explicit Changes(Pool::Lease database)
        : database_(std::move(database)), transaction_(*database_, Transaction::alone) {
        Rows rows = database_->query("SELECT COALESCE(MAX(id), 0) FROM versions");
        last_version_ = rows.next() ? rows.integer(0) : 0;
    }

    void expect(std::span<const Mac> macs) override {
        if (!database_->is_postgresql()) {
            return;
        }
        expected_.clear();
        for (const Mac mac : macs) {
            expected_.try_emplace(mac.bits);
        }
        static const std::string select = record_columns + from_points + "WHERE p.mac = ANY(?)";
        for (Rows rows = database_->query(select, list_of(macs, *database_)); rows.next();) {
            expected_[rows.integer(0)] = read_record(rows);
        }
    }

    std::optional<Record> latest(Mac mac) override {
        if (auto known = expected_.extract(mac.bits)) {
            return std::move(known.mapped());
        }
        Rows rows = database_->query(select_latest, mac.bits);
        return rows.next() ? std::optional(read_record(rows)) : std::nullopt;
    }

    void put(const Record& record, const std::optional<Record>& previous) override {
        const std::uint64_t mac = record.submitted.mac.bits;
        append_version(record, previous ? std::optional(previous->version) : std::nullopt);
        const bool is_deleted = record.action == Record::Action::deleted;
        const std::optional<std::int64_t> owner =
            is_deleted ? std::nullopt : std::optional(tally_of(record.owner).id);
        database_->defer(previous ? "UPDATE points SET owner = ?, version = ? WHERE mac = ?"
                                  : "INSERT INTO points (owner, version, mac) VALUES (?, ?, ?)",
                         owner, last_version_, mac);
        count(record, 1);
        if (previous) {
            count(*previous, -1);
        }
        if (previous && !previous->suspicion.empty() && record.suspicion.empty()) {
            database_->defer("DELETE FROM suspects WHERE mac = ?", mac);
        }
    }

    void commit() override {
        for (const auto& [name, tally] : owners_) {
            database_->defer("UPDATE owners SET points = points + ? WHERE id = ?", tally.added, tally.id);
        }
        for (const auto& [building, added] : zoned_buildings_) {
            database_->defer(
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
        database_->defer(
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

    Pool::Lease database_;
    Transaction transaction_;
    std::int64_t last_version_ = 0;
    /// Read ahead, to save a round trip for each. One that is asked for again is read again.
    std::unordered_map<std::uint64_t, std::optional<Record>> expected_;
    std::map<std::string, Tally> owners_;
    std::map<std::int64_t, std::int64_t> zoned_buildings_;
};

class Points final : public nead::PointStore {
public:
    explicit Points(std::shared_ptr<Pool> pool) : pool_(std::move(pool)) {}

    std::unique_ptr<nead::PointChanges> begin() override { return std::make_unique<Changes>(pool_->lease()); }

    std::vector<Record> history(Mac mac, std::size_t most) override {
        static const std::string select_earlier =
            record_columns + "FROM versions v LEFT JOIN suspects s ON FALSE WHERE v.id = ?";
        const Pool::Lease database = pool_->lease();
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
        const Pool::Lease database = pool_->lease();
        const Snapshot snapshot(*database);
        Rows rows =
            range.owner.empty()
                ? database->stream(
                      record_columns +
                          "FROM versions v CROSS JOIN points p LEFT JOIN suspects s ON s.mac = p.mac "
                          "WHERE p.mac = v.mac AND p.version = v.id AND p.owner IS NOT NULL AND " +
                          beyond,
                      after)
                : database->stream(record_columns + from_points +
                                       "WHERE p.owner = (SELECT id FROM owners WHERE name = ?) AND " + beyond,
                                   range.owner, after);
        while (rows.next() && visit(read_record(rows))) {
        }
    }

    std::vector<nead::Suspect> suspects(std::size_t skip, std::size_t most) override {
        const Pool::Lease database = pool_->lease();
        Rows rows = database->query(
            record_columns +
                "FROM suspects s CROSS JOIN points p CROSS JOIN versions v "
                "WHERE p.mac = s.mac AND v.id = p.version ORDER BY s.since, s.mac LIMIT ? OFFSET ?",
            std::min(most, most_rows), std::min(skip, most_rows));
        std::vector<nead::Suspect> suspects;
        while (rows.next()) {
            suspects.push_back({read_record(rows), Time(Duration(rows.integer(since_column)))});
        }
        return suspects;
    }

private:
    std::shared_ptr<Pool> pool_;
};

/// It has connections of its own, so that provisioning takes none from a call.
class Lookup final : public nead::PointLookup {
public:
    Lookup(const Home& home, std::shared_ptr<Pool> provisioning, std::shared_ptr<VersionHints> hints)
        : is_shared_(home.is_shared()),
          pool_(home, schemas::nead, lookup_access),
          provisioning_(std::move(provisioning)),
          hints_(std::move(hints)) {}

    std::vector<nead::ReferencePoint> find(std::span<const Mac> macs) override {
        std::vector<nead::ReferencePoint> points = find_in(*pool_.lease(), macs);
        if (is_shared_) {
            recent_.remember(macs, points, RecentPoints::Clock::now());
        }
        return points;
    }

    std::optional<std::vector<nead::ReferencePoint>> find_in_memory(std::span<const Mac> macs) override {
        if (is_shared_) {
            return std::nullopt;
        }
        const Pool::Lease database = pool_.lease();
        const MemoryReads reads;
        try {
            return find_in(*database, macs);
        } catch (const StoreError&) {
            if (reads.missed()) {
                return std::nullopt;
            }
            throw;
        }
    }

    std::vector<nead::ReferencePoint> recall(std::span<const Mac> macs) override {
        return recent_.recall(macs, RecentPoints::Clock::now());
    }

    void flag_suspicious(Mac mac, const std::string& reason) override {
        const Time now = present_time();
        const Pool::Lease database = provisioning_->lease();
        Transaction transaction(*database, Transaction::alone);
        database->run(
            "INSERT INTO suspects (mac, since, reason) SELECT mac, ?, ? FROM points "
            "WHERE mac = ? AND owner IS NOT NULL ON CONFLICT DO NOTHING",
            now.time_since_epoch().count(), reason.empty() ? "no reason was given" : reason, mac.bits);
        transaction.commit();
    }

private:
    std::vector<nead::ReferencePoint> find_in(Database& database, std::span<const Mac> macs) const {
        const ScatteredReads scattered;
        std::vector<nead::ReferencePoint> points;
        points.reserve(macs.size());
        if (hints_) {
            const std::vector<Mac> rest = find_hinted(database, macs, points);
            const std::size_t hinted = points.size();
            find_listed(database, rest, points);
            hints_->score(hinted, points.size());
        } else {
            find_listed(database, macs, points);
        }
        return points;
    }

    /// One statement for them all, because starting one costs as much as finding a point.
    static void find_listed(Database& database, std::span<const Mac> macs,
                            std::vector<nead::ReferencePoint>& points) {
        static const std::string wanted = joined_points + zones + "WHERE p.owner IS NOT NULL AND p.mac = ";
        static const std::string sqlite =
            found_columns + "FROM json_each(?) j CROSS JOIN " + wanted + "j.value";
        static const std::string postgresql = found_columns + "FROM " + wanted + "ANY(?)";
        if (macs.empty()) {
            return;
        }
        for (Rows rows = database.query(database.pick(sqlite, postgresql), list_of(macs, database));
             rows.next();) {
            points.push_back(read_found(rows));
        }
    }

    /// A version stands if it is no deletion and none follows it. Returns the points that are still to find.
    std::vector<Mac> find_hinted(Database& database, std::span<const Mac> macs,
                                 std::vector<nead::ReferencePoint>& points) const {
        static const std::string select =
            found_columns +
            "FROM json_each(?) j CROSS JOIN versions v LEFT JOIN suspects s ON s.mac = v.mac " + zones +
            "WHERE v.id = j.value AND v.action <> 'deleted' "
            "AND NOT EXISTS (SELECT 1 FROM versions later WHERE later.previous = j.value)";
        std::vector<Mac> rest(macs.begin(), macs.end());
        const std::vector<std::int64_t> versions = hints_->guess(macs);
        if (versions.empty()) {
            return rest;
        }
        for (Rows rows = database.query(select, fmt::format("[{}]", fmt::join(versions, ",")));
             rows.next();) {
            if (nead::ReferencePoint point = read_found(rows); std::erase(rest, point.mac) > 0) {
                points.push_back(std::move(point));
            }
        }
        return rest;
    }

    const bool is_shared_;
    Pool pool_;
    std::shared_ptr<Pool> provisioning_;
    std::shared_ptr<VersionHints> hints_;
    RecentPoints recent_;
};

}  // namespace

NeadStores open_nead(const Home& home, std::shared_ptr<VersionHints> hints) {
    const auto pool = std::make_shared<Pool>(home, schemas::nead, provisioning_access);
    return {std::make_shared<Lookup>(home, pool, std::move(hints)), std::make_shared<Points>(pool),
            open_accounts(pool)};
}

}  // namespace haligate::store
