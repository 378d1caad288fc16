#include <atomic>
#include <future>

#include <fmt/core.h>

#include "kit/certificates.hpp"
#include "kit/paths.hpp"
#include "kit/raw_socket.hpp"
#include "operations/upkeep.hpp"

namespace haligate::kit {
namespace {

constexpr std::string_view verbatim = "e2.client = [{ id = 'LAB', from = '127.0.0.1', verbatim = true }]\n";

std::string get(const json::Value& call) {
    return fmt::format("GET {} HTTP/1.1\r\nHost: x\r\n\r\n", net::Url::parse(call["held_uri"].text()).target);
}

std::string table_with(std::string_view name, std::string_view before, std::string_view after) {
    std::string text = read_file(source_path(fmt::format("mappings/{}", name)));
    return text.replace(text.find(before), before.size(), after);
}

TEST(Reload, AStandingE2LinkTakesTheNewProfileAndLosesARemovedClient) {
    RunningGateway gateway;
    gateway.open_call(located_call);
    lab::E2Client ali(e2_target(gateway));
    EXPECT_TRUE(contains(ask(ali), "UNIT 7"));
    EXPECT_EQ(ask(ali, "NEW"), "refused");

    ASSERT_TRUE(reload(gateway, verbatim));
    EXPECT_TRUE(contains(ask(ali), "UNIT Apartment 7"));

    ASSERT_TRUE(reload(gateway, "e2.client = [{ id = 'NEW', from = '127.0.0.1' }]"));
    EXPECT_EQ(ask(ali), "refused");
    EXPECT_TRUE(contains(ask(ali, "NEW"), "UNIT 7"));
    EXPECT_TRUE(peer_of(gateway, "e2", "LAB").is_null());

    ASSERT_TRUE(reload(gateway, "e2.client = [{ id = 'NEW', from = '192.0.2.1' }]"));
    EXPECT_EQ(ask(ali, "NEW"), "refused");
    EXPECT_THROW(ask(ali, "NEW"), net::Unreachable);
    EXPECT_FALSE(contains(gateway.process().err(), "restart needed"));
}

TEST(Reload, AWaitingBidIsAnsweredAndTheNextOnItsConnectionIsJudgedAfresh) {
    RunningGateway gateway({"held.default_wait = '60s'"});
    const json::Value call = gateway.open_call(R"({"msisdn": "2025550101"})");
    RawSocket psap(gateway.address("held"));
    psap.send(get(call));
    ASSERT_TRUE(eventually([&] { return metric(gateway, "haligate_waiting_bids") == 1; }));
    ASSERT_TRUE(reload(gateway, "held.client = [{ id = 'far', from = '192.0.2.1' }]"));
    gateway.add_location(call, R"({"civic": {"HNO": "1"}})");
    EXPECT_TRUE(contains(psap.receive_http(), "HNO>1<"));
    psap.send(get(call));
    EXPECT_TRUE(contains(psap.receive_http(), "HTTP/1.1 401"));
}

TEST(Reload, ANewPasswordInTheSameFileCountsOnEveryFace) {
    const TemporaryFolder folder;
    const std::string file = folder.write("password", "old\n");
    std::string config =
        fmt::format("neam.user = [{{ id = 'a', password_file = '{}', owners = ['A'] }}]\n", file);
    for (const char* face : {"intake", "held", "mlp", "nq", "namf", "aml", "admin"}) {
        config += fmt::format("{}.client = [{{ id = 'a', password_file = '{}' }}]\n", face, file);
    }
    RunningGateway gateway({config});
    const auto admitting = [&](std::string_view password) {
        std::vector<std::string> faces;
        for (const std::string face : {"intake", "held", "mlp", "nq", "namf", "aml", "admin", "np"}) {
            net::HttpRequest request =
                net::post("text/xml", "<svc_init ver='3.5.0'><emerep ver='3.5.0'/></svc_init>");
            request.authorise("a", password);
            const bool is_admitted =
                net::fetch(gateway.address(face) + (face == "admin" ? "/metrics" : "/"), request).status !=
                401;
            faces.push_back(is_admitted ? face : "");
        }
        return join(faces, " ");
    };
    const std::string all = "intake held mlp nq namf aml admin np";
    EXPECT_EQ(admitting("old"), all);
    folder.write("password", "new\r\n");
    EXPECT_EQ(admitting("new"), "");
    ASSERT_TRUE(reload(gateway, config));
    EXPECT_EQ(admitting("new"), all);
    EXPECT_EQ(admitting("old"), "");
}

TEST(Reload, NewMappingsChangeAnAnswerThatWasGivenBefore) {
    const TemporaryFolder tables;
    const std::string config = fmt::format("mappings = '{}'", tables.path());
    RunningGateway gateway({config});
    const json::Value call =
        gateway.open_call(R"({"msisdn": "12025550123", "esrk": "2025110100", "location": {
        "civic": {"A3": "Elmford"}, "sources": ["GNSS"], "geodetic": {"lat": 41.5, "lon": -88.25, "radius": 25}}})");
    lab::E2Client ali(e2_target(gateway));
    const auto answers = [&] {
        return ask(ali) + net::fetch(call["held_uri"].text()).body +
               haligate({"query", "mlp", gateway.address("mlp"), "--msisdn", "12025550123", "--raw"}).out +
               haligate({"query", "sip", call["sip_uri"].text(), "--raw"}).out;
    };
    const std::string before = answers();
    EXPECT_TRUE(contains(before, "<MCN>Elmford</MCN>"));
    EXPECT_TRUE(contains(before, "method>GNSS<"));
    EXPECT_TRUE(contains(before, R"(pos_method="GNSS")"));

