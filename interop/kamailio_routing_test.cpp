#include "kit/checks.hpp"
#include "kit/kamailio.hpp"
#include "kit/paths.hpp"
#include "kit/running_gateway.hpp"
#include "kit/service_areas.hpp"
#include "kit/sipp.hpp"

namespace haligate::kit {
namespace {

/// SIPp is the phone. One Kamailio is the E-CSCF, and another the ESRP or the legacy gateway.
class KamailioRouting : public testing::Test {
protected:
    KamailioRouting() {
        haligate({"import", "boundaries", "-", "--data", gateway.data_folder()},
                 two_towns("sip:i3@" + onward, "sip:+12025110000@" + onward));
    }

    /// Returns the messages that SIPp saw.
    std::string play(const std::string& scenario) const {
        const Outcome outcome =
            run(sipp_command(folder.path(), fmt::format("127.0.0.1:{}", ecscf.port()), scenario,
                             {"-cid_str", "emergency", "-trace_msg", "-message_file", scenario}));
        const std::string messages = read_file(folder.path() + '/' + scenario);
        EXPECT_EQ(outcome.status, 0) << outcome.err << messages;
        return messages.substr(std::min(messages.find("SIP/2.0 200"), messages.size()));
    }

    /// The caller then moves, which the network reports.
    std::string call_from(double lon) {
        folder.write("location.xml", pidf_circle(lon));
        std::string answered = play("emergency_call");
        ecscf.process().await_output("subscribed to emergency");
        gateway.add_location(json::Object{{"id", id_of_call()}},
                             R"({"geodetic": {"lat": 40.0625, "lon": -75.03125, "radius": 15}})");
        return answered;
    }

    std::string id_of_call() const {
        const std::string answer = ask_held();
        const std::size_t start = answer.find("pres:") + 5;
        return answer.substr(start, answer.find('@', start) - start);
    }

    std::string ask_held() const {
        return haligate({"query", "held", gateway.address("held"), "--msisdn", "2025550123", "--raw"}).out;
    }

    std::string ask_e2() const {
        return haligate({"query", "e2", gateway.address("e2"), "--esrk", "2025110100", "--type", "updated"})
            .out;
    }

    void rebid_and_hang_up() const {
        EXPECT_TRUE(contains(play("hang_up"), "<gml:pos>40.0625 -75.03125</gml:pos>"));
        EXPECT_TRUE(eventually([&] { return contains(ask_held(), "no emergency call in progress"); }));
    }

    TemporaryFolder folder;
    Kamailio esrp{"kamailio_esrp.cfg", {}};
    std::string onward = fmt::format("127.0.0.1:{}", esrp.port());
    RunningGateway gateway{{"routing.default_route = 'sip:default@" + onward + "'"}};
    Kamailio ecscf{"kamailio_ecscf.cfg", {"LRF=\"sip:" + gateway.address("sip") + '"'}};
};

TEST_F(KamailioRouting, AnI3CallGoesByItsLocationUri) {
    const std::string answered = call_from(-75.05);
    EXPECT_TRUE(contains(answered, "Seen-Route: <sip:i3@"));
    EXPECT_TRUE(contains(answered, "Seen-Identity: <tel:+12025550123>"));
    EXPECT_TRUE(contains(answered, "<gml:pos>40.05 -75.05</gml:pos>"));
    rebid_and_hang_up();
}

TEST_F(KamailioRouting, ALegacyCallGoesByItsEsrk) {
    const std::string answered = call_from(-74.95);
    EXPECT_TRUE(contains(answered, "Seen-Route: <sip:+12025110000@"));
    EXPECT_TRUE(contains(answered, "Seen-Identity: <tel:+12025110100>"));
    EXPECT_TRUE(contains(ask_e2(), "40.06"));
    rebid_and_hang_up();
    EXPECT_FALSE(contains(ask_e2(), "40.06"));
}

}  // namespace
}  // namespace haligate::kit
