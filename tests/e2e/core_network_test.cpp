#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/codec/slg.hpp"
#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/raw_socket.hpp"
#include "kit/running_gateway.hpp"
#include "lab/core/amf.hpp"
#include "lab/core/mme.hpp"

namespace haligate::kit {
namespace {

using lcs::Event;
using lcs::Node;

const Identities caller{"+12025550123", "001010123456789", "490154203237518"};

lcs::Estimate on_floor(const std::string& floor) {
    return {{.civic = {{CivicField::RD, "Alder"}, {CivicField::HNO, "12"}, {CivicField::FLR, floor}},
             .method = "NEAD-DL2",
             .geodetic = Geodetic{Circle{{41.5, -88.25}, 20}, {}, 90},
             .pressure = Pressure{99'123}}};
}

lab::Mme::Options mme_of(const RunningGateway& gateway, const std::string& host = "mme1.example.test") {
    return {{.endpoint = net::Endpoint::parse(gateway.address("slg")), .timeout = patience},
            {host, "example.test"}};
}

/// What an ALI is told.
std::string ask(const RunningGateway& gateway, const char* type = "updated") {
    return haligate({"query", "e2", gateway.address("e2"), "--msisdn", "2025550123", "--type", type}).out;
}

/// So that a rebid has an attempt to itself, and waits for it however slow the machine is.
std::string only_rebids(std::string_view more = "") {
    return fmt::format("calls.locate_on_start = false\ne2.update_wait = '1m'\n{}", more);
}

TEST(Slg, ACallIsLocatedUnaskedAndReleasedAndTheLogNamesNobody) {
    RunningGateway gateway({.config = "log_level = 'debug'"});
    lab::Mme mme(mme_of(gateway));
    mme.answer_with({{on_floor("4")}});
    ASSERT_TRUE(mme.report({Event::origination, caller}).is_accepted);
    ASSERT_TRUE(eventually([&] { return mme.requests() >= 1; }));
    EXPECT_TRUE(eventually([&] { return contains(ask(gateway, "initial"), "FLR 4 UBP 099123"); }));
    EXPECT_EQ(mme.report({Event::other, {.imsi = "001010999999999"}}).code, 4226);
    ASSERT_TRUE(mme.report({Event::release, caller}).is_accepted);
    EXPECT_FALSE(contains(ask(gateway, "initial"), "Alder"));

    EXPECT_EQ(gateway.process().stop(), 0);
    const std::string shown =
        haligate({"calls", "show", "0123", "--messages", "--data", gateway.data_folder()}).out;
    EXPECT_TRUE(contains(shown, "Request to SLg"));
    EXPECT_TRUE(contains(shown, "Provide-Location-Request"));
    EXPECT_EQ(gateway.process().out().find('\n') + 1, gateway.process().out().size());
    for (const char* secret : {"5550123", "00101", "490154", "Alder"}) {
        EXPECT_FALSE(contains(gateway.process().err(), secret));
    }
}

TEST(Slg, TenDigitsAreANationalNumberUnlessTheCallerIsARoamer) {
    const RunningGateway gateway({.config = only_rebids()});
    lab::Mme mme(mme_of(gateway));
    mme.report({Event::origination, {"+2025550123", "310260123456789"}, on_floor("4")});
    mme.report({Event::origination, {"+4525550123", "238010123456789"}, on_floor("5")});
    const auto find = [&](const std::string& number) {
        return net::fetch(gateway.address("held"),
                          net::post("application/held+xml",
                                    "<locationRequest xmlns='urn:ietf:params:xml:ns:geopriv:held'><device "
                                    "xmlns='urn:ietf:params:xml:ns:geopriv:held:id'><uri>tel:" +
                                        number + "</uri></device></locationRequest>"))
            .body;
    };
    EXPECT_TRUE(contains(find("+12025550123"), "FLR>4<"));
    EXPECT_TRUE(contains(ask(gateway, "initial"), "FLR 4"));
    EXPECT_TRUE(contains(find("+4525550123"), "FLR>5<"));
    EXPECT_FALSE(contains(find("+14525550123"), "Alder"));
}

TEST(Slg, ARebidFollowsAHandoverAcrossACrash) {
    RunningGateway gateway({.config = only_rebids()});
    lab::Mme source(mme_of(gateway));
    source.report({Event::origination, caller, on_floor("4")});
    source.report({Event::handover, caller, {}, {Node::Kind::diameter, "mme2.example.test", "example.test"}});
    gateway.restart();
    EXPECT_TRUE(contains(ask(gateway, "updated-or-last-known"), "FLR 4")) << "with no MME in reach";

    lab::Mme target(mme_of(gateway, "mme2.example.test"));
    target.answer_with({{on_floor("5")}});
    EXPECT_TRUE(contains(ask(gateway), "FLR 5"));
    EXPECT_EQ(source.requests(), 0U);
    EXPECT_TRUE(eventually([&] { return source.report({Event::release, caller}).is_accepted; }))
        << "it reconnects";
}

TEST(Slg, ARetransmissionNeitherReopensItsCallNorReleasesTheNext) {
    const RunningGateway gateway({.config = only_rebids()});
    const diameter::Origin own{"mme1.example.test", "example.test"};
    RawSocket link(gateway.address("slg"));
    const auto exchange = [&](const std::string& request) {
        link.send(request);
        const std::string head = link.receive(4);
        const std::string answer = head + link.receive(diameter::Message::length_of(head) - head.size());
        EXPECT_EQ(result_of(diameter::Message::parse(answer)).code, 2001U);
    };
    const auto report = [&](Event event, std::uint32_t id, bool is_again) {
        Losses losses;
        diameter::Message request = slg::write_report({event, caller, on_floor("4")}, own, own, losses);
        request.end_to_end = id;
        std::string octets = request.octets();
        octets[4] = is_again ? '\xD0' : '\xC0';
        exchange(octets);
        return contains(ask(gateway, "initial"), "Alder");
    };
    diameter::Message capabilities{.command = 257};
    capabilities.avps.add(diameter::tag::origin_host, own.host)
        .add(diameter::tag::origin_realm, own.realm)
        .add(diameter::tag::auth_application_id, slg::application);
    exchange(capabilities.octets());

    EXPECT_TRUE(report(Event::origination, 1, false));
    EXPECT_FALSE(report(Event::release, 2, false));
    EXPECT_FALSE(report(Event::origination, 1, true));
    EXPECT_TRUE(report(Event::origination, 3, true)) << "its first copy was lost";
    EXPECT_TRUE(report(Event::release, 2, true));
}

TEST(Slg, APeerIsKnownByItsCertificate) {
    const Certificates certificates;
    const RunningGateway gateway(
        {.config = fmt::format(
             "slg.tls = {}\nslg.client = [{{ id = 'mme1.example.test', certificate = 'psap.example.test' }}]",
             Certificates::toml(certificates.server))});
    const auto refusal = [&](const net::TlsSettings& tls, const char* host) {
        lab::Mme::Options options = mme_of(gateway, host);
        options.link.tls = net::TlsContext::client(tls);
        return error_of(
            [&] { EXPECT_TRUE(lab::Mme(options).report({Event::origination, caller}).is_accepted); });
    };
    EXPECT_EQ(refusal(certificates.client, "mme1.example.test"), "");
    EXPECT_TRUE(contains(refusal(certificates.client, "mme2.example.test"), "3010"));
    EXPECT_TRUE(contains(refusal(certificates.stranger, "mme1.example.test"), "no Diameter session"));
}

TEST(Slg, CheckNamesWhatIsWrong) {
    const TemporaryFolder folder;
    const auto check = [&](std::string_view client) {
        return haligate(
            {"check", folder.write("slg.toml",
                                   fmt::format("[slg]\nlisten = '127.0.0.1'\nidentity = "
                                               "'gmlc.example.test'\nrealm = 'example.test'\nclient = [{}]",
                                               client))});
    };
    EXPECT_EQ(check("{ id = 'mme1.example.test', from = '127.0.0.1' }").status, 0);
    EXPECT_TRUE(contains(check("").err, "no access rule"));
    EXPECT_TRUE(contains(check("{ id = 'mme1.example.test' }").err, "say who this client is"));
    EXPECT_TRUE(contains(check("{ id = 'all', host = '*', from = '127.0.0.1' }").err, "realm"));
    EXPECT_TRUE(contains(check("{ id = 'my mme', from = '127.0.0.1' }").err, "domain name"));
    EXPECT_TRUE(contains(check("{ id = 'mme1', certificate = 'mme1' }").err, "tls.ca"));
}

TEST(Gad, DecodeExplainsAShapeAsFarAsItGoes) {
    const Outcome whole = haligate({"decode", "c03752386ac937eee33ff9c078642d5a5044"});
    EXPECT_EQ(whole.status, 0);
    for (const char* line :
         {"Type of shape: 12 (high-accuracy ellipsoid)", "Latitude: 38.8976", "Altitude: -12.5 m",
          "Altitude uncertainty: 1.16 m", "Vertical confidence: 68 %"}) {
        EXPECT_TRUE(contains(whole.out, line));
    }
    const Outcome cut = haligate({"decode", "10375238c937ee"});
    EXPECT_EQ(cut.status, 1);
    EXPECT_TRUE(contains(cut.out, "Longitude: -77.0365"));
    EXPECT_TRUE(contains(cut.err, "without its radius"));
}

struct FiveG : testing::Test {
    FiveG() { amf.notify(net::Url::parse(gateway.address("namf"))); }

    lab::Amf amf;
    lab::Amf other_amf;
    RunningGateway gateway{{.config = only_rebids(fmt::format(
                                "namf.client = [{{ id = 'a', from = '127.0.0.1', url = '{}' }}, {{ id = 'b', "
                                "from = '127.0.0.1', url = '{}/', instance = 'b-1' }}]",
                                amf.url(), other_amf.url()))}};
};

TEST_F(FiveG, ARebidFollowsTheCallerToAnotherAmfAndThenToAnMme) {
    EXPECT_EQ(amf.report({Event::origination, caller, on_floor("4")}).code, 204);
    EXPECT_TRUE(contains(ask(gateway, "initial"), R"("position_source": 57)"));
    amf.answer_with({{on_floor("5")}});
    EXPECT_TRUE(contains(ask(gateway), "FLR 5 UBP 099123"));

    amf.report({Event::handover, caller, {}, {Node::Kind::amf, "B-1"}});
    other_amf.answer_with({{on_floor("6")}});
    EXPECT_TRUE(contains(ask(gateway), "FLR 6"));

    lab::Mme mme(mme_of(gateway));
    amf.report({Event::handover, caller, {}, {Node::Kind::diameter, "mme1.example.test", "example.test"}});
    mme.answer_with({{on_floor("7")}});
    EXPECT_TRUE(contains(ask(gateway), "FLR 7"));
}

TEST_F(FiveG, EachFailureReachesTheAliAlikeFromBothCores) {
    lab::Mme mme(mme_of(gateway));
    for (lab::CoreNode* node : std::initializer_list<lab::CoreNode*>{&amf, &mme}) {
        node->report({Event::origination, caller});
        for (const auto& [failure, result] : {std::pair{lcs::Failure::unknown_subscriber, "inactive"},
                                              {lcs::Failure::absent_subscriber, "unresponsive"},
                                              {lcs::Failure::refused, "refused"},
                                              {lcs::Failure::positioning_failed, "available"}}) {
            node->answer_with({{.failure = failure}});
            EXPECT_TRUE(contains(to_lower(ask(gateway)), result));
        }
        EXPECT_EQ(node->requests(), 4U);
    }
}

}  // namespace
}  // namespace haligate::kit
