#include <filesystem>
#include <future>

#include "kit/checks.hpp"
#include "store/addresses.hpp"
#include "store/nead.hpp"
#include "store/recent_points.hpp"
#include "store/records.hpp"
#include "store/routing.hpp"
#include "store/sample.hpp"

namespace haligate::store {
namespace {

using namespace std::literals;
using kit::contains;

constexpr Time noon{20'000 * 24h + 12h};

struct StoresTest : kit::EngineTest {
    static std::string blocks(records::Archive& archive, Time from, Time to, std::string_view needle = "") {
        std::string all;
        archive.read_blocks(from, to, needle, [&](std::string_view bytes) { all += bytes; });
        return all;
    }
};
ON_BOTH_ENGINES(StoresTest);

TEST_P(StoresTest, WhatIsImportedIsFound) {
    kit::import_sample(*this);
    kit::expect_sample(home);
    EXPECT_EQ(std::filesystem::is_empty(folder.path()), home.is_shared());

    const auto reader = open_address_reader(home);
    reader->with_snapshot([](bool) {});
    EXPECT_EQ(command({"import", "addresses", "-", "--replace"},
                      "Country,State,Inc_Muni,St_Name,St_PosTyp,Add_Number,Latitude,Longitude\n"
                      "US,IL,Oakford,Birch,Road,9,41.9,-88.25\n")
                  .out,
              "addresses: 1 imported (3 older removed), 0 refused\n");
    reader->with_snapshot([](bool has_changed) { EXPECT_TRUE(has_changed); });
}

TEST_P(StoresTest, NodesThatChangePointsTogetherNeverShareOrSkipAVersion) {
    const auto change = [&](const std::string& owner) {
        const NeadStores node = open_nead(Home(folder.path(), url));
        for (int turn = 0; turn < 20; ++turn) {
            const auto changes = node.points->begin();
            changes->put({.owner = owner, .submitted = {{1}}}, changes->latest({1}));
            changes->commit();
        }
    };
    const NeadStores stores = open_nead(home);
    auto other = std::async(std::launch::async, change, "BOLT");
    change("ACME");
    other.get();
    std::int64_t expected = 40;
    for (const nead::Record& record : stores.points->history({1}, 100)) {
        EXPECT_EQ(record.version, expected--);
    }
    EXPECT_EQ(expected, 0);
    EXPECT_EQ(stores.accounts->owners().at(0).points + stores.accounts->owners().at(1).points, 1);
}

TEST_P(StoresTest, RecordsOfTwoNodesAreMergedByTimeAndEachNodesStayInOrder) {
    const auto first = open_records(home);
    const auto second = open_records(home);
    first->append({noon, noon, "a"}, {{"call", {.msisdn = "12025550123"}, noon}});
    first->append({noon + 2s, noon + 2s, "c\0"s},
                  {{"call", {.msisdn = "12025550123", .esrk = "2025110100"}, noon, noon + 2s}});
    first->append({noon - 1h, noon - 1h, "d"}, {});  // its clock has stepped back
    second->append({noon + 1s, noon + 1s, "b"}, {{"call", {.msisdn = "12025550123"}, noon}});
    EXPECT_EQ(blocks(*first, Time::min(), Time::max()), "abc\0d"s);
    EXPECT_EQ(blocks(*first, noon, Time::max(), "c\0"s), "c\0"s);
    EXPECT_EQ(blocks(*first, noon + 1s, noon + 1s), "bd");
    EXPECT_EQ(second->calls({.key = "5110100"}).at(0).ended, noon + 2s);
    EXPECT_TRUE(second->calls({.key = "9110100"}).empty());
    EXPECT_TRUE(second->calls({.is_open = true}).empty());

    second->add_views({{"call", noon, {"console", "ann", "192.0.2.1"}}});
    EXPECT_EQ(first->views("call").at(0).by.id, "ann");
    auto other = std::async(std::launch::async, [&] { second->purge(noon + 2s); });
    first->purge(noon + 2s);
    other.get();
    EXPECT_EQ(blocks(*first, Time::min(), Time::max()), "c\0d"s);
    EXPECT_FALSE(first->call("call"));
}

TEST_P(StoresTest, AnAppendThatIsTriedAgainStoresItsBlockOnce) {
    const auto archive = open_records(home);
    Database database = home.open(schemas::records);
    database.run("ALTER TABLE recorded_calls RENAME TO away");
    EXPECT_THROW(archive->append({noon, noon, "a"}, {{"call", {}, noon}}), StoreError);
    database.run("ALTER TABLE away RENAME TO recorded_calls");
    open_records(home)->append({noon, noon, "a"}, {});  // as if that commit had happened after all
    open_records(home)->append({noon, noon + 1s, "x"}, {});
    archive->append({noon, noon + 2s, "ab"}, {{"call", {}, noon}});
    EXPECT_EQ(blocks(*archive, noon, noon), "xab");
}

TEST_P(StoresTest, AnImportWaitsUntilTheNodesRouteOnIt) {
    const auto node = open_routing(home);
    node->acknowledge(node->generation());
    auto import = std::async(std::launch::async, [&] { save_cells(home, {{.id = "1"}}, false); });
    ASSERT_TRUE(kit::eventually(
        [&] { return kit::error_of([&] { node->generation(); }).empty() && node->generation() == 1; }));
    EXPECT_EQ(import.wait_for(100ms), std::future_status::timeout);
    node->acknowledge(1);
    EXPECT_EQ(import.wait_for(20s), std::future_status::ready);

    node->amend_ledger({{"2025110100", std::nullopt}, {"2025110101", std::nullopt}});
    node->amend_ledger({{"2025110101", noon}});
    EXPECT_EQ(open_routing(home)->ledger(),
              (routing::EsrkLedger{{"2025110100", std::nullopt}, {"2025110101", noon}}));
}

TEST(RecentPoints, AreBoundedInNumberAndAgeAndFollowADeletion) {
    RecentPoints recent(4);
    const RecentPoints::Clock::time_point now;
    const std::vector<Mac> all{{1}, {2}, {3}, {4}, {5}};
    recent.remember(all, std::vector<nead::ReferencePoint>{{{1}}, {{2}}, {{3}}, {{4}}, {{5}}}, now);
    recent.remember(std::vector<Mac>{{4}}, {}, now);
    const std::vector<nead::ReferencePoint> kept = recent.recall(all, now + 59min);
    ASSERT_EQ(kept.size(), 2U);
    EXPECT_EQ(kept[0].mac, Mac{3});
    EXPECT_EQ(kept[1].mac, Mac{5});
    EXPECT_TRUE(recent.recall(all, now + 1h).empty());
}

TEST(DatabaseOutage, CallsGoOnAndRecordsCatchUp) {
    kit::Postgres server;
    kit::EmptyStores stores(kit::Engine::sqlite);
    stores.url = server.url();
    kit::import_sample(stores);
    kit::RunningGateway gateway({.config = "nead.timeout = '50s'", .store = server.url()});
    const auto address_of_new_call = [&](const std::string& msisdn) {
        return kit::text_of(kit::held_answer(gateway, gateway.open_call(kit::call_with_scan(msisdn))), "HNO");
    };
    EXPECT_EQ(address_of_new_call("12025550101"), "5");
    server.stop(kit::Postgres::Stop::immediate);
    EXPECT_EQ(address_of_new_call("12025550102"), "5");
    gateway.process().await_output("alarm=store.records");
    server.start();
    const auto archive = open_records(Home("", server.url()));
    EXPECT_TRUE(kit::eventually([&] { return archive->calls({.key = "0102"}).size() == 1; }));

    server.stop();
    gateway.restart();
    EXPECT_FALSE(gateway.open_call(kit::call_with_scan("12025550103"))["id"].text().empty());
    const kit::Outcome stranger = kit::haligate({"serve", "--lab", "--any-ports", "--store", server.url()});
    EXPECT_EQ(stranger.status, 1);
    EXPECT_TRUE(contains(stranger.err, "Connection refused"));
}

}  // namespace
}  // namespace haligate::store
