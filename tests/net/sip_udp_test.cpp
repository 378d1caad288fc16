#include <atomic>
#include <future>
#include <thread>

#include "kit/checks.hpp"
#include "kit/sip_text.hpp"
#include "kit/udp_peer.hpp"
#include "net/sip/agent.hpp"
#include "net/sip/backlog.hpp"

namespace haligate::net::sip {
namespace {

using kit::contains;
using kit::sip_header;

TEST(SipDatagram, AnswersFoldedCompactAndJoinedHeaders) {
    const Datagram datagram(
        "SUBSCRIBE sip:a@b SIP/2.0\n"
        "v: SIP/2.0/UDP proxy.example.test:5070 ;rport;\r\n branch=z9hG4bK1;received=203.0.113.9, "
        "SIP/2.0/UDP b\r\n"
        "VIA : SIP/2.0/TCP [2001:db8::1]\r\nRecord-Route: <sip:proxy.example.test;lr>\r\n"
        "f: <sip:psap@example.test>;tag=1\r\nt: \"x;tag=2\" <sip:a@b;tag=3>\r\ni: c\r\nCSeq: 7 "
        "SUBSCRIBE\r\n\r\n"
        "To: <sip:in-the-body>;tag=4\r\n",
        {"192.0.2.1", 4000});
    EXPECT_EQ(datagram.urgency(), Urgency::question);
    EXPECT_EQ(datagram.return_address().text(), "192.0.2.1:4000");
    EXPECT_EQ(
        datagram.answer({{{{"Expires", "0"}}}, 200, "OK"}, "ours"),
        "SIP/2.0 200 OK\r\n"
        "Via: SIP/2.0/UDP proxy.example.test:5070 ;\r\n branch=z9hG4bK1;rport=4000;received=192.0.2.1, "
        "SIP/2.0/UDP b\r\nVia: SIP/2.0/TCP [2001:db8::1]\r\nRecord-Route: <sip:proxy.example.test;lr>\r\n"
        "From: <sip:psap@example.test>;tag=1\r\nTo: \"x;tag=2\" <sip:a@b;tag=3>;tag=ours\r\nCall-ID: c\r\n"
        "CSeq: 7 SUBSCRIBE\r\nExpires: 0\r\nContent-Length: 0\r\n\r\n");
}

TEST(SipDatagram, AnAnswerGoesToTheSourcesHostAtTheViasPort) {
    for (const auto& [sender, port] : {std::pair{"192.0.2.7:5070", 5070},
                                       {"192.0.2.7", 5060},
                                       {"[2001:db8::1]", 5060},
                                       {"[2001:db8::1] : 5070", 5070},
                                       {"a;maddr=203.0.113.9", 5060}}) {
        const Datagram datagram(kit::sip_request("OPTIONS", "sip:a@b", "1", "", "", "UDP", sender),
                                {"192.0.2.1", 4000});
        EXPECT_EQ(datagram.return_address().text(), "192.0.2.1:" + std::to_string(port)) << sender;
    }
}

TEST(SipDatagram, AnyPartOfARequestCanBeLookedAt) {
    const std::string whole = kit::sip_request("INVITE", "sip:a@b", "1", "", "", "UDP");
    for (std::size_t size = 0; size <= whole.size(); ++size) {
        const Datagram datagram(whole.substr(0, size), {"192.0.2.1", 4000});
        ASSERT_EQ(datagram.expects_answer(), size > whole.find("CSeq: ") + 6) << size;
        if (datagram.expects_answer()) {
            EXPECT_TRUE(contains(datagram.answer(too_busy("Busy."), "t"), "Retry-After: 1\r\n"));
        }
    }
}

class SipBacklog : public testing::Test {
protected:
    /// A "refresh" is a SUBSCRIBE within a dialog.
    void add(std::uint16_t peer, const std::string& kind, const std::string& body = "") {
        std::string text =
            kit::sip_request(kind == "refresh" ? "SUBSCRIBE" : kind, "sip:a@b", kind, "", body, "UDP");
        text.insert(text.find("\r\nCall-ID"), kind == "refresh" ? ";tag=1" : "");
        backlog.add(std::make_unique<const Datagram>(text, Endpoint{"192.0.2.1", peer}), now);
    }

    static std::string name_of(const Datagram& datagram) {
        return std::to_string(datagram.source().port) + ' ' + sip_header(datagram.bytes(), "Call-ID");
    }

    std::string next() {
        const Backlog::Item item = backlog.next(now);
        return item ? name_of(*item) : "";
    }

