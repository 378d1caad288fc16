#include <atomic>
#include <future>

#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/process.hpp"
#include "kit/sip_text.hpp"
#include "net/sip/agent.hpp"

namespace haligate::net::sip {
namespace {

using kit::contains;
using kit::receive_sip;
using kit::sip_request;

/// An agent that leaves each INVITE for the test to answer.
class SipAgent : public testing::Test {
protected:
    void start(const ListenSettings& settings = {}) {
        address = agent.listen(settings, "127.0.0.1").text();
        agent.handle("INVITE", [this](const TransactionPtr& transaction) {
            transaction->on_cancel([this] { is_cancelled = true; });
            std::exchange(invited, {}).set_value(transaction);
        });
        agent.start();
    }

    TransactionPtr invite(const kit::RawSocket& peer, const std::string& headers = "",
                          const std::string& body = "") {
        peer.send(sip_request("INVITE", "urn:service:sos", "a", headers, body));
        return std::exchange(invitation, {}).get();
    }

    static std::string final_response(kit::RawSocket& peer) {
        const std::string response = receive_sip(peer);
        return response.starts_with("SIP/2.0 100") ? receive_sip(peer) : response;
    }

    std::atomic<bool> is_cancelled = false;
    std::promise<TransactionPtr> invited;
    std::future<TransactionPtr> invitation = invited.get_future();
    Agent agent;
    std::string address;
};

TEST_F(SipAgent, AnswersAnInviteLaterWithItsContactsUntouched) {
    start();
    kit::RawSocket peer(address);
    const TransactionPtr transaction = invite(
        peer, "Geolocation: <cid:l@x>\r\nContent-Type: multipart/mixed; boundary=\"b 1\"\r\n",
        "--b 1\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n\r\n"
        "--b 1\r\nContent-Type: Application/PIDF+xml\r\nContent-ID: <l@x>\r\n\r\n<presence/>\r\n--b 1--\r\n");
    const Request& request = transaction->request();
    EXPECT_EQ(request.uri, "urn:service:sos");
    EXPECT_EQ(request.header("geolocation"), "<cid:l@x>");
    EXPECT_EQ(request.header("From"), "<sip:psap@psap.invalid>;tag=1");
    EXPECT_EQ(transaction->peer().endpoint.host, "127.0.0.1");
    const std::vector<Message> parts = request.parts();
    ASSERT_EQ(parts.size(), 2U);
    EXPECT_EQ(parts[1].media_type(), "application/pidf+xml");
    EXPECT_EQ(parts[1].header("Content-ID"), "<l@x>");
    EXPECT_EQ(parts[1].body, "<presence/>");

    const std::string first = "<sip:sos@esrp.invalid;lr?Geolocation=%3Chttps%3A%2F%2Flrf.invalid%3E>;q=1.0";
    agent.post([=] {
        transaction->respond(
            {{{{"Contact", first}, {"Contact", "<sip:b@c>"}, {"Subject", "one\r\nTwo: 2"}}}, 300});
    });
    const std::string response = final_response(peer);
    EXPECT_TRUE(contains(response, "SIP/2.0 300 Multiple Choices"));
    EXPECT_TRUE(
        contains(response, "Contact: " + first + "\r\nContact: <sip:b@c>\r\nSubject: one  Two: 2\r\n"));

    peer.send(sip_request("ACK", "urn:service:sos", "a") + sip_request("ACK", "sip:x@y", "stray") +
              sip_request("OPTIONS", "sip:x@y", "b"));
    EXPECT_TRUE(contains(receive_sip(peer), "Allow: OPTIONS, INVITE, ACK, CANCEL"));
}

TEST_F(SipAgent, TellsOfACancel) {
    start();
    kit::RawSocket peer(address);
    const TransactionPtr transaction = invite(peer);
    peer.send(sip_request("CANCEL", "urn:service:sos", "a"));
    EXPECT_TRUE(contains(final_response(peer), "SIP/2.0 200"));
    EXPECT_TRUE(contains(final_response(peer), "SIP/2.0 487"));
    EXPECT_TRUE(kit::eventually([&] { return is_cancelled.load(); }));
    peer.send(sip_request("CANCEL", "urn:service:sos", "unknown"));
    EXPECT_TRUE(contains(receive_sip(peer), "SIP/2.0 481"));
}

TEST_F(SipAgent, ARequestDroppedOnAnotherThreadGets500) {
    start();
    kit::RawSocket peer(address);
    invite(peer);
    EXPECT_TRUE(contains(final_response(peer), "SIP/2.0 500"));
}

TEST_F(SipAgent, ClosesASilentConnection) {
    start({.idle_limit = Duration(100)});
    EXPECT_EQ(kit::RawSocket(address).receive_all(), "");
}

TEST_F(SipAgent, ClosesAConnectionBeyondTheLimit) {
    start({.idle_limit = std::chrono::hours(1), .most_connections = 1});
    kit::RawSocket first(address);
    EXPECT_EQ(kit::RawSocket(address).receive_all(), "");
    first.send(sip_request("MESSAGE", "sip:x@y", "a"));
    EXPECT_TRUE(contains(receive_sip(first), "SIP/2.0 405"));
}

TEST_F(SipAgent, OneAddressHasOnlyItsShareOfTheConnections) {
    start({.idle_limit = std::chrono::hours(1), .most_connections = 4});
    const std::array<kit::RawSocket, 3> share{kit::RawSocket(address), kit::RawSocket(address),
                                              kit::RawSocket(address)};
    EXPECT_EQ(kit::RawSocket(address).receive_all(), "");
    EXPECT_TRUE(kit::eventually([&] { return agent.counts().connections == share.size(); }));
}

TEST_F(SipAgent, CutsOffAPeerThatTricklesButNotOneThatIsOwedAnAnswer) {
    start({.idle_limit = std::chrono::seconds(2)});
    kit::RawSocket caller(address);
    const TransactionPtr transaction = invite(caller);
    const kit::RawSocket slow(address);
    slow.send("OPTIONS sip:x@y SIP/2.0\r\nSubject: ");
    EXPECT_TRUE(kit::eventually([&] { return !kit::error_of([&] { slow.send("x"); }).empty(); }));
    agent.post([=] { transaction->respond({.status = 300}); });
    EXPECT_TRUE(contains(final_response(caller), "SIP/2.0 300"));
}

TEST_F(SipAgent, CutsOffAPeerThatNeverReads) {
    start({.idle_limit = std::chrono::hours(1)});
    const kit::RawSocket deaf(address);
    const std::string long_via = "Via: SIP/2.0/TCP " + std::string(8000, 'a') + "\r\n";
    int sent = 0;
    EXPECT_TRUE(kit::eventually([&] {
        return !kit::error_of([&] {
                    for (int i = 0; i < 100; ++i) {
                        deaf.send(sip_request("OPTIONS", "sip:x@y", std::to_string(++sent), long_via));
                    }
                }).empty();
    }));
    EXPECT_GT(sent, 1000);
}

TEST_F(SipAgent, CutsOffAHandshakeThatHangs) {
    const kit::Certificates certificates;
    start({.tls = certificates.server, .idle_limit = std::chrono::hours(1), .message_limit = Duration(100)});
    kit::RawSocket peer(address);
    peer.send("\x16\x03\x01");
    EXPECT_EQ(peer.receive_all(), "");
}

TEST_F(SipAgent, ManyRequestsInOneWriteAreNotOneLongMessage) {
    start();
    std::string requests;
    for (int i = 0; i < 600; ++i) {
        requests += sip_request("OPTIONS", "sip:x@y", std::to_string(i), "", std::string(1000, 'x'));
    }
    kit::RawSocket peer(address);
    peer.send(requests);
    for (int i = 0; i < 600; ++i) {
        ASSERT_TRUE(contains(receive_sip(peer), "SIP/2.0 200")) << i;
    }
}

TEST(SipAgentAsClient, ChecksTheNameAndAuthorityOfATlsServer) {
    const kit::Certificates certificates;
    const auto status_from = [&](const TlsSettings& shown, const std::string& name) {
        Agent server;
        const std::uint16_t port = server.listen({.tls = shown}, "127.0.0.1").port;
        server.start();
        std::promise<int> status;
        Agent client;
        client.listen({.tls = certificates.server}, "127.0.0.1");
        client
            .begin_dialog(
                {"sips:" + name + ";maddr=127.0.0.1", "sip:lrf@example.test", {name, port}, Transport::tls},
                {})
            ->send({.method = "OPTIONS"},
                   [&](const Response& response) { status.set_value(response.status); });
        client.start();
        return status.get_future().get();
    };
    EXPECT_EQ(status_from(certificates.client, "psap.example.test"), 200);
    EXPECT_EQ(status_from(certificates.client, "other.example.test"), 503);
    EXPECT_EQ(status_from(certificates.stranger, "psap.example.test"), 503);
}

TEST_F(SipAgent, TakesAnotherPortOnlyIfAllowed) {
    start();
    Agent second;
    const Endpoint taken = Endpoint::parse(address);
    EXPECT_TRUE(contains(kit::error_of([&] { second.listen({.endpoint = taken}, "127.0.0.1"); }), "in use"));
    EXPECT_NE(second.listen({.endpoint = taken, .or_any_port = true}, "127.0.0.1").port, taken.port);
}

}  // namespace
}  // namespace haligate::net::sip
