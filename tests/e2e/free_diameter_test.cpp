#include <fmt/core.h>

#include "haligate/codec/slg.hpp"
#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/raw_socket.hpp"
#include "kit/running_gateway.hpp"
#include "lab/core/mme.hpp"

namespace haligate::kit {
namespace {

using diameter::Message;
namespace tag = diameter::tag;

const diameter::Origin own{"mme1.example.test", "example.test"};
const Identities caller{"+12025550123", "001010123456789"};

RunningGateway::Options on_free_diameter(std::string_view more = "") {
    return {.config =
                fmt::format("log_level = 'debug'\ncalls.locate_on_start = false\ne2.update_wait = '1m'\n"
                            "slg.stack = 'freediameter'\n{}",
                            more)};
}

Message report_from(const std::string& floor) {
    Losses losses;
    Message report = slg::write_report(
        {.caller = caller, .estimate = {{.civic = {{CivicField::RD, "Alder"}, {CivicField::FLR, floor}}}}},
        own, {"gmlc.example.test", "example.test"}, losses);
    report.hop_by_hop = 77;
    return report;
}

std::string ask(const RunningGateway& gateway, const char* type) {
    return haligate({"query", "e2", gateway.address("e2"), "--msisdn", "2025550123", "--type", type}).out;
}

/// An MME that sends whatever octets it is given, and answers only watchdogs.
struct RawMme {
    explicit RawMme(const RunningGateway& gateway, const diameter::Origin& name = own)
        : socket(gateway.address("slg")) {
        Message capabilities{.command = 257};
        capabilities.avps.add(tag::origin_host, name.host)
            .add(tag::origin_realm, name.realm)
            .add(tag::host_ip_address, std::string_view("\0\1\xC0\0\2\x15", 6))  // 192.0.2.21
            .add(tag::vendor_id, 0U)
            .add(tag::product_name, "test")
            .add(tag::auth_application_id, slg::application);
        welcome = exchange(capabilities);
    }

    Message next() {
        for (;;) {
            const std::string start = socket.receive(4);
            Message message = Message::parse(start + socket.receive(Message::length_of(start) - 4));
            if (message.command != 280 || !message.is_request) {
                return message;
            }
            ++watchdogs;
            socket.send(answer_to(message, own, diameter::result::success).octets());
        }
    }

    Message exchange(const Message& request) {
        socket.send(request.octets());
        return next();
    }

