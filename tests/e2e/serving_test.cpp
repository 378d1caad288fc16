#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/raw_socket.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

Outcome check(const std::string& config) {
    const TemporaryFolder folder;
    return haligate({"check", folder.write("site.toml", config)});
}

std::string get(const json::Value& call) {
    return fmt::format("GET {} HTTP/1.1\r\nHost: x\r\n\r\n", net::Url::parse(call["held_uri"].text()).target);
}

TEST(Configuration, AFaultNamesFileLineAndKey) {
    const std::string held = "[held]\nlisten = '127.0.0.1:9220'\n";
    const std::string client = "client = [{ id = 'a', from = '192.0.2.0/24' }]\n";
    const std::vector<std::pair<std::string, std::string>> cases{
        {held, "site.toml:1: held.client: this face has no access rule"},
        {held + "client = [{ id = 'a' }]", "site.toml:3: held.client: say who this client is"},
        {held + "client = [{ id = 'a', from = '192.0.2.0/33' }]", "site.toml:3: held.client.from: "},
        {held + client + "idle_timout = 5",
         "site.toml:4: held.idle_timout: unknown key; did you mean idle_timeout?"},
        {held + client + "tls = { certificate = 'gone.pem' }",
         "site.toml:4: held.tls.certificate: cannot read"},
        {held + client + "[hled]", "site.toml:4: hled: unknown key; did you mean held?"},
        {"[held]\nlisten = '0.0.0.0:9220'\n" + client, "site.toml:2: held.listen: set public_address"},
        {"[intake]\nlisten = '127.0.0.1:9230'\n" + client,
         "site.toml:3: intake.client: the intake needs a credential"},
        {"[intake]\nlisten = '127.0.0.1:9220'\nclient = [{ id = 'a', password = 'b' }]\n" + held + client,
         "site.toml:5: held.listen: intake listens on this port already"},
        {"", "no face is configured"}};
    for (const auto& [config, message] : cases) {
        const Outcome outcome = check(config);
        EXPECT_EQ(outcome.status, 1) << config;
        EXPECT_TRUE(contains(outcome.err, message));
    }
    EXPECT_EQ(check("\xEF\xBB\xBF" + held + client).status, 0);
}

TEST(Configuration, TheExamplePassesAsItIsAndWithEverySectionUncommented) {
    const std::string example = read_file(source_path("config/haligate.toml"));
    EXPECT_EQ(check(example).err, "");
    std::string uncommented;
    for (const std::string_view line : split(example, "\n")) {
        const bool is_setting = line.starts_with("# [") || (line.starts_with("# ") && line.find(" = ") < 24);
        const bool needs_files = line.starts_with("# tls") || line.starts_with("# mappings");
        uncommented.append(line.substr(is_setting && !needs_files ? 2 : 0)).append("\n");
    }
    const Outcome everything = check(uncommented);
    EXPECT_EQ(everything.err, "");
    EXPECT_TRUE(contains(everything.out, "slg"));
}

TEST(Configuration, TwoGatewaysCannotShareADataFolder) {
    const RunningGateway first;
    EXPECT_TRUE(contains(haligate({"serve", "--lab", "--any-ports", "--data", first.data_folder()}).err,
                         "another gateway"));
}

TEST(Access, TheIntakeNeedsItsPassword) {
    const RunningGateway gateway(
        {"[intake]\nlisten = '127.0.0.1:0'\nclient = [{ id = 'mme', password = 'right' }]", false});
    const auto status = [&](const std::string& option, const std::string& value) {
        return run({"curl", "-so", "/dev/null", "-w", "%{http_code}", option, value, "-d",
                    R"({"msisdn": "2025550123"})", gateway.address("intake") + "/v1/calls"})
            .out;
    };
    EXPECT_EQ(status("-u", "mme:right"), "201");
    EXPECT_EQ(status("-H", "Authorization: Bearer right"), "201");
    EXPECT_EQ(status("-u", "mme:wrong"), "401");
    EXPECT_EQ(status("-u", "other:right"), "401");
    EXPECT_EQ(status("-H", "Accept: */*"), "401");
}

