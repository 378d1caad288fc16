#include <atomic>
#include <future>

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

TEST_F(SipAgent, TakesAnotherPortOnlyIfAllowed) {
    start();
    Agent second;
    const Endpoint taken = Endpoint::parse(address);
    EXPECT_TRUE(contains(kit::error_of([&] { second.listen({.endpoint = taken}, "127.0.0.1"); }), "in use"));
    EXPECT_NE(second.listen({.endpoint = taken, .or_any_port = true}, "127.0.0.1").port, taken.port);
}

}  // namespace
}  // namespace haligate::net::sip