    tables.write("e2.toml", table_with("e2.toml", "width = 32", "width = 3"));
    tables.write("methods.toml",
                 table_with("methods.toml", R"(mlp = ["GNSS", "GPS"])", R"(mlp = ["GPS"], pidf = "GPS")"));
    ASSERT_TRUE(reload(gateway, config));
    const std::string after = answers();
    EXPECT_TRUE(contains(after, "<MCN>Elm</MCN>"));
    EXPECT_TRUE(contains(after, "method>GPS<"));
    EXPECT_TRUE(contains(after, R"(pos_method="GPS")"));
    EXPECT_FALSE(contains(after, "method>GNSS<"));
}

TEST(Reload, ABadFileChangesNothingAndRaisesAnAlarmThatAGoodOneClears) {
    RunningGateway gateway;
    gateway.open_call(located_call);
    lab::E2Client ali(e2_target(gateway));
    const TemporaryFolder tables;
    tables.write("etsi.toml", "[[");
    for (const auto& [fault, cause] : std::vector<std::pair<std::string, std::string>>{
             {"held = [", "haligate.toml:2"},
             {"held.client = []", "held.client: this face has no access rule"},
             {"held.defalt_wait = 3", "did you mean default_wait?"},
             {"calls.lifetime = 'soon'", "calls.lifetime"},
             {"held.tls.certificate = 'gone.pem'", "gone.pem"},
             {"mlp.client = [{ id = 'a', password_env = 'NO_SUCH_VARIABLE' }]", "NO_SUCH_VARIABLE"},
             {"mappings = '" + tables.path() + "'", "etsi.toml:1"}}) {
        EXPECT_FALSE(reload(gateway, std::string(verbatim) + fault)) << fault;
        EXPECT_TRUE(contains(ask(ali), "UNIT 7")) << fault;
        EXPECT_TRUE(contains(json::write(status_of(gateway)["alarms"]), cause));
    }
    EXPECT_EQ(metric(gateway, R"(haligate_alarm{id="config.reload"})"), 1);
    EXPECT_EQ(metric(gateway, "haligate_ready"), 1);

    EXPECT_TRUE(reload(gateway, verbatim));
    EXPECT_TRUE(contains(ask(ali), "UNIT Apartment 7"));
    EXPECT_EQ(metric(gateway, R"(haligate_alarm{id="config.reload"})"), -1);
    EXPECT_EQ(metric(gateway, R"(haligate_reloads_total{result="failed"})"), 7);
    EXPECT_EQ(metric(gateway, R"(haligate_reloads_total{result="succeeded"})"), 1);
}