TEST(Access, TlsDemandsATrustedCertificateAndAModernVersion) {
    const Certificates tls;
    const RunningGateway gateway({"[held]\ntls = " + Certificates::toml(tls.server) +
                                  "\nclient = [{ id = 'psap', certificate = 'psap.example.test' }]"});
    const std::string uri =
        gateway.open_call(R"({"msisdn": "2025550123", "location": {"civic": {"HNO": "12"}}})")["held_uri"]
            .text();
    const auto curl = [&](const net::TlsSettings& who) {
        return run({"curl", "-s", "-w", " %{http_code} %{http_version}", "--cacert", who.ca, "--cert",
                    who.certificate, "--key", who.key, uri})
            .out;
    };
    EXPECT_TRUE(contains(curl(tls.client), "</locationResponse> 200 2"));
    EXPECT_TRUE(contains(curl(tls.server), " 401 2")) << "trusted, but not this client";
    EXPECT_EQ(curl(tls.stranger), " 000 0");
    EXPECT_NE(run({"curl", "-s", "--cacert", tls.client.ca, uri}).status, 0);

    const auto handshake = [&](const std::string& version) {
        return run({"openssl", "s_client", version, "-cipher", "ALL:@SECLEVEL=0", "-cert",
                    tls.client.certificate, "-key", tls.client.key, "-connect",
                    net::Url::parse(uri).endpoint.text()});
    };
    EXPECT_EQ(handshake("-tls1_2").status, 0);
    EXPECT_TRUE(contains(handshake("-tls1_1").err, "alert protocol version"));

    EXPECT_EQ(net::fetch(uri, {}, {.tls = tls.client}).status, 200);
    EXPECT_THROW(net::fetch(uri, {}, {.tls = {tls.client.certificate, tls.client.key}}), net::Unreachable);
}

TEST(Access, OurClientChecksTheServersName) {
    const Certificates tls;
    const RunningGateway misnamed(
        {"[held.tls]\ncertificate = '" + tls.client.certificate + "'\nkey = '" + tls.client.key + "'"});
    EXPECT_TRUE(
        contains(error_of([&] { net::fetch(misnamed.address("held"), {}, {.tls = {.ca = tls.client.ca}}); }),
                 "no answer from"));
}

TEST(Http, PipelinedAnswersKeepTheirOrderAndSurviveAHalfClose) {
    const RunningGateway gateway({"held.default_wait = '60s'"});
    const json::Value unlocated = gateway.open_call(R"({"msisdn": "2025550101"})");
    const json::Value located =
        gateway.open_call(R"({"msisdn": "2025550102", "location": {"civic": {"HNO": "2"}}})");
    RawSocket psap(gateway.address("held"));
    for (const char byte : get(unlocated) + get(located)) {
        psap.send({&byte, 1});
    }
    psap.finish_sending();
    gateway.add_location(unlocated, R"({"civic": {"HNO": "1"}})");
    EXPECT_TRUE(contains(psap.receive_http(), "HNO>1<"));
    EXPECT_TRUE(contains(psap.receive_http(), "HNO>2<"));
    EXPECT_EQ(psap.receive_all(), "");
}

TEST(Http, ChunksAndContinueAreUnderstood) {
    const RunningGateway gateway;
    RawSocket network(gateway.address("intake"));
    network.send("POST /v1/calls HTTP/1.1\r\nExpect: 100-continue\r\nTransfer-Encoding: chunked\r\n\r\n");
    EXPECT_EQ(network.receive_http(), "HTTP/1.1 100 Continue\r\n\r\n");
    network.send("a\r\n{\"msisdn\":\r\nb\r\n2025550123}\r\n0\r\n\r\n");
    EXPECT_TRUE(contains(network.receive_http(), "201 Created"));
}

TEST(Http, ABrokenOrSilentClientLosesOnlyItsOwnConnection) {
    const RunningGateway gateway({"held.idle_timeout = '1s'"});
    for (const auto& [request, status] :
         {std::pair<std::string, std::string>{"\x16\x03\x01 nonsense\r\n\r\n", "HTTP/1.1 400"},
          {"GET / HTTP/1.1\r\nX: " + std::string(20'000, 'x'), "HTTP/1.1 431"},
          {"POST / HTTP/1.1\r\nContent-Length: 70000\r\n\r\n", "HTTP/1.1 413"},
          {"GET / HT", ""}}) {
        RawSocket client(gateway.address("held"));
        client.send(request);
        EXPECT_EQ(client.receive_all().substr(0, 12), status);
    }
    EXPECT_EQ(net::fetch(gateway.address("held")).status, 404);
}

TEST(Convert, RecognisesItsInputAndReportsLosses) {
    const Outcome pidf = haligate({"convert", "--to", "pidf"}, R"({"pressure": 101324,
        "geodetic": {"lat": 41.5, "lon": -88.25, "radius": 50, "confidence": 68, "pdf": "normal"}})");
    EXPECT_TRUE(contains(pidf.err, "dropped pressure"));
    EXPECT_TRUE(contains(pidf.err, "rescaled to 90%"));
    const json::Value position = json::parse(haligate({"convert", "--to", "json"}, pidf.out).out)["geodetic"];
    EXPECT_NEAR(position["radius"].number().value_or(0), 71.5, 0.5);
    EXPECT_EQ(position["confidence"].number(), 90);

    for (const auto& [input, cause] : {std::pair{"", "empty"},
                                       {"hello", "is not a location"},
                                       {"<a><b></a>", "line 1"},
                                       {"{}", "no location"}}) {
        const Outcome outcome = haligate({"convert", "--to", "json"}, input);
        EXPECT_EQ(outcome.status, 1);
        EXPECT_TRUE(contains(outcome.err, cause));
    }
    EXPECT_EQ(haligate({"convert", "--to", "morse"}).status, 2);
}

}  // namespace
}  // namespace haligate::kit
