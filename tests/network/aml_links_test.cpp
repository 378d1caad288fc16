#include "kit/aml_samples.hpp"
#include "kit/checks.hpp"
#include "kit/fake_connection.hpp"
#include "kit/test_calls.hpp"
#include "network/aml/form_body.hpp"
#include "network/aml/forwarder.hpp"
#include "network/aml/smsc_link.hpp"

namespace haligate::network {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;
using kit::smpp_pdu;

class Smsc : public testing::Test, protected kit::TestCalls {
protected:
    void dial(const net::HandlerFactory& factory, const std::function<void(std::string_view)>& failed) {
        dialled.push_back(clock.uptime());
        if (is_reachable) {
            session = factory(connection);
            session->on_open();
        } else {
            failed("connection refused");
        }
    }

    /// What the gateway sends on hearing this.
    std::string reply_to(std::string_view bytes) {
        connection.sent.clear();
        session->on_data(bytes);
        return connection.sent;
    }

    void bind() {
        link.start();
        reply_to(smpp_pdu(0x8000'0001, 0, 1, "smsc\0"s));
    }

    kit::MemoryStore waiting{clock};
    AmlReceiver receiver{{}, calls, clock, waiting};
    Alarms alarms;
    kit::FakeConnection connection{clock};
    std::shared_ptr<net::StreamHandler> session;
    bool is_reachable = true;
    std::vector<Duration> dialled;
    SmscLink link{{.id = "one"},
                  receiver,
                  clock,
                  [this](const auto& factory, const auto& failed) { dial(factory, failed); },
                  alarms};
};

TEST_F(Smsc, AcknowledgesOnlyWhatIsDurable) {
    const calls::CallPtr call = open({.msisdn = "+33700900123"});
    bind();
    for (const char octet : kit::deliver_sm(41, "33700900123", kit::aml_text("+48.1", 9, clock.now()))) {
        EXPECT_EQ(reply_to({&octet, 1}), "");
    }
    clock.advance();
    EXPECT_EQ(connection.sent, smpp_pdu(0x8000'0005, 0, 41, "\0"s));
    EXPECT_TRUE(store.stored.at(call->id)->is_located());

    store.works = false;
    reply_to(kit::deliver_sm(42, "33700900123", kit::aml_text("+48.1", 4, clock.now())));
    clock.advance();
    EXPECT_EQ(connection.sent, smpp_pdu(0x8000'0005, 0x64, 42, "\0"s));
}

TEST_F(Smsc, WhatIsNotAmlIsAcceptedAndDisturbsNothing) {
    bind();
    EXPECT_EQ(reply_to(kit::deliver_sm(1, "33700900123", "hello") + smpp_pdu(5, 0, 2, "x") +
                       smpp_pdu(0x77, 0, 3) + smpp_pdu(0x102, 0, 4) + smpp_pdu(0x15, 0, 5)),
              smpp_pdu(0x8000'0005, 0, 1, "\0"s) + smpp_pdu(0x8000'0005, 0, 2, "\0"s) +
                  smpp_pdu(0x8000'0000, 3, 3) + smpp_pdu(0x8000'0015, 0, 5));
    EXPECT_FALSE(connection.closed);
}

TEST_F(Smsc, AnUnansweredKeepAliveEndsTheLink) {
    bind();
    clock.advance(30s);
    EXPECT_EQ(connection.sent, smpp_pdu(0x15, 0, 2));
    reply_to(smpp_pdu(0x8000'0015, 0, 2));
    clock.advance(39s);
    EXPECT_FALSE(connection.closed);
    clock.advance(1s);
    EXPECT_TRUE(connection.closed);
    session->on_close("closed");
    EXPECT_TRUE(kit::contains(alarms.active().at(0).cause, "enquire_link"));
}

TEST_F(Smsc, BacksOffWithAnAlarmUntilItIsBound) {
    is_reachable = false;
    link.start();
    clock.advance(48s);
    EXPECT_EQ(dialled, (std::vector<Duration>{0s, 500ms, 1500ms, 3500ms, 7500ms, 15500ms, 31500ms, 47500ms}));
    is_reachable = true;
    clock.advance(16s);
    reply_to(smpp_pdu(0x8000'0001, 0x0E, 1));
    EXPECT_TRUE(std::exchange(connection.closed, false));
    session->on_close("closed");
    EXPECT_TRUE(kit::contains(alarms.active().at(0).cause, "wrong password"));
    clock.advance(16s);
    reply_to(smpp_pdu(0x8000'0001, 0, 1));
    EXPECT_TRUE(alarms.active().empty());
}

TEST(AmlForwarding, RetriesABoundedNumberOfTimesAndSendsARepeatOnce) {
    kit::ManualScheduler clock;
    Alarms alarms;
    std::vector<std::string> bodies;
    int status = 503;
    AmlForwarder forwarder(
        {{.mccs = {"208", "212"}, .hmac_key = "key"}},
        [&](const AmlDestination&, const net::HttpRequest& request, const auto& posted) {
            bodies.push_back(request.body);
            posted(status, "");
        },
        clock, alarms);
    const auto offer = [&](const char* mcc) {
        forwarder.offer({.serving = {mcc}});
        clock.advance(10min);
        return std::exchange(bodies, {});
    };
    EXPECT_TRUE(offer("234").empty());
    EXPECT_EQ(offer("212").size(), 6U);
    EXPECT_TRUE(kit::contains(alarms.active().at(0).cause, "503"));
    status = 401;
    EXPECT_EQ(offer("212").size(), 1U);
    status = 200;
    EXPECT_TRUE(is_signed_with(offer("212").at(0), "key"));
    EXPECT_TRUE(alarms.active().empty());
    EXPECT_TRUE(offer("212").empty());
}

}  // namespace
}  // namespace haligate::network
