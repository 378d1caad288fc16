#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/raw_socket.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

constexpr std::string_view caller_json = R"({"msisdn": "12025550123", "esrk": "2025110100"})";
constexpr std::string_view gmlc_config =
    R"(mlp.client = [{ id = "lrf", password = "pw", method_extension = true }])";
constexpr std::string_view trusting = R"(
e2.client = [{ id = "LAB", from = "127.0.0.1", forward_unknown = true }, { id = "PLAIN", from = "127.0.0.1" }]
mlp.client = [{ id = "lab", password = "lab", forward_unknown = true }]
held.client = [{ id = "lab", from = "127.0.0.1", by_identity = true, forward_unknown = true }]
)";

std::string hali(std::string_view level, int floor) {
    return fmt::format(R"({{"method": "NEAD-{}", "pressure": 101324, "sources": ["A-GNSS"],
        "civic": {{"country": "US", "A3": "Elmford", "RD": "Alder", "HNO": "12", "FLR": "{}"}},
        "geodetic": {{"lat": 41.5, "lon": -88.25, "radius": 25, "confidence": 90}}}})",
                       level, floor);
}

std::string server_toml(const std::string& protocol, const std::string& address, std::string_view more = "") {
    const std::string where = protocol == "e2" ? "esme_id = 'LAB'\naddress"
                              : protocol == "mlp"
                                  ? "user = 'lrf'\npassword = 'pw'\nmethod_extension = true\nurl"
                                  : "url";
    return fmt::format("[[l0.server]]\nid = '{0} {1}'\nprotocol = '{0}'\n{2} = '{1}'\n{3}\n", protocol,
                       address, where, more);
}

std::vector<std::string> query_command(const RunningGateway& lrf, const std::string& face,
                                       const std::vector<std::string>& more) {
    std::vector<std::string> command{program(), "query", face, lrf.address(face), "--msisdn", "12025550123"};
    command.insert(command.end(), more.begin(), more.end());
    return command;
}

json::Value ask(const RunningGateway& lrf, const std::string& face,
                const std::vector<std::string>& more = {}) {
    return json::parse(run(query_command(lrf, face, more)).out);
}

void expect_place(const json::Value& location, int floor) {
    EXPECT_NEAR(location["geodetic"]["lat"].number().value_or(0), 41.5, 2e-5) << json::write(location);
    EXPECT_NEAR(location["geodetic"]["lon"].number().value_or(0), -88.25, 3e-5);
    EXPECT_EQ(location["civic"]["RD"].text(), "Alder");
    EXPECT_EQ(location["civic"]["FLR"].number(), floor);
}

class Bridge : public testing::TestWithParam<std::string> {
protected:
    std::string server() const { return server_toml(GetParam(), gmlc.address(GetParam())); }
    /// HELD does not carry pressure (ATIS-0700028 Table 8.11).
    static std::optional<double> pressure() {
        return GetParam() == "held" ? std::nullopt : std::optional(101324.0);
    }

    const RunningGateway gmlc{{std::string(gmlc_config)}};
};

TEST_P(Bridge, CarriesHaliToEveryFace) {
    const RunningGateway lrf({server()});
    const json::Value upstream = gmlc.open_call(R"({"msisdn": "12025550123"})");
    gmlc.add_location(upstream, hali("DL2", 4));
    const json::Value call = lrf.open_call(caller_json);

    const json::Value by_held = ask(lrf, "held", {"--response-time", "emergencyDispatch"})["location"];
    expect_place(by_held, 4);
    EXPECT_EQ(by_held["method"].text(), "NEAD-DL2");

    const json::Value by_e2 = ask(lrf, "e2");
    expect_place(by_e2["location"], 4);
    EXPECT_EQ(by_e2["position_source"].number(), 57);
    EXPECT_EQ(by_e2["location"]["pressure"].number(), pressure());

    const json::Value by_mlp = ask(lrf, "mlp")["location"];
    expect_place(by_mlp, 4);
    EXPECT_EQ(by_mlp["pressure"].number(), pressure());

    const std::string by_etsi = run(query_command(lrf, "mlp", {"--etsi", "--raw"})).out;
    EXPECT_TRUE(contains(text_of(by_etsi, "caller_location"), "Alder"));
    EXPECT_TRUE(contains(text_of(by_etsi, "X"), "41."));

    const json::Value by_sip =
        json::parse(haligate({"query", "sip", call["sip_uri"].text()}).out)["location"];
    expect_place(by_sip, 4);
    EXPECT_EQ(by_sip["method"].text(), "NEAD-DL2");

    for (const auto& [level, source] : {std::pair{"DL1", 56}, {"CVC", 55}}) {
        // Dated, because MLP and HELD give whole seconds, and these come within one.
        json::Value later = json::parse(hali(level, source));
        later.set("time", format_time(std::chrono::floor<Duration>(std::chrono::system_clock::now()) +
                                      std::chrono::seconds(60 - source)));
        gmlc.add_location(upstream, json::write(later));
        const json::Value rebid = ask(lrf, "e2", {"--type", "updated"});
        expect_place(rebid["location"], source);
        EXPECT_EQ(rebid["position_source"].number(), source);
    }
}

