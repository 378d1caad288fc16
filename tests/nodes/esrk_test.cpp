#include <algorithm>
#include <future>
#include <set>

#include "kit/relay.hpp"
#include "kit/service_areas.hpp"
#include "kit/sip_text.hpp"
#include "nodes/pair.hpp"

namespace haligate::kit {
namespace {

bool one_node_has_every_esrk(const std::string& url) {
    const json::Value nodes = listed_nodes(url);
    return std::ranges::any_of(
        nodes.items(), [](const json::Value& node) { return node["percent_of_esrks"].number() == 100; });
}

constexpr std::size_t pool_size = 10;

/// Node `b` reaches the database through a relay.
class SharedPool : public testing::Test {
protected:
    SharedPool() {
        const std::string area =
            feature_of("sip:sos@psap.example.test", polygon_of({box_ring(-75, 40, -74.9, 40.1)}),
                       R"(,"ESRKs":"2025110100-2025110109")");
        EXPECT_EQ(
            haligate({"import", "boundaries", "-", "--store", database.url()}, collection_of({area})).status,
            0);
        std::string relayed = database.url();
        relayed.replace(relayed.find(server), server.size(), relay.address());
        a.emplace(RunningGateway::Options{.config = config, .store = database.url()});
        b.emplace(RunningGateway::Options{.config = config, .store = relayed});
    }

    /// The ESRKs that so many INVITEs were given, which may be fewer.
    std::vector<std::string> place_calls(const RunningGateway& node, std::size_t count) {
        RawSocket link(node.address("sip"));
        std::vector<std::string> lent;
        for (std::size_t placed = 0; placed < count; ++placed) {
            link.send(sip_request("INVITE", "urn:service:sos", "call" + std::to_string(++calls),
                                  "Geolocation: <cid:here@example.test>\r\nGeolocation-Routing: yes\r\n"
                                  "Content-Type: application/pidf+xml\r\nContent-ID: <here@example.test>\r\n",
                                  pidf_circle(-74.95)));
            std::string response;
            while (response.empty() || response.starts_with("SIP/2.0 100")) {
                response = receive_sip(link);
            }
            EXPECT_TRUE(contains(response, "sip:sos@psap.example.test"));
            if (const std::size_t at = response.find("20251101"); at != std::string::npos) {
                lent.push_back(response.substr(at, 10));
            }
        }
        return lent;
    }

    /// At both nodes at once, until there is none to be had.
    std::multiset<std::string> exhaust() {
        auto at_a = std::async([&] { return place_calls(*a, pool_size); });
        const std::vector<std::string> at_b = place_calls(*b, pool_size);
        const std::vector<std::string> all = at_a.get();
        std::multiset<std::string> lent(all.begin(), all.end());
        lent.insert(at_b.begin(), at_b.end());
        return lent;
    }

    static std::multiset<std::string> each_once() {
        std::multiset<std::string> pool;
        while (pool.size() < pool_size) {
            pool.insert(std::to_string(2025110100 + pool.size()));
        }
        return pool;
    }

    std::string config = "routing.esrk_guard = '0s'";
    Postgres database;
    std::string server = "127.0.0.1:" + std::to_string(database.port());
    Relay relay{server};
    std::optional<RunningGateway> a;
    std::optional<RunningGateway> b;
    std::atomic<int> calls = 0;
};

TEST_F(SharedPool, OneNodeCanLendItAllAndAKeyComesBackWhereverItsCallEnds) {
    const std::vector<std::string> lent = place_calls(*b, pool_size + 1);
    ASSERT_EQ(std::multiset(lent.begin(), lent.end()), each_once());
    EXPECT_TRUE(has_alarm(*b, "esrks."));
    EXPECT_TRUE(place_calls(*a, 1).empty());

    for (const std::string& esrk : {lent.front(), lent.back()}) {
        json::Value call;
        call.set("id",
                 database.sql(fmt::format(
                     "SELECT id FROM haligate_calls.calls WHERE document::json->>'esrk' = '{}'", esrk)));
        b->release(call);
        EXPECT_EQ(place_calls(*a, 2), std::vector{esrk});
    }
}

TEST_F(SharedPool, NoKeyIsLentTwiceByNodesInStep) {
    EXPECT_EQ(exhaust(), each_once());
}

TEST_F(SharedPool, NorWithTheDatabaseGone) {
    database.stop();
    ASSERT_TRUE(eventually([&] { return has_alarm(*a, "store.calls") && has_alarm(*b, "store.calls"); }));
    EXPECT_EQ(exhaust(), each_once());
}

TEST_F(SharedPool, NorAcrossAPartition) {
    relay.black_hole();
    ASSERT_TRUE(eventually([&] { return has_alarm(*a, "node.") && has_alarm(*b, "store.calls"); }));
    EXPECT_EQ(exhaust(), each_once());
    relay.heal();
    ASSERT_TRUE(eventually([&] { return !has_alarm(*a, "node.") && !has_alarm(*b, "store.calls"); }));
    EXPECT_TRUE(exhaust().empty());
}

TEST_F(SharedPool, ANodeThatOwesCallsKeepsItsShareUntilItIsForgotten) {
    const std::string name(trim(read_file(b->data_folder() + "/node")));
    EXPECT_TRUE(contains(haligate({"nodes", "forget", name, "--store", database.url()}).err, "is running"));
    relay.reset();
    ASSERT_TRUE(eventually([&] { return has_alarm(*b, "store.calls"); }));
    b->open_call(call_at("2025550123", "4"));
    b->process().stop(SIGKILL);
    ASSERT_TRUE(eventually([&] { return has_alarm(*a, "node." + name); }));
    EXPECT_EQ(place_calls(*a, pool_size).size(), pool_size / 2);

    EXPECT_EQ(haligate({"nodes", "forget", name, "--store", database.url()}).status, 0);
    ASSERT_TRUE(eventually([&] { return one_node_has_every_esrk(database.url()); }));
    EXPECT_TRUE(eventually([&] { return !has_alarm(*a, "node."); }));
    EXPECT_EQ(place_calls(*a, pool_size).size(), pool_size / 2);
}

TEST_F(SharedPool, ANodeThatIsSeenToDieLeavesItsShareToTheOther) {
    b->process().stop(SIGKILL);
    ASSERT_TRUE(eventually([&] { return one_node_has_every_esrk(database.url()); }));
    EXPECT_EQ(place_calls(*a, pool_size).size(), pool_size);
}

}  // namespace
}  // namespace haligate::kit