    RawSocket socket;
    int watchdogs = 0;
    Message welcome;
};

TEST(FreeDiameter, WhatTheLibraryWouldRefuseCostsOnlyItself) {
    RunningGateway gateway(on_free_diameter());
    RawMme mme(gateway);
    EXPECT_EQ(mme.welcome.avps.text(tag::product_name), "freeDiameter");
    Message report = report_from("4");
    std::erase_if(report.avps.all,
                  [](const diameter::Avp& avp) { return avp.tag.code == tag::destination_host.code; });
    report.avps.add(tag::destination_host, "another.example.test")
        .add({9999, diameter::vendor_3gpp}, "unknown and mandatory")
        .add({2557, diameter::vendor_3gpp}, "\1\2")
        .add(tag::proxy_info, "state");
    const Message answer = mme.exchange(report);
    EXPECT_EQ(result_of(answer).code, 2001U);
    EXPECT_EQ(answer.hop_by_hop, 77U);
    EXPECT_EQ(answer.avps.text(tag::proxy_info), "state");
    EXPECT_TRUE(contains(ask(gateway, "initial"), "FLR 4"));

    EXPECT_EQ(result_of(mme.exchange({.command = 999, .application = slg::application})).code, 3001U);
    report.application = 16777251;
    EXPECT_EQ(result_of(mme.exchange(report)).code, 3007U);

    // It never answers the DPR, for which the library would wait 16 s.
    EXPECT_EQ(gateway.process().stop(), 0);
    EXPECT_EQ(mme.next().command, 282U);
    for (const char* secret : {"5550123", "00101", "Alder"}) {
        EXPECT_FALSE(contains(gateway.process().err(), secret));
    }
}

TEST(FreeDiameter, AReportJustAfterABrokenConnectionIsAnswered) {
    RunningGateway gateway(
        on_free_diameter("slg.client = [{ id = 'mme1.example.test', from = '127.0.0.1' }]"));
    EXPECT_EQ(result_of(RawMme(gateway).exchange(report_from("4"))).code, 2001U);
    gateway.process().await_output("alarm raised");
    gateway.process().await_output("Diameter peer left");
    std::unique_ptr<RawMme> again;
    ASSERT_TRUE(
        eventually([&] { return error_of([&] { again = std::make_unique<RawMme>(gateway); }).empty(); }));
    EXPECT_EQ(result_of(again->exchange(report_from("5"))).code, 2001U);
    EXPECT_EQ(again->watchdogs, 3);
    gateway.process().await_output("alarm cleared");
}

TEST(FreeDiameter, ARebidEndsWhenItsLinkDoesAndAFaultyAnswerHarmsNothing) {
    RunningGateway gateway(on_free_diameter());
    auto mme = std::make_unique<RawMme>(gateway);
    mme->exchange(report_from("4"));
    const std::vector<std::string> rebid{program(),  "query",      "e2",     gateway.address("e2"),
                                         "--msisdn", "2025550123", "--type", "updated-or-last-known"};
    Process first(rebid);
    Losses losses;
    Message answer = slg::write_answer({{{.civic = {{CivicField::RD, "Alder"}, {CivicField::FLR, "5"}}}}},
                                       mme->next(), own, losses);
    answer.avps.all.emplace(answer.avps.all.begin(), diameter::Tag{9999}, "unknown and mandatory");
    mme->socket.send(answer.octets());
    first.await_output("FLR 5");

    Process second(rebid);
    EXPECT_EQ(mme->next().command, slg::provide_location);
    mme.reset();
    second.await_output("FLR 5");
    gateway.process().await_output("out of reach");
}

TEST(FreeDiameter, APeerIsKnownByItsRealAddressAndIdleConnectionsKeepNobodyOut) {
    RunningGateway gateway(
        on_free_diameter("slg.client = [{ id = 'mme1.example.test', from = '127.0.0.1' }, { id = "
                         "'mme2.example.test', from = '192.0.2.21' }]"));
    std::vector<std::unique_ptr<RawSocket>> idle(20);
    for (auto& socket : idle) {
        socket = std::make_unique<RawSocket>(gateway.address("slg"));
    }
    EXPECT_EQ(result_of(RawMme(gateway, {"mme2.example.test", "example.test"}).welcome).code, 3010U);
    EXPECT_EQ(result_of(RawMme(gateway, {"mme3.example.test", "example.test"}).welcome).code, 3010U);
    EXPECT_EQ(result_of(RawMme(gateway).welcome).code, 2001U);
    EXPECT_FALSE(contains(gateway.process().err(), "did not send CER"));
}

TEST(FreeDiameter, APeerThatWeDialIsCheckedWhenItConnectsToUsToo) {
    RunningGateway gateway(on_free_diameter(fmt::format(
        "slg.client = [{{ id = 'mme1.example.test', from = '192.0.2.21', address = '127.0.0.1:{}' }}]",
        free_port())));
    gateway.process().await_output("alarm raised");
    EXPECT_NE(error_of([&] { RawMme{gateway}; }), "");
    gateway.process().await_output("no client has this host");
}

TEST(FreeDiameter, ItListensOnlyWhereItIsToldAndChecksCertificates) {
    const Certificates certificates;
    RunningGateway gateway(on_free_diameter(fmt::format(
        "slg.tls = {}\nslg.client = [{{ id = 'mme1.example.test', certificate = 'psap.example.test' }}]",
        Certificates::toml(certificates.server))));
    const net::Endpoint endpoint = net::Endpoint::parse(gateway.address("slg"));
    const auto connect = [&](const net::TlsSettings& tls, const char* host = "127.0.0.1") {
        return error_of([&] {
            lab::Mme mme({{{host, endpoint.port}, net::TlsContext::client(tls), patience}});
            EXPECT_TRUE(mme.report({.caller = caller}).is_accepted);
        });
    };
    EXPECT_EQ(connect(certificates.client), "");
    EXPECT_NE(connect(certificates.stranger), "");
    EXPECT_TRUE(contains(connect(certificates.client, "127.0.0.2"), "refused"));
    EXPECT_TRUE(eventually([&] { return contains(connect(certificates.server), "3010"); }));
}

TEST(FreeDiameter, WhatItCannotHonourIsAConfigurationError) {
    const Certificates certificates;
    const auto check = [&](std::string_view more) {
        const Outcome outcome = haligate(
            {"check", "--lab", certificates.folder.write("haligate.toml", on_free_diameter(more).config)});
        return outcome.out + outcome.err;
    };
    const auto dialling = [](std::string_view more) {
        return fmt::format("slg.client = [{{ id = 'mme1', from = '::1', {} }}]\n", more);
    };
    const std::string server = "slg.tls = " + Certificates::toml(certificates.server) + "\n";
    EXPECT_TRUE(contains(check(server), "is valid"));
    for (const auto& [setting, key] : std::vector<std::pair<std::string, std::string>>{
             {"slg.idle_timeout = '5m'", "idle_timeout"},
             {"slg.watchdog = '5s'", "watchdog"},
             {"slg.listen = 'localhost:3868'", "listen"},
             {"slg.identity = 'a_b'", "identity"},
             {fmt::format("slg.tls = {{ certificate = '{}', key = '{}' }}", certificates.server.certificate,
                          certificates.server.key),
              "tls"},
             {dialling("address = 'localhost'"), "address"},
             {dialling("address = '127.0.0.1', host = '*', realm = 'test'"), "host"},
             {server + dialling("address = '127.0.0.1', tls = " + Certificates::toml(certificates.client)),
              "tls"}}) {
        EXPECT_TRUE(contains(check(setting), key + R"(: stack = "freediameter")"));
    }
}

}  // namespace
}  // namespace haligate::kit