TEST_P(Bridge, ForwardsAnUnreportedCallerOnlyForATrustedClientAndKeepsNothing) {
    const RunningGateway lrf({std::string(trusting) + server()});
    const json::Value upstream = gmlc.open_call(caller_json);
    gmlc.add_location(upstream, hali("DL2", 4));
    for (const char* face : {"e2", "mlp", "held"}) {
        const json::Value answer = ask(lrf, face);
        expect_place(answer["location"], 4);
        EXPECT_TRUE(answer["uris"].items().empty());
    }
    const Outcome by_esrk = haligate({"query", "e2", lrf.address("e2"), "--esrk", "2025110100"});
    EXPECT_EQ(json::parse(by_esrk.out)["position_source"].number(), 57);
    EXPECT_EQ(ask(lrf, "e2", {"--id", "PLAIN"})["error"].text(), "UnrecognizedKey");
    EXPECT_EQ(ask(lrf, "held", {"--type", "locationURI"})["error"].text(), "locationUnknown");
    EXPECT_EQ(ask(lrf, "mlp", {"--loc-type", "LOCATION_URI"})["resid"].number(), 4);

    gmlc.release(upstream);
    EXPECT_EQ(ask(lrf, "e2")["error"].text(), "UnrecognizedKey");
    EXPECT_EQ(ask(lrf, "mlp")["resid"].number(), 4);
    EXPECT_EQ(ask(lrf, "held")["error"].text(), "notLocatable");
}

TEST_P(Bridge, FailsOverFromADeadAndASilentServerToOneThatUsesTls) {
    const Certificates certificates;
    const std::string& protocol = GetParam();
    const RunningGateway secure(
        {fmt::format("{}\n{}.tls = {}", gmlc_config, protocol, Certificates::toml(certificates.server))});
    secure.add_location(secure.open_call(caller_json), hali("DL2", 4));
    const RawListener silent;
    const std::string scheme = protocol == "e2" ? "" : "http://";
    RunningGateway lrf({"l0.fail_over_after = '50ms'\n" +
                        server_toml(protocol, fmt::format("{}127.0.0.1:{}", scheme, free_port())) +
                        server_toml(protocol, scheme + silent.address()) + server() +
                        server_toml(protocol, secure.address(protocol),
                                    "tls = " + Certificates::toml(certificates.client))});
    lrf.open_call(caller_json);
    expect_place(ask(lrf, "held", {"--response-time", "emergencyDispatch"})["location"], 4);
    lrf.process().await_output("l0.server.");
    EXPECT_FALSE(contains(lrf.process().err(), "5550123"));
}

INSTANTIATE_TEST_SUITE_P(L0, Bridge, testing::Values("mlp", "held", "e2"),
                         [](const auto& one) { return one.param; });

/// An LRF in front of a server whose answers the test supplies, asked by a PSAP that speaks MLP.
struct CannedUpstream {
    explicit CannedUpstream(const std::string& protocol, std::string_view more = "")
        : lrf({std::string(trusting) +
               server_toml(protocol, (protocol == "e2" ? "" : "http://") + server.address(), more)}) {}

    json::Value answer_with(const std::string& body, int status = 200) {
        Process psap(query_command(lrf, "mlp", {"--resp-timer", "25s"}));
        const std::unique_ptr<RawSocket> link = server.accept();
        const std::string head = to_lower(link->receive_until("\r\n\r\n"));
        request = link->receive(std::stoul(head.substr(head.find("content-length:") + 15)));
        link->send(fmt::format("HTTP/1.1 {} X\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{}", status,
                               body.size(), body));
        psap.wait();
        return json::parse(psap.out());
    }

    RawListener server;
    RunningGateway lrf;
    std::string request;
};

