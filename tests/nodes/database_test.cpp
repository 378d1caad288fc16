#include <filesystem>
#include <future>

#include <sys/stat.h>
#include <unistd.h>

#include "kit/call_load.hpp"
#include "kit/certificates.hpp"
#include "kit/relay.hpp"
#include "kit/service_areas.hpp"
#include "nodes/pair.hpp"
#include "store/records.hpp"

/// Nodes, and the ways in which their database may be set up.
namespace haligate::kit {
namespace {

/// It then takes only TLS, and for the database `strict` only with a client's certificate.
void secure(Postgres& database, const net::TlsSettings& server) {
    const std::string data = database.sql("SHOW data_directory") + '/';
    struct stat owner{};
    ASSERT_EQ(stat(data.c_str(), &owner), 0);
    for (const auto& [from, name] :
         {std::pair(server.certificate, "server.crt"), {server.key, "server.key"}, {server.ca, "ca.crt"}}) {
        std::filesystem::copy_file(from, data + name);
        ASSERT_EQ(chown((data + name).c_str(), owner.st_uid, owner.st_gid), 0);
    }
    database.sql("CREATE DATABASE strict");
    database.sql("ALTER SYSTEM SET ssl = on");
    database.sql("ALTER SYSTEM SET ssl_ca_file = 'ca.crt'");
    write_file(data + "pg_hba.conf",
               "hostssl strict all all trust clientcert=verify-ca\nhostssl all all all trust\n");
    database.stop();
    database.start();
}

TEST(DatabaseTls, ChecksTheServersAuthorityAndNameAndCanShowACertificate) {
    const Certificates ours;
    Postgres database;
    secure(database, ours.server);
    const std::string checked = "?sslmode=verify-full&sslrootcert=" + ours.server.ca;
    const std::string url = database.url("strict") + checked +
                            fmt::format("&sslcert={}&sslkey={}", ours.client.certificate, ours.client.key);
    const RunningGateway a({.store = url});
    const RunningGateway b({.store = url});
    EXPECT_EQ(floor_at(b, a.open_call(call_at("2025550123", "4"))), "4");

    for (const auto& [bad, cause] : std::vector<std::pair<std::string, std::string>>{
             {database.url() + "?sslmode=verify-full&sslrootcert=" + ours.stranger.certificate,
              "certificate verify failed"},
             {database.url() + checked + "&host=db.example.test&hostaddr=127.0.0.1",
              "does not match host name"},
             {database.url("strict") + checked, "requires a valid client certificate"},
             {Postgres::fresh_url() + checked, "server does not support SSL"},
             {database.url() + "?sslmode=verify_full", "sslmode must be one of"}}) {
        const Outcome outcome = haligate({"serve", "--lab", "--any-ports", "--store", bad});
        EXPECT_EQ(outcome.status, 1);
        EXPECT_TRUE(contains(outcome.err, cause));
    }
}

TEST(ThreeNodes, LoseNoCallAndShareTheEsrksWhenOneIsKilled) {
    const std::string url = Postgres::fresh_url();
    const RunningGateway a({.store = url});
    const RunningGateway b({.store = url});
    RunningGateway c({.store = url});
    const auto owners = [&] {
        return Postgres::sql(url, "SELECT count(*), sum(shares) FROM haligate_calls.nodes WHERE shares <> 0");
    };
    EXPECT_TRUE(eventually([&] { return owners() == "3|4294967295"; }));
    CallLoad load({a, b, c});
    load.await_calls(60);
    c.process().stop(SIGKILL);
    load.await_calls(60);
    c.restart();
    load.await_calls(60);
    const CallLoad::Tally tally = load.finish();
    EXPECT_EQ(tally.lost + tally.not_durable + tally.wrong, 0) << tally.text();
    EXPECT_TRUE(eventually([&] { return owners() == "3|4294967295"; }));
}

TEST(MissingStandby, ANodeRestartsThoughItsLastCommitStillWaits) {
    Postgres database;
    RunningGateway node({.store = database.url()});
    database.sql("ALTER SYSTEM SET synchronous_standby_names = 'gone'");
    database.sql("SELECT pg_reload_conf()");
    ASSERT_TRUE(eventually([&] {
        node.open_call(call_at("2025550100", "1"));
        return has_alarm(node, "store.calls");
    }));
    const json::Value call = node.open_call(call_at("2025550123", "4"));
    node.restart();
    EXPECT_EQ(floor_at(node, call), "4");
}

TEST(MissingStandby, ABlockOfRecordsThatIsTriedAgainIsStoredOnce) {
    Postgres database;
    Relay relay(fmt::format("127.0.0.1:{}", database.port()));
    std::string url = database.url();
    url.replace(url.find("127.0.0.1:"), fmt::format("127.0.0.1:{}", database.port()).size(), relay.address());
    const TemporaryFolder folder;
    const auto archive = store::open_records(store::Home(folder.path(), url));
    const records::Block block{Time(), Time(), "entries"};
    const auto is_stored = [&] {
        try {
            archive->append(block, {});
            return true;
        } catch (const store::StoreError&) {
            return false;
        }
    };
    const auto waiting = [&] {
        return database.sql(
            "SELECT count(*) FROM pg_stat_activity WHERE wait_event IN ('SyncRep', 'advisory')");
    };
    archive->call("");
    database.sql("ALTER SYSTEM SET synchronous_standby_names = 'gone'");
    database.stop();
    database.start();

    auto first = std::async(std::launch::async,
                            [&] { return eventually([&] { return is_stored() || waiting() == "1"; }); });
    ASSERT_TRUE(eventually([&] { return waiting() == "1"; }));
    relay.reset();
    first.get();
    relay.heal();
    auto second = std::async(std::launch::async, [&] { return eventually(is_stored); });
    EXPECT_TRUE(eventually([&] { return waiting() == "2"; }));
    database.sql("ALTER SYSTEM RESET synchronous_standby_names");
    database.sql("SELECT pg_reload_conf()");
    EXPECT_TRUE(second.get());
    EXPECT_EQ(database.sql("SELECT count(*) FROM haligate_records.record_blocks"), "1");
}

TEST(LateDatabase, ANodeThatStartedWithoutItStillKeepsTheGuardTimes) {
    Postgres database;
    const std::string area =
        feature_of("sip:sos@psap.example.test", polygon_of({box_ring(-75, 40, -74.9, 40.1)}),
                   R"(,"ESRKs":"2025110100-2025110101")");
    ASSERT_EQ(
        haligate({"import", "boundaries", "-", "--store", database.url()}, collection_of({area})).status, 0);
    RunningGateway node({.config = "routing.esrk_guard = '1h'", .store = database.url()});
    const auto place_call = [&](const std::string& number) {
        return node.open_call(fmt::format(
            R"({{"msisdn": "{}", "location": {{"geodetic": {{"lat": 40.05, "lon": -74.95, "radius": 9}}}}}})",
            number));
    };
    const json::Value first = place_call("2025550101");
    ASSERT_EQ(first["esrk"].text(), "2025110100");
    node.release(first);
    node.process().stop();
    database.stop();
    node.restart();
    ASSERT_TRUE(has_alarm(node, "store.esrks"));
    database.start();
    ASSERT_TRUE(eventually([&] { return !has_alarm(node, ""); }));
    EXPECT_EQ(place_call("2025550102")["esrk"].text(), "2025110101");
}

}  // namespace
}  // namespace haligate::kit
