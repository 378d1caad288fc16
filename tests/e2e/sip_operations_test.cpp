#include <atomic>
#include <deque>
#include <filesystem>
#include <thread>

#include <fmt/core.h>
#include <openssl/ssl.h>
#include <sys/resource.h>

#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/reload.hpp"
#include "kit/service_areas.hpp"
#include "kit/sip_text.hpp"
#include "kit/udp_peer.hpp"
#include "lab/clients/sip_subscriber.hpp"

namespace haligate::kit {
namespace {

constexpr std::string_view call_json =
    R"({"msisdn": "2025550123", "location": {"civic": {"A3": "Elmford"}}})";
constexpr std::string_view new_location = R"({"civic": {"A3": "Ashby"}})";

std::string town_in(lab::SipSubscriber& psap) {
    return std::string(psap.next(patience).value().location.value().civic.get(CivicField::A3));
}

/// Passes over 100 Trying.
std::string ask(RawSocket& link, const std::string& request) {
    link.send(request);
    const std::string response = receive_sip(link);
    return response.starts_with("SIP/2.0 100") ? receive_sip(link) : response;
}

TEST(SipReload, ChangesPeersUnderALiveConnectionAndSubscription) {
    const auto config = [](const char* rights, const char* ecscf) {
        return fmt::format(
            "sip.client = [{{ id = 'psap', from = '127.0.0.1', by_identity = {} }}]\n"
            "routing.client = [{{ id = 'e', from = '{}', dialog_events = false }}]",
            rights, ecscf);
    };
    RunningGateway gateway({config("false", "192.0.2.1")});
    const json::Value call = gateway.open_call(call_json);
    lab::SipSubscriber psap({call["sip_uri"].text(), net::sip::Transport::tcp});
    ASSERT_EQ(psap.subscribe({std::chrono::seconds(600)}).status, 200);
    EXPECT_EQ(town_in(psap), "Elmford");
    RawSocket link(gateway.address("sip"));
    int count = 0;
    const auto is_routed = [&] {
        return ask(link, sip_request("INVITE", "urn:service:sos", std::to_string(++count)))
            .starts_with("SIP/2.0 300");
    };
    const std::vector<std::string> by_number{"query", "sip", "sip:2025550123@" + gateway.address("sip")};
    EXPECT_FALSE(is_routed());
    EXPECT_TRUE(contains(haligate(by_number).err, "404"));

    ASSERT_TRUE(reload(gateway, config("true", "127.0.0.1")));
    EXPECT_TRUE(eventually(is_routed));
    EXPECT_TRUE(contains(haligate(by_number).out, "Elmford"));
    EXPECT_FALSE(reload(gateway, config("false", "nowhere")));
    EXPECT_TRUE(contains(haligate(by_number).out, "Elmford")) << "a bad file changes nothing";
    gateway.add_location(call, new_location);
    EXPECT_EQ(town_in(psap), "Ashby");

    ASSERT_TRUE(reload(gateway, "sip.client = [{ id = 'other', from = '192.0.2.1' }]"));
    const lab::SipNotification last = psap.next(patience).value();
    EXPECT_EQ(last.state, "terminated;reason=rejected");
    EXPECT_FALSE(last.location);
}

TEST(SipReload, NewMappingsReplaceADocumentThatWasAlreadyWritten) {
    RunningGateway gateway;
    const std::string uri =
        gateway
            .open_call(
                R"({"msisdn": "2025550123", "location": {"sources": ["A-GNSS"], "geodetic": {"lat": 41, "lon": -88}}})")
                ["sip_uri"]
            .text();
    lab::SipSubscriber psap({uri});
    ASSERT_EQ(psap.subscribe({std::chrono::seconds(600)}).status, 200);
    EXPECT_EQ(psap.next(patience).value().location.value().method, "A-GNSS");

    const TemporaryFolder mappings;
    std::string methods = read_file(source_path("mappings/methods.toml"));
    const std::string row = R"({ name = "A-GNSS",)";
    methods.insert(methods.find(row) + row.size(), R"( pidf = "Manual",)");
    mappings.write("methods.toml", methods);
    ASSERT_TRUE(reload(gateway, fmt::format("mappings = '{}'", mappings.path())));
    EXPECT_TRUE(eventually([&] {
        EXPECT_EQ(psap.subscribe({std::chrono::seconds(600)}).status, 200);
        return psap.next(patience).value().location.value().method == "Manual";
    }));
}

TEST(SipTls, ASessionGoesWithItsConnection) {
    static std::atomic<int> freed = 0;
    SSL_get_ex_new_index(0, nullptr, nullptr, nullptr,
                         [](void*, void*, CRYPTO_EX_DATA*, int, long, void*) { ++freed; });
    const Certificates certificates;
    const RunningGateway gateway({"sip.tls = " + Certificates::toml(certificates.server)});
    const std::string uri = gateway.open_call(call_json)["sip_uri"].text();
    {
        lab::SipSubscriber psap({.uri = uri, .options = {.tls = certificates.client}});
        ASSERT_EQ(psap.subscribe({std::chrono::seconds(600)}).status, 200);
        EXPECT_EQ(freed, 0);
    }
    EXPECT_EQ(freed, 1);
}

TEST(SipReload, ARenewedCertificateAndAuthorityServeNewConnectionsOnly) {
    const Certificates old;
    const Certificates renewed;
    const std::string config = "sip.tls = " + Certificates::toml(old.server);
    RunningGateway gateway({config});
    const json::Value call = gateway.open_call(call_json);
    const auto query = [&](const net::TlsSettings& as, const std::string& ca) {
        return haligate({"query", "sip", call["sip_uri"].text(), "--ca", ca, "--cert", as.certificate,
                         "--key", as.key})
            .status;
    };
    const TemporaryFolder kept;
    const std::string old_ca = kept.write("ca.pem", read_file(old.server.ca));
    lab::SipSubscriber psap({.uri = call["sip_uri"].text(), .options = {.tls = old.client}});
    ASSERT_EQ(psap.subscribe({std::chrono::seconds(600)}).status, 200);
    EXPECT_EQ(town_in(psap), "Elmford");

    for (const auto file : {&net::TlsSettings::certificate, &net::TlsSettings::key, &net::TlsSettings::ca}) {
        write_file(old.server.*file, read_file(renewed.server.*file));
    }
    ASSERT_TRUE(reload(gateway, config));
    EXPECT_EQ(query(renewed.client, renewed.client.ca), 0);
    EXPECT_EQ(query(renewed.client, old_ca), 1);
    EXPECT_EQ(query(old.client, renewed.client.ca), 1);
    gateway.add_location(call, new_location);
    EXPECT_EQ(town_in(psap), "Ashby");
}

TEST(SipFaults, ADrainAnswersTheInviteInHandAndRefusesTheNext) {
    RunningGateway gateway({"routing = { wait = '30s', report_wait = '30s' }"});
    haligate({"import", "boundaries", "-", "--data", gateway.data_folder()},
             two_towns("sip:west@example.test", "sip:east@example.test"));
    const UdpPeer silent_psap(gateway.address("sip"));
    silent_psap.send(silent_psap.sip_request("SUBSCRIBE", gateway.open_call(call_json)["sip_uri"].text(), "s",
                                             "Event: presence\r\n"));
    ASSERT_TRUE(contains(silent_psap.receive(), "SIP/2.0 200"));
    RawSocket ecscf(gateway.address("sip"));
    ecscf.send(sip_request("INVITE", "urn:service:sos", "a"));
    ASSERT_TRUE(contains(receive_sip(ecscf), "SIP/2.0 100"));

    kill(gateway.process().id(), SIGTERM);
    EXPECT_TRUE(contains(receive_sip(ecscf), "Contact: <sip:sos@default-psap.example.test"));
    // On a slow machine, the drain may be over by now.
    std::string late;
    error_of([&] { late = ask(ecscf, sip_request("INVITE", "urn:service:sos", "b")); });
    EXPECT_TRUE(late.empty() || sip_header(late, "Retry-After") == "5") << late;
    EXPECT_EQ(gateway.process().wait(), 0);
}

TEST(SipFaults, RunningOutOfDescriptorsNeitherSpinsNorEndsTheListener) {
    RunningGateway gateway;
    const int id = gateway.process().id();
    RawSocket earlier(gateway.address("sip"));
    ASSERT_TRUE(contains(ask(earlier, sip_request("OPTIONS", "sip:x@y", "a")), "SIP/2.0 200"));
    const auto open = static_cast<rlim_t>(
        std::distance(std::filesystem::directory_iterator(fmt::format("/proc/{}/fd", id)), {}));
    const rlimit few{open + 10, open + 10};
    ASSERT_EQ(prlimit(id, RLIMIT_NOFILE, &few, nullptr), 0);

    std::deque<RawSocket> crowd;
    for (int i = 0; i < 50; ++i) {
        crowd.emplace_back(gateway.address("sip"));
    }
    // Left in the listener's queue, it would be what the thread spins on.
    EXPECT_EQ(crowd.back().receive_all(), "");
    gateway.process().await_output("for want of file descriptors");
    EXPECT_TRUE(contains(ask(earlier, sip_request("OPTIONS", "sip:x@y", "b")), "SIP/2.0 200"));
    const UdpPeer peer(gateway.address("sip"));
    peer.send(peer.sip_request("OPTIONS", "sip:x@y", "c"));
    EXPECT_TRUE(contains(peer.receive(), "SIP/2.0 200"));

    crowd.clear();
    EXPECT_TRUE(eventually([&] {
        return haligate({"query", "sip", "sip:x@" + gateway.address("sip"), "--transport", "tcp"})
                   .err.find("404") != std::string::npos;
    }));
}

TEST(SipFaults, APeerThatResetsDisturbsNoOtherSubscriber) {
    const RunningGateway gateway;
    const json::Value call = gateway.open_call(call_json);
    lab::SipSubscriber psap({call["sip_uri"].text(), net::sip::Transport::tcp});
    ASSERT_EQ(psap.subscribe({std::chrono::seconds(600)}).status, 200);
    EXPECT_EQ(town_in(psap), "Elmford");
    const UdpPeer contact(gateway.address("sip"));
    for (int i = 0; i < 50; ++i) {
        // A socket that is closed with something unread sends a reset.
        const RawSocket rude(gateway.address("sip"));
        const std::string id = std::to_string(i);
        rude.send(sip_request("SUBSCRIBE", call["sip_uri"].text(), id, "Event: presence\r\n", "", "TCP",
                              contact.address()) +
                  "INVITE urn:serv");
        std::this_thread::sleep_for(Duration(i % 3));
    }
    gateway.add_location(call, new_location);
    EXPECT_EQ(town_in(psap), "Ashby");
}

}  // namespace
}  // namespace haligate::kit