    Duration now{};
    std::map<std::string, int> refused;
    Backlog backlog{[this](const Datagram& datagram) { ++refused[name_of(datagram)]; }};
};

TEST_F(SipBacklog, ABurstIsServedMostUrgentFirstEvenAfterAStall) {
    for (const char* kind : {"refresh", "SUBSCRIBE", "INVITE", "CANCEL"}) {
        add(1, kind);
    }
    now += Duration(5000);
    for (const char* expected : {"1 INVITE", "1 CANCEL", "1 SUBSCRIBE", "1 refresh", ""}) {
        EXPECT_EQ(next(), expected);
    }
    EXPECT_TRUE(refused.empty());
}

TEST_F(SipBacklog, AtThreeTimesCapacityCallsAndQuietPeersLoseNothing) {
    std::map<std::string, int> served;
    // Four can be served each millisecond, and twelve come.
    for (int tick = 0; tick < 3000; ++tick, now += Duration(1)) {
        for (int i = 0; i < 5; ++i) {
            add(1, "refresh");
            add(1, "SUBSCRIBE");
        }
        add(1, "INVITE");
        add(1, "INVITE");
        if (tick % 100 == 0) {
            add(2, "refresh");
        }
        for (int i = 0; i < 4; ++i) {
            ++served[next()];
        }
    }
    EXPECT_EQ(served["1 INVITE"], 6000);
    EXPECT_EQ(served["2 refresh"], 30);
    EXPECT_EQ(served["1 SUBSCRIBE"], 5970);
    // All that has waited over 400 ms, and was not served.
    EXPECT_EQ(refused["1 refresh"], 5 * 2599);
    EXPECT_NEAR(refused["1 SUBSCRIBE"], 5 * 2599 - 5970, 4);
    EXPECT_EQ(refused.size(), 2U);
}

TEST_F(SipBacklog, APeerThatFillsItsShareLeavesRoomForAnother) {
    const std::string body(60'000, 'x');
    for (int i = 0; i < 200; ++i) {
        add(1, "INVITE", body);
    }
    add(2, "INVITE", body);
    EXPECT_EQ(refused, (std::map<std::string, int>{{"1 INVITE", 61}}));
}

/// An agent that answers each MESSAGE at once, accepts each SUBSCRIBE, and keeps most INVITEs waiting.
class SipUdp : public testing::Test {
protected:
    SipUdp() {
        agent.handle("MESSAGE", [this](const TransactionPtr& transaction) {
            ++handled;
            transaction->respond({.status = 300});
        });
        agent.handle("SUBSCRIBE", [this](const TransactionPtr& transaction) {
            const auto dialog =
                transaction->accept({}, [](const TransactionPtr& later) { later->respond({}); });
            dialog->send({.method = "NOTIFY"}, [](const Response&) {});
            first_dialog = first_dialog ? first_dialog : dialog;
        });
        agent.handle("INVITE", [this](const TransactionPtr& transaction) {
            ++handled;
            if (transaction->request().uri == "sip:at-once@b") {
                transaction->respond({.status = 300});
                return;
            }
            transaction->on_cancel([this] { is_cancelled = true; });
            invite = transaction;
        });
        agent.start();
    }

    void TearDown() override {
        std::promise<void> dropped;
        agent.post([&] {
            first_dialog.reset();
            dropped.set_value();
        });
        dropped.get_future().wait();
        agent.stop();
    }

    /// Passes over any other.
    static std::string await(const kit::UdpPeer& by, std::string_view start) {
        std::string message = by.receive();
        while (!message.empty() && !message.starts_with(start)) {
            message = by.receive();
        }
        return message;
    }

    /// Returns once all that was sent before has been served.
    void catch_up() {
        peer.send(peer.sip_request("OPTIONS", "sip:a@b", "last"));
        ASSERT_NE(await(peer, "SIP/2.0 200"), "");
    }

    std::atomic<int> handled = 0;
    std::atomic<bool> is_cancelled = false;
    Agent agent;
    TransactionPtr invite;
    std::shared_ptr<Dialog> first_dialog;
    std::string address = agent.listen({}, "127.0.0.1").text();
    kit::UdpPeer peer{address};
};

TEST_F(SipUdp, ARepeatGetsTheSameAnswerWithoutBeingHandledAgain) {
    const std::string request = peer.sip_request("MESSAGE", "sip:a@b", "a");
    for (const std::string& junk :
         {std::string(), std::string("\r\n\r\n"), std::string(20, '\0'), request.substr(0, 30)}) {
        peer.send(junk);
    }
    peer.send(request);
    const std::string answer = peer.receive();
    EXPECT_TRUE(answer.starts_with("SIP/2.0 300 Multiple Choices\r\n"));
    EXPECT_TRUE(contains(sip_header(answer, "To"), ";tag="));
    peer.send(request);
    EXPECT_EQ(peer.receive(), answer);
    EXPECT_EQ(handled, 1);
}

TEST_F(SipUdp, TheSameBranchFromAnotherSenderIsNoRepeat) {
    const kit::UdpPeer other(address);
    for (const kit::UdpPeer* sender : std::initializer_list<const kit::UdpPeer*>{&peer, &other}) {
        sender->send(sender->sip_request("MESSAGE", "sip:a@b", "a"));
        EXPECT_TRUE(contains(sip_header(sender->receive(), "Via"), sender->address()));
    }
    EXPECT_EQ(handled, 2);
}

TEST_F(SipUdp, AfterTryingTheAnswerIsRepeatedUntilItsAck) {
    const std::string request = peer.sip_request("INVITE", "urn:service:sos", "a");
    peer.send(request);
    peer.send(request);
    ASSERT_TRUE(contains(peer.receive(), "SIP/2.0 100 "));
    agent.post([this] { std::exchange(invite, {})->respond({.status = 300}); });
    const std::string answer = await(peer, "SIP/2.0 300");
    EXPECT_EQ(await(peer, "SIP/2.0 300"), answer);
    ASSERT_NE(answer, "");
    peer.send(peer.sip_request("ACK", "urn:service:sos", "a"));
    catch_up();
    std::this_thread::sleep_for(Duration(20));  // for sofia-sip, whose clock is its own, to forget it
    peer.send(request);
    catch_up();
    EXPECT_EQ(handled, 1);
}

TEST_F(SipUdp, ACancelIsHeardBeforeAndAfterTrying) {
    for (const std::string id : {"before", "after"}) {
        peer.send(peer.sip_request("INVITE", "urn:service:sos", id));
        if (id == "after") {
            ASSERT_NE(await(peer, "SIP/2.0 100"), "");
        }
        peer.send(peer.sip_request("CANCEL", "urn:service:sos", id));
        const std::string taken = await(peer, "SIP/2.0 200");
        EXPECT_EQ(sip_header(taken, "CSeq"), "1 CANCEL");
        EXPECT_EQ(sip_header(await(peer, "SIP/2.0 487"), "To"), sip_header(taken, "To"));
        peer.send(peer.sip_request("ACK", "urn:service:sos", id));
        EXPECT_TRUE(kit::eventually([&] { return is_cancelled.exchange(false); }));
        EXPECT_EQ(agent.counts().owed, 0U);
    }
}

TEST_F(SipUdp, ACancelThatCrossesTheAnswerGets200) {
    for (const std::string id : {"at-once", "after-trying"}) {
        const std::string uri = "sip:" + id + "@b";
        peer.send(peer.sip_request("INVITE", uri, id));
        if (id == "after-trying") {
            ASSERT_NE(await(peer, "SIP/2.0 100"), "");
            agent.post([this] { std::exchange(invite, {})->respond({.status = 300}); });
        }
        const std::string answer = await(peer, "SIP/2.0 300");
        peer.send(peer.sip_request("CANCEL", uri, id));
        const std::string taken = await(peer, "SIP/2.0 200");
        EXPECT_EQ(sip_header(taken, "CSeq"), "1 CANCEL") << id;
        EXPECT_EQ(sip_header(taken, "To"), sip_header(answer, "To")) << id;
        peer.send(peer.sip_request("ACK", uri, id));
    }
    peer.send(peer.sip_request("CANCEL", "sip:a@b", "unknown"));
    EXPECT_NE(await(peer, "SIP/2.0 481"), "");
    EXPECT_FALSE(is_cancelled);
}

TEST_F(SipUdp, APeerThatAnswersNoNotifyMayOnlyUnsubscribeAndAnotherIsNotRefused) {
    peer.send(peer.sip_request("SUBSCRIBE", "sip:a@b", "first"));
    const std::string to = sip_header(await(peer, "SIP/2.0 200"), "To");
    for (int number = 1; number < 2000; ++number) {
        peer.send(peer.sip_request("SUBSCRIBE", "sip:a@b", std::to_string(number)));
        ASSERT_TRUE(contains(await(peer, "SIP/2.0"), "SIP/2.0 200")) << number;
    }
    peer.send(peer.sip_request("SUBSCRIBE", "sip:a@b", "one-more"));
    EXPECT_EQ(sip_header(await(peer, "SIP/2.0"), "Retry-After"), "1");
    const kit::UdpPeer other(address);
    other.send(other.sip_request("SUBSCRIBE", "sip:a@b", "other"));
    EXPECT_TRUE(contains(other.receive(), "SIP/2.0 200"));

    std::string last = peer.sip_request("SUBSCRIBE", "sip:a@b", "first");
    last.insert(last.find("\r\nCall-ID"), to.substr(to.find(";tag=")) + "\r\nExpires: 0");
    last.replace(last.find("CSeq: 1"), 7, "CSeq: 2");
    last.insert(last.find("z9hG4bK") + 7, "last");
    peer.send(last);
    EXPECT_TRUE(contains(await(peer, "SIP/2.0"), "SIP/2.0 200"));
    EXPECT_EQ(agent.counts().refused, 1U);
}

}  // namespace
}  // namespace haligate::net::sip
