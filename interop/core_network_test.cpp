#include <filesystem>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/codec/slg.hpp"
#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/raw_socket.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

using diameter::Message;

const std::string patient = "e2.update_wait = '1m'\n";

std::string ask(const RunningGateway& gateway, const char* type) {
    return haligate({"query", "e2", gateway.address("e2"), "--msisdn", "2025550123", "--type", type}).out;
}

std::string port_of(const RunningGateway& gateway) {
    return std::to_string(net::Endpoint::parse(gateway.address("slg")).port);
}

std::vector<std::string> erlang_mme(const char* role, const std::string& port,
                                    const net::TlsSettings* tls = nullptr) {
    std::vector<std::string> command{"escript", source_path("interop/mme.escript"), role, port};
    if (tls != nullptr) {
        command.insert(command.end(), {tls->certificate, tls->key, tls->ca});
    }
    return command;
}

void expect_report_and_rebid(const RunningGateway& gateway, Process& mme) {
    mme.await_output("LRA 2001 errors []");
    const std::string initial = ask(gateway, "initial");
    EXPECT_TRUE(contains(initial, R"("position_source": 57)"));
    EXPECT_TRUE(contains(initial, "<LOC>FLR 4 UNIT B UBP 100856</LOC>"));

    // The gateway asked of its own accord, and was told floor 5. A rebid may still share that attempt.
    mme.await_output("PLR 001010123456789 client type 0 errors []");
    std::string updated = ask(gateway, "updated");
    if (contains(updated, "FLR 5")) {
        updated = ask(gateway, "updated");
    }
    EXPECT_TRUE(contains(updated, "<LOC>FLR 6 UNIT B UBP 100784</LOC>"));
}

/// The parameter is the stack.
struct ErlangMme : testing::TestWithParam<const char*> {
    const std::string config = patient + fmt::format("slg.stack = '{}'\n", GetParam());
};

INSTANTIATE_TEST_SUITE_P(, ErlangMme, testing::Values("builtin", "freediameter"),
                         [](const auto& test) { return test.param; });

TEST_P(ErlangMme, ItsReportReachesE2AndARebidReturnsItsNewFix) {
    RunningGateway gateway({.config = config});
    Process mme(erlang_mme("connect", port_of(gateway)));
    expect_report_and_rebid(gateway, mme);
    EXPECT_EQ(gateway.process().stop(), 0);
    mme.await_output("peer down");
}

TEST_P(ErlangMme, TheGatewayDialsItOverTlsOnceItIsUp) {
    const Certificates certificates;
    const std::string port = std::to_string(free_port());
    RunningGateway gateway(
        {.config = config + fmt::format("slg.client = [{{ id = 'mme1.example.test', certificate = "
                                        "'localhost', address = '127.0.0.1:{}', tls = {} }}]",
                                        port, Certificates::toml(certificates.client))});
    gateway.process().await_output("alarm raised");
    Process mme(erlang_mme("listen", port, &certificates.server));
    expect_report_and_rebid(gateway, mme);
    gateway.process().await_output("alarm cleared");
}

TEST_P(ErlangMme, ItConnectsOverTls) {
    const Certificates certificates;
    const RunningGateway gateway({.config = config + "slg.tls = " + Certificates::toml(certificates.server)});
    Process mme(erlang_mme("connect", port_of(gateway), &certificates.client));
    expect_report_and_rebid(gateway, mme);
}

TEST_P(ErlangMme, FreeDiameterRelaysBetweenThem) {
    const RunningGateway gateway({.config = config});
    const std::string port = std::to_string(free_port());
    Process mme(erlang_mme("listen", port));
    mme.await_output("started");
    const TemporaryFolder folder;
    const Process agent({"freeDiameterd", "-c",
                         folder.write("agent.conf", fmt::format(R"(
        Identity = "agent.example.test"; Realm = "example.test"; Port = 0; SecPort = 0; No_SCTP; No_IPv6; TcTimer = 1;
        ConnectPeer = "gmlc.example.test" {{ No_TLS; ConnectTo = "127.0.0.1"; Port = {}; }};
        ConnectPeer = "mme1.example.test" {{ No_TLS; ConnectTo = "127.0.0.1"; Port = {}; }};)",
                                                                port_of(gateway), port))});
    expect_report_and_rebid(gateway, mme);
}

/// One line for each message: the fields, between semicolons.
std::string dissect(const std::vector<std::string>& messages, const std::vector<std::string>& fields) {
    const TemporaryFolder folder;
    std::string dump;
    for (const std::string& message : messages) {
        dump += "000000 " + to_hex(message, " ") + "\n";
    }
    const std::string capture = folder.path() + "/slg.pcap";
    run({"text2pcap", "-T", "3868,40000", folder.write("slg.txt", dump), capture});
    std::vector<std::string> command{"tshark", "-n", "-r", capture, "-T", "fields", "-E", "separator=;"};
    for (const std::string& field : fields) {
        command.insert(command.end(), {"-e", field});
    }
    return run(command).out;
}