TEST(Reload, EachKeyThatNeedsARestartIsNamedUntilItIsPutBack) {
    const Certificates tls;
    const TemporaryFolder tables;
    tables.write("address-words.toml", read_file(source_path("mappings/address-words.toml")) + "# changed\n");
    const std::string first = "nead.suspicious_after = 4\nnead.els_timeout = 1\ncalls.lifetime = '1h'\n";
    RunningGateway gateway({first});
    ASSERT_TRUE(reload(
        gateway,
        fmt::format("mappings = '{}'\nthreads = 200\nheld.listen = '127.0.0.1:1'\nheld.default_wait = 1\n"
                    "nead.timeout = 9\nmlp.tls.certificate = '{}'\nmlp.tls.key = '{}'\n",
                    tables.path(), tls.server.certificate, tls.server.key)));
    EXPECT_TRUE(
        contains(gateway.process().err(),
                 "level=warning event=\"restart needed to apply these keys\" keys=calls.lifetime,held.listen,"
                 "mlp.tls.certificate,mlp.tls.key,nead.suspicious_after,nead.timeout,threads,mappings/"
                 "address-words.toml\n"));
    EXPECT_EQ(metric(gateway, "haligate_keys_awaiting_restart"), 8);
    ASSERT_TRUE(reload(gateway, first));
    EXPECT_EQ(metric(gateway, "haligate_keys_awaiting_restart"), 0);
}

TEST(Reload, AddingOrRemovingAWholeFaceNeedsARestart) {
    const std::string face = ".listen = '127.0.0.1:0'\n{0}.client = [{{ id = 'a', from = '127.0.0.1' }}]";
    RunningGateway gateway({fmt::format(fmt::runtime("held" + face), "held"), false});
    ASSERT_TRUE(reload(gateway, fmt::format(fmt::runtime("e2" + face), "e2")));
    EXPECT_TRUE(contains(gateway.process().err(), "keys=e2.client,e2.listen,held.listen\n"));
    EXPECT_EQ(net::fetch(gateway.address("held")).status, 401);
}

TEST(Reload, ARemovedFaceAdmitsNobodyUntilItIsPutBack) {
    const std::string kept =
        "admin = { listen = '127.0.0.1:0', client = [{ id = 'a', from = '127.0.0.1' }] }\n";
    const std::vector<std::string> web_faces{"intake", "held", "mlp", "nq", "namf", "aml"};
    std::string all = kept + R"(
        e2 = { listen = '127.0.0.1:0', client = [{ id = 'LAB', from = '127.0.0.1' }] }
        sip = { listen = '127.0.0.1:0', client = [{ id = 'a', from = '127.0.0.1' }] }
        [slg]
        listen = '127.0.0.1:0'
        identity = 'gmlc.example.test'
        realm = 'example.test'
        client = [{ id = 'mme.example.test', from = '127.0.0.1' }]
    )";
    for (const std::string& face : web_faces) {
        all += fmt::format("[{}]\nlisten = '127.0.0.1:0'\nclient = [{{ id = 'a', password = 'p' }}]\n", face);
    }
    RunningGateway gateway({all, false});
    const auto expect_admitted = [&](bool wanted) {
        net::HttpRequest request =
            net::post("text/xml", "<svc_init ver='3.5.0'><emerep ver='3.5.0'/></svc_init>");
        request.authorise("a", "p");
        for (const std::string& face : web_faces) {
            EXPECT_EQ(net::fetch(gateway.address(face) + "/", request).status != 401, wanted) << face;
        }
        const auto sip = haligate({"query", "sip", "sip:nobody@" + gateway.address("sip")});
        EXPECT_TRUE(contains(sip.out + sip.err, wanted ? "404" : "403")) << sip.out << sip.err;
        EXPECT_EQ(peer_of(gateway, "e2", "LAB").is_null(), !wanted);
        EXPECT_EQ(peer_of(gateway, "slg", "mme.example.test").is_null(), !wanted);
    };
    expect_admitted(true);
    ASSERT_TRUE(reload(gateway, kept));
    expect_admitted(false);
    lab::E2Client ali(e2_target(gateway));
    EXPECT_EQ(ask(ali), "refused");
    EXPECT_THROW(ask(ali), net::Unreachable) << "a stranger may not hold a link";
    ASSERT_TRUE(reload(gateway, all));
    expect_admitted(true);
}