TEST(L0, ReadsEachVersionsSampleAnswerAndAsksByItsGrammar) {
    REQUIRE_CORPUS();
    for (const std::string version : {"3.0.0", "3.1", "3.4", "3.5"}) {
        SCOPED_TRACE(version);
        CannedUpstream upstream("mlp", "version = '" + version + "'");
        const std::string samples = "protocols/mlp/samples/synthetic/" + version;
        const json::Value location = upstream.answer_with(read_corpus(samples + "/eme_lia.xml"))["location"];
        EXPECT_NEAR(location["geodetic"]["lat"].number().value_or(0), 38.8977, 1e-6);
        EXPECT_EQ(location["pressure"].text(), version == "3.5" ? "100925" : "");
        EXPECT_TRUE(
            is_valid_by_dtd(upstream.request, fmt::format("protocols/mlp/dtd/derived/mlp-{}-{}.dtd", version,
                                                          version == "3.0.0" ? "standin" : "strict")));
        EXPECT_EQ(upstream.answer_with(read_corpus(samples + "/eme_lia_poserr.xml"))["resid"].number(), 6);
    }
}

TEST(L0, EachMlpAndHttpFailureKeepsItsMeaning) {
    CannedUpstream upstream("mlp");
    for (const auto& [given, passed_on] : {std::pair{1, 1},
                                           {3, 202},
                                           {4, 4},
                                           {5, 5},
                                           {6, 6},
                                           {101, 101},
                                           {102, 101},
                                           {105, 1},
                                           {201, 6},
                                           {203, 202}}) {
        const std::string body = fmt::format(
            R"(<svc_result ver="3.5.0"><eme_lia><result resid="{}">NO</result></eme_lia></svc_result>)",
            given);
        EXPECT_EQ(upstream.answer_with(body)["resid"].number(), passed_on) << given;
    }
    for (const auto& [status, passed_on] : {std::pair{200, 1}, {401, 202}, {404, 1}, {503, 101}}) {
        EXPECT_EQ(upstream.answer_with("<html>Sorry</html>", status)["resid"].number(), passed_on) << status;
    }
}

TEST(L0, ReadsTheHeldAnswersOfRfc5985) {
    REQUIRE_CORPUS();
    CannedUpstream upstream("held");
    const auto answer_with = [&](const std::string& sample) {
        return upstream.answer_with(read_corpus("protocols/i3/samples/rfc/rfc5985-" + sample + ".xml"));
    };
    const json::Value location = answer_with("08-locationResponse")["location"];
    EXPECT_NEAR(location["geodetic"]["lat"].number().value_or(0), -34.407242, 1e-6);
    EXPECT_EQ(location["civic"]["A3"].text(), "Wollongong");
    EXPECT_TRUE(is_valid_i3(upstream.request));
    EXPECT_EQ(text_of(upstream.request, "uri"), "tel:+12025550123");
    EXPECT_EQ(answer_with("03-error")["resid"].number(), 4);
    EXPECT_EQ(answer_with("05-locationResponse")["resid"].number(), 6);  // only URIs
}

TEST(L0, SpeaksTheSampleE2Exchange) {
    REQUIRE_CORPUS();
    const std::string samples = read_corpus("protocols/e2/synthetic.txt");
    const auto sample = [&](const std::string& name) {
        const std::size_t start = samples.find("0000 ", samples.find("# " + name + '\n')) + 5;
        return from_hex(samples.substr(start, samples.find('\n', start) - start)).value();
    };
    const RawListener gmlc;
    const RunningGateway lrf(
        {fmt::format("{}l0.server = [{{ id = 'a', protocol = 'e2', address = '{}', esme_id = 'ALI1' }}]",
                     trusting, gmlc.address())});
    const std::unique_ptr<RawSocket> link = gmlc.accept();
    // The samples, under the transaction id that the gateway chose.
    const auto exchange = [&](const std::string& request, const std::string& answer) {
        const std::string received = link->receive(sample(request).size());
        EXPECT_EQ(to_hex(received), to_hex(sample(request).replace(4, 4, received, 4, 4)));
        link->send(sample(answer).replace(4, 4, received, 4, 4));
    };
    exchange("heartbeat", "heartbeat-reply");
    Process psap({program(), "query", "e2", lrf.address("e2"), "--esrk", "3035550100"});
    exchange("request-esrk", "response");
    psap.wait();
    const json::Value answer = json::parse(psap.out());
    EXPECT_EQ(answer["msisdn"].text(), "3035550123");
    EXPECT_EQ(answer["position_source"].number(), 18);
    EXPECT_NEAR(answer["location"]["geodetic"]["lon"].number().value_or(0), -105, 3e-5);
}

}  // namespace
}  // namespace haligate::kit