TEST(Tshark, DecodesAllThatTheGatewaySendsOnSlg) {
    RunningGateway gateway;
    RawSocket mme(gateway.address("slg"));
    std::vector<std::string> sent;
    const auto receive = [&] {
        const std::string start = mme.receive(4);
        sent.push_back(start + mme.receive(Message::length_of(start) - 4));
    };
    const diameter::Origin own{"mme1.example.test", "example.test"};
    Message capabilities{.command = 257};
    capabilities.avps.add(diameter::tag::origin_host, own.host)
        .add(diameter::tag::origin_realm, own.realm)
        .add(diameter::tag::auth_application_id, slg::application);
    Losses losses;
    for (const Message& request :
         {capabilities, slg::write_report({}, own, {}, losses),
          slg::write_report({.caller = {"+12025550123", "001010123456789"}}, own, {}, losses)}) {
        mme.send(request.octets());
        receive();
    }
    receive();
    gateway.process().stop();
    receive();
    EXPECT_EQ(dissect(sent, {"diameter.cmd.code", "diameter.Result-Code", "diameter.Auth-Application-Id",
                             "diameter.Host-IP-Address.IPv4", "e164.msisdn", "diameter.Horizontal-Accuracy",
                             "diameter.Disconnect-Cause", "_ws.malformed", "diameter.avp.code.unknown"}),
              "257;2001;16777255;127.0.0.1;;;;;\n8388621;5005;;;;;;;\n8388621;2001;;;;;;;\n8388620;;;;"
              "12025550123;19;;;\n282;;;;;;0;;\n");
}

TEST(Tshark, DecodesTheSimulatorsLocation) {
    Losses losses;
    const lcs::Estimate estimate{
        {.geodetic = Geodetic{Ellipse{{-33.8568, 151.2153}, 57, 15, 0}, Altitude{45, 3}, 90},
         .sources = {"OTDOA", "WLAN"},
         .pressure = Pressure{99'123},
         .motion = {20, 270}},
        {},
        {"310", "260", "", "123abcd"}};
    const Message report = slg::write_report({.caller = {.imei = "49015420323751"}, .estimate = estimate},
                                             {"mme1", "test"}, {}, losses);
    EXPECT_EQ(dissect({report.octets()}, {"gsm_a.gad.sign_of_latitude", "gsm_a.gad.deg_of_latitude",
                                          "gsm_a.gad.altitude", "gsm_a.gad.uncertainty_semi_major",
                                          "gsm_a.gad.confidence", "lcsap.Positioning_Method_And_Usage",
                                          "diameter.Barometric-Pressure", "_ws.malformed"}),
              "1;3155682;45;20;90;23;99123;\n");
}

TEST(Tshark, FindsInTheSampleCaptureWhatTheGatewayFinds) {
    REQUIRE_CORPUS();
    const std::string frames =
        run({"tshark", "-n", "-r", corpus_path("protocols/core-network/slg-synthetic.pcap"), "-Y",
             "diameter.Barometric-Pressure", "-T", "fields", "-e", "diameter.Barometric-Pressure", "-e",
             "tcp.payload"})
            .out;
    const std::vector<std::string_view> words = split(frames);
    ASSERT_EQ(words.size(), 4U) << frames;
    Losses losses;
    const Location reported =
        slg::read_report(Message::parse(from_hex(words[1]).value()), losses).estimate.location;
    EXPECT_EQ(std::to_string(reported.pressure.value().pascals), words[0]);
    EXPECT_EQ(slg::read_answer(Message::parse(from_hex(words[3]).value()), losses).estimate.location,
              reported);
}

TEST(Nghttp2Amf, CurlNotifiesAndNghttpdAnswersTheRebid) {
    const TemporaryFolder root;
    const std::string resource = "namf-loc/v1/imsi-001010123456789";
    std::filesystem::create_directories(root.path() + "/" + resource);
    root.write(
        resource + "/provide-pos-info",
        R"({"civicAddress": {"RD": "Alder", "FLR": "9", "method": "NEAD-DL2"}, "barometricPressure": 98765})");
    const std::string port = std::to_string(free_port());
    Process amf({"/usr/sbin/nghttpd", "-v", "--no-tls", "-a", "127.0.0.1", "-d", root.path(), port});
    ASSERT_TRUE(eventually([&] { return error_of([&] { RawSocket("127.0.0.1:" + port); }).empty(); }));
    const RunningGateway gateway(
        {.config =
             patient +
             fmt::format("namf.client = [{{ id = 'amf1', from = '127.0.0.1', url = 'http://127.0.0.1:{}' }}]",
                         port)});
    const auto notify = [&](const char* body) {
        return run({"curl", "-sS", "--http2-prior-knowledge", "-w", "%{http_code} %{content_type}", "--json",
                    body, gateway.address("namf") + "/events"})
            .out;
    };
    EXPECT_TRUE(contains(notify(R"({"supi": "imsi-001010123456789"})"),
                         R"(locationEvent is missing"}400 application/problem+json)"));
    EXPECT_EQ(
        notify(
            R"({"locationEvent": "EMERGENCY_CALL_ORIGINATION", "supi": "imsi-001010123456789", "gpsi": "msisdn-12025550123"})"),
        "204 ");
    const std::string answer = ask(gateway, "updated");
    EXPECT_TRUE(contains(answer, R"("position_source": 57)"));
    EXPECT_TRUE(contains(answer, "FLR 9 UBP 098765"));
    amf.await_output(":method: POST");
}

}  // namespace
}  // namespace haligate::kit
