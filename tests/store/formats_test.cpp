#include <algorithm>
#include <filesystem>
#include <map>

#include "haligate/base/text.hpp"
#include "haligate/location/geometry.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "records/history.hpp"
#include "store/call_document.hpp"
#include "store/call_rows.hpp"
#include "store/cluster/spool.hpp"
#include "store/records.hpp"
#include "store/routing.hpp"
#include "store/sample.hpp"

namespace haligate::store {
namespace {

namespace fs = std::filesystem;
using calls::Call;

/// What release 0.1 stored. These files never change.
const std::string formats = kit::source_path("tests/store/formats/0.1/");

/// By their callers' numbers.
std::map<std::string, Call> calls_in(const Home& home, const Schema& schema) {
    std::map<std::string, Call> found;
    Database database = home.open(schema);
    for (Rows rows = database.query(select_live_calls(database)); rows.next();) {
        const Call call = read_call(rows.text(1));
        EXPECT_TRUE(found.emplace(call.identities.msisdn, call).second);
    }
    return found;
}

Circle circle_of(const calls::FixPtr& fix) {
    return fix ? enclosing_circle(fix->location.geodetic.value().shape) : Circle{};
}

void expect_recorded_call(const Home& home, const Call& call) {
    EXPECT_EQ(call.latest->location.civic.get(CivicField::HNO), "5");
    const records::History history = records::read_history(*open_records(home), call.id).value();
    EXPECT_EQ(std::ranges::count(history.entries, calls::Record::Kind::opened, &records::Entry::kind), 1);
    EXPECT_EQ(kit::text_of(history.entries.back().sent, "RD"), "Alder");
}

/// SQLite also has its row from before the second fix.
void expect_routed_call(const Call& call) {
    EXPECT_EQ(call.revision, 3);
    EXPECT_EQ(call.identities.esrk, "2025110100");
    EXPECT_EQ(call.identities.imsi, "001010123456789");
    EXPECT_EQ(circle_of(call.initial), (Circle{{40.04, -74.95}, 30}));
    EXPECT_EQ(circle_of(call.latest), (Circle{{40.0401, -74.95}, 12}));
    ASSERT_TRUE(call.route);
    EXPECT_EQ(call.route->fix, call.initial);
    EXPECT_EQ(call.route->basis, calls::Route::Basis::position);
    EXPECT_EQ(call.route->uri, "sip:east@example.test");
    EXPECT_EQ(call.route->cell_uri, "sip:east@example.test");
    EXPECT_EQ(call.route->lent_esrk, "2025110100");
    EXPECT_EQ(call.route->reasons.size(), 2);
    EXPECT_GE(call.route->decided, call.started);
}

void expect_saved_formats(const Home& home) {
    kit::expect_sample(home);
    const auto live = calls_in(home, schemas::calls);
    EXPECT_EQ(live.size(), 2);
    expect_recorded_call(home, live.at("12025550123"));
    expect_routed_call(live.at("+12025550145"));

    const Call message = calls_in(home, schemas::aml).at("+12025550147");
    EXPECT_EQ(circle_of(message.latest), (Circle{{40.07, -74.96}, 12}));
    EXPECT_EQ(message.expires - message.started, std::chrono::minutes(2));

    EXPECT_EQ(open_routing(home)->ledger(),
              (routing::EsrkLedger{{"2025110100", std::nullopt},
                                   {"2025110101", Time(Duration(1'797'753'172'116))}}));
}

std::vector<const Schema*> every_schema() {
    std::vector<const Schema*> every(schemas::all().begin(), schemas::all().end());
    every.push_back(&schemas::unsent);
    return every;
}

/// Its tables, columns, constraints and indexes, a line each.
std::string layout_of(const Home& home, const Schema& schema) {
    Database database = home.open(schema);
    const std::string_view select =
        database.pick("SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL ORDER BY name", R"(
        SELECT concat_ws(' ', relname, attname, format_type(atttypid, atttypmod), attnotnull, attstorage,
                         attcollation::regcollation, pg_get_expr(adbin, adrelid))
        FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
        LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
        WHERE relnamespace = to_regnamespace(current_schema()) AND relkind = 'r' AND attnum > 0
        AND NOT attisdropped
        UNION ALL SELECT conname || ' ' || pg_get_constraintdef(oid) FROM pg_constraint
        WHERE connamespace = to_regnamespace(current_schema())
        UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = current_schema()
        ORDER BY 1)");
    std::string layout;
    for (Rows rows = database.query(select); rows.next();) {
        layout.append(rows.text(0)).append("\n");
    }
    return layout;
}

struct FormatsTest : kit::EngineTest {
    void lay_out_stores() const {
        if (home.is_shared()) {
            kit::Postgres::sql(url, read_file(formats + "postgresql.sql"));
        }
        for (const Schema* schema : every_schema()) {
            if (!home.shares(*schema)) {
                const std::string name(schema->name);
                const std::string script = read_file(fs::path(formats) / "sqlite" / (name + ".sql"));
                const fs::path file = fs::path(folder.path()) / (name + ".db");
                ASSERT_EQ(kit::run({"sqlite3", "-bail", file}, script).status, 0) << name;
            }
        }
    }
};
ON_BOTH_ENGINES(FormatsTest);

TEST_P(FormatsTest, StoresOfEarlierReleasesOpenWhole) {
    lay_out_stores();
    expect_saved_formats(home);

    const CallChanges unsent = Spool(folder.path()).read();
    EXPECT_EQ(unsent.size(), 2);
    EXPECT_EQ(unsent.at("733b4bf15c20ea"), nullptr);
    const calls::CallPtr call = unsent.at("0f8341e28a6cf5");
    ASSERT_TRUE(call);
    EXPECT_EQ(call->latest->location.civic.get(CivicField::RD), "Birch");
}

TEST_P(FormatsTest, BackupsOfEarlierReleasesRestoreWhole) {
    EXPECT_EQ(kit::restore(*this, formats + "backup.txt").err, "");
    expect_saved_formats(home);
}

TEST_P(FormatsTest, StoresOfEarlierReleasesMigrateToTheLayoutOfNewOnes) {
    lay_out_stores();
    const kit::EmptyStores fresh(GetParam());
    for (const Schema* schema : every_schema()) {
        const std::string layout = layout_of(home, *schema);
        EXPECT_NE(layout, "");
        EXPECT_EQ(layout, layout_of(fresh.home, *schema))
            << schema->name << ": add a migration, and leave the released ones as they are";
    }
}

}  // namespace
}  // namespace haligate::store
