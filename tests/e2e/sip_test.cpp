#include <filesystem>

#include <fmt/core.h>

#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/running_gateway.hpp"
#include "kit/sip_text.hpp"
#include "lab/clients/sip_subscriber.hpp"
#include "support/crypto.hpp"

namespace haligate::kit {
namespace {

constexpr std::string_view call_json = R"({"msisdn": "+1 202 555 0123", "esrk": "2025110100", "location": {
    "civic": {"country": "US", "A3": "Elmford", "RD": "Fir & <Elm>", "HNO": "7"}, "pressure": 99876,
    "geodetic": {"lat": 41.25, "lon": -88.5, "radius": 30, "confidence": 90}}})";

const std::string fetch_headers = "Event: presence\r\nExpires: 0\r\n";

TEST(Sip, NotifiesValidPidfOnTheSubscribersOwnConnection) {
    REQUIRE_CORPUS();
    const RunningGateway gateway;
    const std::string request =
        sip_request("SUBSCRIBE", gateway.open_call(call_json)["sip_uri"].text(), "a", fetch_headers);
    RawSocket psap(gateway.address("sip"));
    psap.send(request.substr(0, 50));
    psap.send(request.substr(50));
    EXPECT_TRUE(contains(receive_sip(psap), "SIP/2.0 200 OK"));
    const std::string notify = receive_sip(psap);
    const std::string body = notify.substr(notify.find("\r\n\r\n") + 4);
    EXPECT_TRUE(notify.starts_with("NOTIFY sip:psap@psap.invalid SIP/2.0"));
    EXPECT_TRUE(is_valid_i3(body));
    EXPECT_TRUE(contains(body, R"(xmlns="urn:ietf:params:xml:ns:pidf")"));
    EXPECT_EQ(text_of(body, "RD"), "Fir & <Elm>");
    EXPECT_FALSE(contains(body, "99876"));
}