/// Whether curl is answered when it trusts one authority and shows another's client certificate.
bool is_served(const std::string& url, const Certificates& trusted, const Certificates& own) {
    return run({"curl", "-s", "--cacert", trusted.client.ca, "--cert", own.client.certificate, "--key",
                own.client.key, url})
               .status == 0;
}

std::string secured(const net::TlsSettings& tls) {
    return fmt::format("e2.tls = {0}\nheld.tls = {0}\nadmin.tls = {0}\nsip.tls = {0}\n",
                       Certificates::toml(tls));
}

TEST(Reload, NewCertificatesServeNewHandshakesWhileOldLinksStayUp) {
    const Certificates old;
    const Certificates renewed;
    const TemporaryFolder folder;
    const auto install = [&](const net::TlsSettings& from) {
        return net::TlsSettings{folder.write("c.pem", read_file(from.certificate)),
                                folder.write("k.pem", read_file(from.key)),
                                folder.write("ca.pem", read_file(from.ca))};
    };
    const std::string config = secured(install(old.server));
    RunningGateway gateway({config});
    const std::string sip_uri = gateway.open_call(located_call)["sip_uri"].text();
    lab::E2Client ali({e2_target(gateway).endpoint, old.client, patience});
    const auto expect_only = [&](const Certificates& right, const Certificates& wrong) {
        for (const char* face : {"held", "admin"}) {
            EXPECT_TRUE(is_served(gateway.address(face), right, right)) << face;
            EXPECT_FALSE(is_served(gateway.address(face), wrong, right)) << face;
            EXPECT_FALSE(is_served(gateway.address(face), right, wrong)) << face;
        }
        EXPECT_EQ(haligate({"query", "sip", sip_uri, "--ca", right.client.ca, "--cert",
                            right.client.certificate, "--key", right.client.key})
                      .status,
                  0);
        EXPECT_TRUE(contains(ask(ali), "UNIT 7"));
    };

    folder.write("c.pem", read_file(renewed.server.certificate));
    EXPECT_FALSE(reload(gateway, config)) << "the key is still the old one";
    expect_only(old, renewed);
    install(renewed.server);
    ASSERT_TRUE(reload(gateway, config));
    expect_only(renewed, old);
    ASSERT_TRUE(reload(gateway, secured(old.server))) << "other paths";
    expect_only(old, renewed);
    EXPECT_FALSE(contains(gateway.process().err(), "restart needed"));
}

TEST(Reload, ASessionFromBeforeCannotBeResumedPastANewAuthority) {
    const Certificates old;
    const Certificates renewed;
    RunningGateway gateway({secured(old.server)});
    const auto handshake = [&](const std::string& face, const char* session_option) {
        return run({"openssl", "s_client", "-tls1_2", "-cert", old.client.certificate, "-key", old.client.key,
                    session_option, old.folder.path() + '/' + face, "-connect",
                    net::Url::parse(gateway.address(face)).endpoint.text()});
    };
    for (const char* face : {"held", "admin"}) {
        handshake(face, "-sess_out");
        EXPECT_TRUE(contains(handshake(face, "-sess_in").out, "Reused,")) << face;
    }
    ASSERT_TRUE(reload(gateway, secured(renewed.server)));
    for (const char* face : {"held", "admin"}) {
        EXPECT_NE(handshake(face, "-sess_in").status, 0) << face;
    }
}

TEST(Reload, NoQueryIsLostOrRefusedDuringReloads) {
    const std::string plain = "e2.client = [{ id = 'LAB', from = '127.0.0.1' }]";
    RunningGateway gateway;
    gateway.open_call(located_call);
    std::atomic<bool> goes_on = true;
    auto seen = std::async(std::launch::async, [&] {
        std::map<std::string, int> answers;
        for (lab::E2Client ali(e2_target(gateway)); goes_on;) {
            ++answers[ask(ali)];
        }
        return answers;
    });
    for (int i = 0; i < 10; ++i) {
        EXPECT_TRUE(reload(gateway, i % 2 == 0 ? verbatim : plain));
    }
    goes_on = false;
    for (const auto& [answer, count] : seen.get()) {
        EXPECT_TRUE(answer.ends_with("<LOC>UNIT 7</LOC>") || answer.ends_with("<LOC>UNIT Apartment 7</LOC>"))
            << answer;
    }
}

}  // namespace
}  // namespace haligate::kit
