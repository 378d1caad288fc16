#include "kit/sipp.hpp"

#include <fmt/core.h>

#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

std::size_t count_of(std::string_view part, std::string_view text) {
    std::size_t count = 0;
    for (std::size_t at = text.find(part); at != std::string_view::npos; at = text.find(part, at + 1)) {
        ++count;
    }
    return count;
}

/// With this address, a NOTIFY is well over the 1,300 bytes at which SIP would leave UDP.
std::string location(std::string_view town, double lat, std::string_view country = "FR", double speed = 0) {
    return fmt::format(R"({{"civic": {{"country": "{}", "A3": "{}", "RD": "Alder", "HNO": "12", "FLR": "4"}},
        "speed": {}, "geodetic": {{"lat": {}, "lon": -76.851883, "radius": 10, "confidence": 90}}}})",
                       country, town, speed, lat);
}

/// The parameter is SIPp's name for the transport.
class Sipp : public testing::TestWithParam<const char*> {
protected:
    void open_call() {
        call =
            gateway.open_call(R"({"msisdn": "2025550123", "location": )" + location("Elmford", 39.078) + "}");
    }

    void start(const std::string& scenario, const std::string& next_hop, const std::string& event = "") {
        folder.write("log", "");
        folder.write("messages", "");
        sipp = std::make_unique<Process>(
            sipp_command(folder.path(), next_hop, scenario,
                         {"-t", GetParam(), "-key", "uri", call["sip_uri"].text(), "-key", "event", event,
                          "-trace_logs", "-log_file", "log", "-trace_msg", "-message_file", "messages"}));
    }

    std::string messages() const { return read_file(folder.path() + "/messages"); }
    std::string log() const { return read_file(folder.path() + "/log"); }

    void await(const std::function<bool()>& has_happened) {
        eventually([&] { return has_happened() || !sipp->is_running(); });
        ASSERT_TRUE(has_happened()) << sipp->err() << messages();
    }

    void await_town(std::string_view town) {
        await([&] { return contains(messages(), town); });
    }

    void run_lifetime(const std::string& next_hop) {
        open_call();
        start("lifetime", next_hop);
        await_town("Elmford");
        gateway.add_location(call, location("Ashby", 39.1));
        EXPECT_EQ(sipp->wait(), 0) << sipp->err() << messages();
    }

    void follow(const std::string& event, const std::string& filter = "") {
        open_call();
        folder.write("filter.xml", filter);
        start("follow", gateway.address("sip"), event);
        await_town("Elmford");
    }

    void finish() {
        gateway.release(call);
        EXPECT_EQ(sipp->wait(), 0) << sipp->err() << messages();
    }

    RunningGateway gateway;
    TemporaryFolder folder;
    json::Value call;
    std::unique_ptr<Process> sipp;
};

TEST_P(Sipp, SubscribesRefreshesAndUnsubscribes) {
    run_lifetime(gateway.address("sip"));
}

TEST_P(Sipp, DoesSoThroughKamailioWhichRecordsItsRoute) {
    const std::string proxy = "127.0.0.1:" + std::to_string(free_port());
    Process kamailio({"kamailio", "-DD", "-E", "-n", "1", "-N", "1", "-Y", folder.path(), "-l",
                      "udp:" + proxy, "-l", "tcp:" + proxy, "-f", source_path("interop/sipp/proxy.cfg")});
    kamailio.await_output("the proxy is ready");
    run_lifetime(proxy);
    EXPECT_GE(count_of("X-Proxied: NOTIFY", messages()), 4U);
    kamailio.stop();
}

TEST_P(Sipp, TheTestSuitesTriggersPassOnlyWhatTheyShould) {
    REQUIRE_CORPUS();
    const std::vector<std::array<std::string, 3>> cases{
        {"distance", location("Silent", 39.0789), location("Loud", 39.0816)},
        {"speed", location("Silent", 39.078, "FR", 1), location("Loud", 39.078, "FR", 4)},
        {"civic_address", location("Silent", 39.1), location("Loud", 39.1, "PL")},
        {"enter_area", location("Silent", 39.08), location("Loud", 39.0817)}};
    for (const auto& [name, silent, loud] : cases) {
        follow("presence", read_corpus("protocols/i3/samples/tamu/filter-" + name + ".xml"));
        gateway.add_location(call, silent);
        gateway.add_location(call, loud);
        await_town("Loud");
        finish();
        EXPECT_FALSE(contains(log(), "Silent")) << name;
        EXPECT_EQ(count_of("notified at", log()), 3U) << name;
    }
}

TEST_P(Sipp, AnExactCivicFilterWithAnUndeclaredPrefixGivesNoPosition) {
    REQUIRE_CORPUS();
    follow("presence", read_corpus("protocols/i3/samples/tamu/filter-location_type.xml"));
    finish();
    EXPECT_FALSE(contains(log(), "Circle"));
}

// How exactly the rates are kept is tested on a manual clock, which a busy machine cannot upset.
TEST_P(Sipp, MinimumRatesRepeatTheLocation) {
    for (const std::string rate : {"min-rate=10", "adaptive-min-rate=10"}) {
        follow("presence; " + rate);
        await([&] { return count_of(';' + rate, log()) >= 4; });
        finish();
    }
}

INSTANTIATE_TEST_SUITE_P(Over, Sipp, testing::Values("u1", "t1"),
                         [](const auto& each) { return each.index == 0 ? "Udp" : "Tcp"; });

}  // namespace
}  // namespace haligate::kit