TEST(Sip, BadRequestsGetErrorsAndDisturbNothing) {
    RunningGateway gateway;
    const std::string uri = gateway.open_call(call_json)["sip_uri"].text();
    std::string unknown_dialog = sip_request("SUBSCRIBE", uri, "c", fetch_headers);
    unknown_dialog.insert(unknown_dialog.find("\r\nCall-ID"), ";tag=gone");
    const std::vector<std::pair<std::string, std::string>> answers{
        {sip_request("OPTIONS", uri, "a"), "Allow-Events: presence"},
        {sip_request("PUBLISH", uri, "b"), "Allow: OPTIONS, INVITE, ACK, CANCEL, MESSAGE, SUBSCRIBE"},
        {unknown_dialog, "SIP/2.0 481"},
        {sip_request("SUBSCRIBE", uri, "d"), "SIP/2.0 489"},
        {sip_request("SUBSCRIBE", "sip:nobody@127.0.0.1", "e", fetch_headers), "SIP/2.0 404"},
        {sip_request("SUBSCRIBE", uri, "f", "Event: presence\r\nExpires: soon\r\n"), "SIP/2.0 400"},
        {sip_request("SUBSCRIBE", uri, "g", fetch_headers + "Accept: text/plain, text/html\r\n"),
         "SIP/2.0 406"},
        {sip_request("SUBSCRIBE", uri, "h", fetch_headers, std::string(70'000, 'x')), "SIP/2.0 413"},
        {sip_request("SUBSCRIBE", uri, "i", "o: presence\r\nAccept: text/plain, application/pidf+xml\r\n"),
         "SIP/2.0 200"}};
    RawSocket(gateway.address("sip")).send("GET / HTTP/1.1\r\n\r\n\xFF\xFE");
    for (const auto& [request, expected] : answers) {
        RawSocket psap(gateway.address("sip"));
        psap.send(request);
        EXPECT_TRUE(contains(receive_sip(psap), expected));
    }
    EXPECT_EQ(gateway.process().stop(), 0);
    EXPECT_EQ(split(gateway.process().out(), "\n").size(), 1U);
}

TEST(Sip, QueryCommandFetchesEvenAfterACrash) {
    RunningGateway gateway;
    const std::string uri = gateway.open_call(call_json)["sip_uri"].text();
    const RawSocket open_at_the_crash(gateway.address("sip"));
    gateway.restart();
    for (const char* transport : {"udp", "tcp"}) {
        const Outcome fetched = haligate({"query", "sip", uri, "--transport", transport});
        EXPECT_EQ(fetched.status, 0) << fetched.err;
        EXPECT_EQ(json::parse(fetched.out)["location"]["civic"]["A3"].text(), "Elmford");
    }
    EXPECT_TRUE(contains(haligate({"query", "sip", "sip:2025110100@" + gateway.address("sip"), "--raw"}).out,
                         "<presence"));
    EXPECT_TRUE(contains(haligate({"query", "sip", "sip:2025550199@" + gateway.address("sip")}).err,
                         "404 Not Found"));
    EXPECT_TRUE(contains(haligate({"query", "sip", uri, "--max-rate", "100"}).err, "below 100"));
}

TEST(Sip, QueryCommandFollowsACallThroughAFilter) {
    const RunningGateway gateway;
    const json::Value call = gateway.open_call(call_json);
    const TemporaryFolder folder;
    Process query({program(), "query", "sip", call["sip_uri"].text(), "--count", "2", "--filter",
                   folder.write("f.xml",
                                "<filter-set><filter id='1'><trigger><changed>//ca:A3</changed>"
                                "</trigger></filter></filter-set>")});
    query.await_output("Elmford");
    gateway.add_location(call, R"({"civic": {"A3": "Elmford", "ROOM": "silent"}})");
    gateway.add_location(call, R"({"civic": {"A3": "Ashby"}})");
    EXPECT_EQ(query.wait(), 0);
    EXPECT_TRUE(contains(query.out(), "Ashby"));
    EXPECT_FALSE(contains(query.out(), "silent"));
}

TEST(Sip, SubscribersAreToldWhenTheGatewayStops) {
    RunningGateway gateway;
    lab::SipSubscriber psap({gateway.open_call(call_json)["sip_uri"].text()});
    ASSERT_EQ(psap.subscribe({std::chrono::seconds(600)}).status, 200);
    EXPECT_EQ(psap.next(patience).value().location.value().civic.get(CivicField::HNO), "7");
    EXPECT_EQ(gateway.process().stop(), 0);
    EXPECT_EQ(psap.next(patience).value().state, "terminated;reason=probation;retry-after=5");
    const std::vector<lab::SipRecord> messages = psap.messages();
    ASSERT_EQ(messages.size(), 6U);
    EXPECT_TRUE(messages[0].is_sent && messages[0].text.starts_with("SUBSCRIBE sip:"));
    EXPECT_TRUE(contains(messages[2].text, "Elmford"));
}

TEST(Sip, AListenerOnEveryAddressNotifiesIpv4) {
    for (const std::string any : {"0.0.0.0", "[::]"}) {
        if (any == "[::]" && !std::filesystem::exists("/proc/net/if_inet6")) {
            GTEST_SKIP() << "this machine has no IPv6";
        }
        const RunningGateway gateway({"[sip]\npublic_address = 'localhost'\nlisten = '" + any + "'"});
        EXPECT_TRUE(contains(haligate({"query", "sip", gateway.open_call(call_json)["sip_uri"].text()}).out,
                             "Elmford"));
    }
}

TEST(Sip, CheckNamesTheKeyAtFault) {
    const TemporaryFolder folder;
    const auto check = [&](const std::string& keys) {
        return haligate({"check", folder.write("h.toml", "[sip]\n" + keys)});
    };
    const std::string listen = "listen = '127.0.0.1'\n";
    const std::string client = "client = [{ id = 'a', from = '192.0.2.1' }]\n";
    EXPECT_EQ(check(listen + client).status, 0);
    EXPECT_TRUE(contains(check(listen).err, "no access rule"));
    EXPECT_TRUE(contains(check("listen = '0.0.0.0'\n" + client).err, "public_address"));
    EXPECT_TRUE(
        contains(check(listen + client + "tls_listen = '127.0.0.1'").err, "h.toml:4: sip.tls_listen"));
    EXPECT_TRUE(contains(check(listen + "client = [{ id = 'a', certificate = '*' }]").err, "tls.ca"));
}

class SipOverTls : public testing::Test {
protected:
    Outcome query(const net::TlsSettings& as, const std::string& target) const {
        return haligate({"query", "sip", target, "--ca", as.ca, "--cert", as.certificate, "--key", as.key});
    }

    /// OpenSSL's own client, which sends a fetch and stays until it is killed or refused.
    Process s_client(const net::TlsSettings& as, const std::vector<std::string>& options = {}) const {
        std::vector<std::string> command{
            "openssl", "s_client", "-quiet", "-verify_return_error", "-connect", gateway.address("sips"),
            "-CAfile", as.ca};
        if (!as.certificate.empty()) {
            command.insert(command.end(), {"-cert", as.certificate, "-key", as.key});
        }
        command.insert(command.end(), options.begin(), options.end());
        return Process(command, sip_request("SUBSCRIBE", uri, random_token(), fetch_headers, "", "TLS"));
    }

    Certificates certificates;
    RunningGateway gateway{
        {fmt::format("[sip]\ntls_listen = '127.0.0.1'\ntls = {}\n"
                     "client = [{{ id = 'psap', certificate = 'psap.example.test' }}]\n"
                     "[routing]\nclient = [{{ id = 'e', certificate = 'localhost', dialog_events = false }}]",
                     Certificates::toml(certificates.server))}};
    std::string uri = gateway.open_call(call_json)["sip_uri"].text();
};

TEST_F(SipOverTls, OnlyATrustedCertificatePassesTheHandshake) {
    for (const char* version : {"-tls1_2", "-tls1_3"}) {
        Process stranger = s_client(certificates.stranger, {version});
        stranger.await_output("alert unknown ca");
        s_client({.ca = certificates.client.ca}, {version}).await_output("alert");
        s_client(certificates.client, {version}).await_output("Elmford");
        EXPECT_EQ(stranger.out(), "");
    }
    s_client(certificates.client, {"-tls1_1", "-cipher", "ALL:@SECLEVEL=0"})
        .await_output("alert protocol version");
    s_client(certificates.client, {"-tls1_2", "-cipher", "ECDHE-ECDSA-AES128-SHA"})
        .await_output("alert handshake failure");
}

TEST_F(SipOverTls, RulesGoByTheNameInTheCertificate) {
    EXPECT_TRUE(uri.starts_with("sips:") && uri.ends_with(gateway.address("sips")));
    EXPECT_TRUE(contains(query(certificates.client, uri).out, "Elmford"));
    EXPECT_TRUE(contains(query(certificates.server, uri).err, "403"));
    const std::string plain = "sip:" + net::sip::user_of(uri) + '@' + gateway.address("sip");
    EXPECT_TRUE(contains(query(certificates.client, plain).err, "403"));
}

TEST_F(SipOverTls, TheLrfRefusesAMissingOrWrongCertificate) {
    const auto invite = [&](const net::TlsSettings& as) {
        return Process({"openssl", "s_client", "-quiet", "-connect", gateway.address("sips"), "-cert",
                        as.certificate, "-key", as.key},
                       sip_request("INVITE", "urn:service:sos", random_token(), "", "", "TLS"));
    };
    invite(certificates.server).await_output("SIP/2.0 300");
    invite(certificates.client).await_output("SIP/2.0 403");
    RawSocket plain(gateway.address("sip"));
    plain.send(sip_request("INVITE", "urn:service:sos", "a"));
    EXPECT_TRUE(contains(receive_sip(plain), "SIP/2.0 403"));
}

TEST_F(SipOverTls, TheQueryCommandChecksTheServer) {
    net::TlsSettings trusts_another = certificates.client;
    trusts_another.ca = certificates.stranger.certificate;
    EXPECT_TRUE(contains(query(trusts_another, uri).err, "cannot reach"));

    const RunningGateway misnamed({"[sip]\ntls = " + Certificates::toml(certificates.client)});
    const Outcome refused = query(certificates.client, misnamed.open_call(call_json)["sip_uri"].text());
    EXPECT_EQ(refused.status, 1);
    EXPECT_TRUE(contains(refused.err, "mismatch"));
}

}  // namespace
}  // namespace haligate::kit
