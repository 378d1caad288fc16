#include "haligate/codec/slg.hpp"
#include "kit/checks.hpp"
#include "kit/fake_connection.hpp"
#include "kit/manual_scheduler.hpp"
#include "net/diameter/node.hpp"

namespace haligate::net {
namespace {

using namespace std::chrono_literals;
using diameter::Message;
namespace tag = diameter::tag;

const diameter::Origin own{"gmlc.example.test", "example.test"};
constexpr std::uint32_t relay = 0xFFFFFFFF;

Message capabilities(const std::string& host, std::uint32_t application = slg::application,
                     const char* realm = "example.test") {
    Message request{.command = 257};
    request.avps.add(tag::origin_host, host)
        .add(tag::origin_realm, realm)
        .add(tag::auth_application_id, application);
    return request;
}

struct Neighbour {
    Neighbour(Scheduler& clock, const DiameterNode& node, const char* address = "127.0.0.1")
        : connection(clock) {
        connection.remote.endpoint.host = address;
        link = node.acceptor()(connection);
        link->on_open();
    }

    /// The oldest message that it has not taken yet.
    Message next() {
        const std::string octets = connection.sent.substr(0, Message::length_of(connection.sent));
        connection.sent.erase(0, octets.size());
        return Message::parse(octets);
    }

    std::uint32_t result_for(const Message& request) {
        link->on_data(request.octets());
        return result_of(next()).code;
    }

    kit::FakeConnection connection;
    std::shared_ptr<StreamHandler> link;
};

struct Diameter : testing::Test {
    void ask(const std::string& host, const std::string& via = "") {
        node.request(
            slg::write_request({}, {}, own, {host, "example.test"}), via, 5s,
            [this](const DiameterOutcome& outcome) { answered.push_back(outcome.answer.has_value()); });
        clock.advance();
    }

    kit::ManualScheduler clock;
    Alarms alarms;
    std::vector<bool> answered;
    std::vector<std::string> faults;
    DiameterNode node{{own, slg::application, {{{.networks = {Network("127.0.0.1")}}, {"", "example.test"}}}},
                      {[](const DiameterArrival& request, const DiameterReply& reply) {
                           reply(answer_to(request.message, own, diameter::result::success));
                       },
                       [this](std::string_view fault) { faults.emplace_back(fault); }},
                      alarms};
    Neighbour mme{clock, node};
};

TEST_F(Diameter, OnlyAListedPeerWithTheApplicationIsAdmitted) {
    EXPECT_EQ(mme.result_for(capabilities("mme1", slg::application, "other.test")), 3010U);
    EXPECT_TRUE(mme.connection.closed);
    EXPECT_EQ(Neighbour(clock, node, "127.0.0.2").result_for(capabilities("mme1")), 3010U);
    EXPECT_EQ(Neighbour(clock, node).result_for(capabilities("mme1", 4)), 5010U);
    EXPECT_EQ(Neighbour(clock, node).result_for(capabilities("mme1", relay, "EXAMPLE.test")), 2001U);
}

TEST_F(Diameter, NothingIsServedBeforeCapabilities) {
    mme.link->on_data(Message{.command = slg::location_report, .application = slg::application}.octets());
    EXPECT_TRUE(mme.connection.closed);
    EXPECT_EQ(mme.connection.sent, "");

    const Neighbour silent(clock, node);
    clock.advance(10s);
    EXPECT_TRUE(silent.connection.closed);
    EXPECT_TRUE(kit::contains(kit::error_of([&] { Neighbour(clock, node).link->on_data("GET / HTTP/1.1"); }),
                              "not Diameter"));
    EXPECT_TRUE(kit::contains(
        kit::error_of([&] { Neighbour(clock, node).link->on_data("\x01\xff\xff\xfc"); }), "too long"));
}

TEST_F(Diameter, MessagesMayComeInAnyPieces) {
    Message report{.command = slg::location_report, .application = slg::application, .hop_by_hop = 7};
    report.avps.add(tag::proxy_info, "state");
    const std::string stream = capabilities("mme1").octets() + report.octets();
    for (const char& octet : stream) {
        mme.link->on_data({&octet, 1});
    }
    EXPECT_EQ(mme.next().command, 257U);
    const Message answer = mme.next();
    EXPECT_EQ(answer.hop_by_hop, 7U);
    EXPECT_EQ(answer.avps.text(tag::proxy_info), "state");
    EXPECT_EQ(mme.result_for({.command = 316, .application = 16777251}), 3007U);
    EXPECT_EQ(mme.result_for({.command = 258}), 3001U);
    EXPECT_EQ(mme.result_for({.command = 280}), 2001U);
}

TEST_F(Diameter, ASilentPeerIsProbedAndThenDropped) {
    mme.result_for(capabilities("mme1"));
    clock.advance(30s);
    mme.link->on_data(answer_to(mme.next(), own, diameter::result::success).octets());
    clock.advance(59s);
    EXPECT_EQ(mme.next().command, 280U);
    EXPECT_FALSE(mme.connection.closed);
    clock.advance(1s);
    EXPECT_TRUE(mme.connection.closed);
    EXPECT_EQ(faults, (std::vector<std::string>{"", "it did not answer the watchdog"}));
}

TEST_F(Diameter, ARequestGoesToItsHostOrElseThroughAnAgent) {
    mme.result_for(capabilities("mme1"));
    EXPECT_TRUE(node.reaches("MME1", ""));
    EXPECT_TRUE(node.reaches("mme2", "mme1"));
    EXPECT_FALSE(node.reaches("mme2", ""));
    ask("mme2");
    EXPECT_EQ(answered, std::vector{false}) << "one MME does not carry another's requests";

    Neighbour proxy(clock, node);
    Neighbour agent(clock, node);
    proxy.result_for(capabilities("proxy"));
    agent.result_for(capabilities("agent", relay));
    ask("MME1", "proxy");
    ask("mme2", "proxy");
    ask("mme3");
    EXPECT_EQ(proxy.next().avps.text(tag::destination_host), "mme2");
    EXPECT_EQ(agent.next().avps.text(tag::destination_host), "mme3");

    mme.link->on_data(answer_to(mme.next(), own, diameter::result::success).octets());
    proxy.link->on_close("it failed");
    EXPECT_EQ(answered, (std::vector{false, true, false}));
    clock.advance(5s);
    EXPECT_EQ(answered.size(), 4U);
}

TEST_F(Diameter, APeerThatReconnectsIsAskedOnItsNewConnectionUntilItLeaves) {
    mme.result_for(capabilities("mme1"));
    Neighbour again(clock, node);
    again.result_for(capabilities("mme1"));
    ask("mme1");
    EXPECT_EQ(again.next().command, slg::provide_location);
    EXPECT_EQ(again.result_for({.command = 282}), 2001U);
    ask("mme1");
    EXPECT_EQ(again.connection.sent, "");
}

}  // namespace
}  // namespace haligate::net
