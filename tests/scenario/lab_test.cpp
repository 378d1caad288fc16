#include <array>
#include <thread>

#include <fmt/core.h>
#include <netinet/in.h>
#include <unistd.h>

#include "haligate/base/text.hpp"
#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/http_servers.hpp"
#include "kit/paths.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

std::string ready_line(RunningGateway& gateway) {
    return gateway.process().out();
}

Outcome lab(RunningGateway& gateway, std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), {"lab", "--target", "-"});
    return haligate(arguments, ready_line(gateway));
}

/// Runs steps of the test's own.
Outcome lab_with(std::string_view steps, std::vector<std::string> arguments) {
    const TemporaryFolder folder;
    arguments.insert(arguments.begin(),
                     {"lab", folder.write("own.toml", fmt::format("title = 'T'\n{}", steps))});
    return haligate(arguments);
}

std::string requirement(std::string_view kind, std::string_view name, std::string_view lines) {
    return fmt::format("[[step]]\ndo = '{}'\nrequirement = '{}'\nclause = 'C'\n{}\n", kind, name, lines);
}

net::HttpHandler always(int status, std::string body) {
    return [status, body = std::move(body)](const net::HttpRequest&, const net::Respond& respond) {
        respond({status, "text/xml", body});
    };
}

TEST(Lab, TheShippedScenariosPassOnAPrivateGateway) {
    const TemporaryFolder folder;
    const std::string junit = folder.path() + "/lab.xml";
    const std::string html = folder.path() + "/lab.html";
    const Outcome outcome = haligate({"lab", "--no-real-time", "--junit", junit, "--html", html});
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    const std::string passed = xpath(read_file(junit), "count(//testcase[not(failure) and not(skipped)])");
    EXPECT_GT(parse_integer(passed), 100);
    EXPECT_TRUE(contains(outcome.out, passed + " passed, 0 failed, 0 skipped"));
    EXPECT_FALSE(contains(outcome.out, "sip-rates"));
    EXPECT_FALSE(contains(outcome.err, "diameter."));
    EXPECT_FALSE(contains(outcome.err, "level="));
    EXPECT_TRUE(contains(read_file(html), "ATIS-0700028 Table 8.7"));
    EXPECT_TRUE(contains(read_file(html), "&lt;eme_lir"));
    EXPECT_FALSE(contains(read_file(html), "&lt;pwd&gt;lab"));
}

TEST(Lab, EachFeedCarriesACallFromStartToEnd) {
    RunningGateway gateway;
    for (const char* feed : {"emerep", "slg", "namf"}) {
        const Outcome outcome = lab(gateway, {"--feed", feed, "--only", "e2-call", "--only", "held"});
        // An emerep cannot carry the method token that two of the requirements rest on.
        const bool is_mlp = std::string_view(feed) == "emerep";
        EXPECT_TRUE(contains(outcome.out,
                             is_mlp ? "19 passed, 0 failed, 2 skipped" : "21 passed, 0 failed, 0 skipped"))
            << feed;
    }
}

TEST(Lab, WhatTheTargetLacksIsSkippedAndNeverPassed) {
    RunningGateway gateway;
    const Outcome outcome =
        haligate({"lab", "--intake", gateway.address("intake"), "--e2", gateway.address("e2"), "--only",
                  "e2-source", "--only", "etsi", "--only", "annex-b"});
    EXPECT_EQ(outcome.status, 0);
    EXPECT_TRUE(contains(outcome.out, "7 passed, 0 failed, 14 skipped"));
    EXPECT_TRUE(contains(outcome.out, "the target has no [etsi]"));

    const Outcome unloaded = lab(gateway, {"--only", "annex-b"});
    EXPECT_EQ(unloaded.status, 1);
    EXPECT_TRUE(contains(unloaded.out, "--addresses"));
    EXPECT_TRUE(contains(unloaded.err, "nothing was tested"));
}

TEST(Lab, CallsAndPointsAreCleanedUp) {
    const TemporaryFolder data;
    const std::string csv = data.write("a.csv", haligate({"lab", "--addresses"}).out);
    ASSERT_EQ(haligate({"import", "addresses", csv, "--data", data.path()}).status, 0);
    RunningGateway gateway({.data_folder = data.path()});
    const Outcome outcome = lab(gateway, {"--only", "annex-b", "--verbose"});
    ASSERT_EQ(outcome.status, 0) << outcome.out;

    const auto after = [&](std::string_view mark, std::size_t length) {
        return outcome.out.substr(outcome.out.find(mark) + mark.size(), length);
    };
    EXPECT_TRUE(
        contains(haligate({"query", "nq", gateway.address("nq"), after("<MAC>", 17)}).out, "notLocatable"));
    EXPECT_TRUE(
        contains(haligate({"query", "e2", gateway.address("e2"), "--esrk", after(R"("esrk": ")", 10)}).out,
                 "UnrecognizedKey"));
}

TEST(Lab, ATargetFileGivesCredentialsAndTls) {
    const Certificates certificates;
    const RunningGateway gateway(
        {.config = fmt::format("e2.tls = {}\ne2.client = [{{ id = 'ALI7', certificate = '*' }}]",
                               Certificates::toml(certificates.server))});
    const auto run_as = [&](const net::TlsSettings& tls) {
        const std::string target = certificates.folder.write(
            "target.toml",
            fmt::format("intake.address = '{}'\ne2 = {{ address = '{}', id = 'ALI7', tls = {} }}",
                        gateway.address("intake"), gateway.address("e2"), Certificates::toml(tls)));
        return haligate({"lab", "--target", target, "--only", "e2-source"}).out;
    };
    EXPECT_TRUE(contains(run_as(certificates.client), "7 passed, 0 failed"));
    EXPECT_TRUE(contains(run_as(certificates.stranger), "0 passed, 7 failed"));
}

TEST(WrongPeer, WrongMappingTablesFailJustTheirRequirements) {
    std::string table = read_file(source_path("mappings/e2.toml"));
    for (const auto& [right, wrong] : std::vector<std::pair<std::string, std::string>>{
             {"DL2 = 57", "DL2 = 58"},
             {R"(Northeast = "NE")", R"(Northeast = "EN")"},
             {R"(["A3", "A4", "PCN"])", R"(["A3", "PCN", "A4"])"},
             {R"(, unless = "LMK")", ""}}) {
        table.replace(table.find(right), right.size(), wrong);
    }
    const TemporaryFolder mappings;
    mappings.write("e2.toml", table);
    RunningGateway gateway({.config = fmt::format("mappings = '{}'", mappings.path())});
    const std::string junit = mappings.path() + "/lab.xml";
    const Outcome outcome = lab(gateway, {"--only", "e2", "--junit", junit});
    EXPECT_EQ(outcome.status, 1);
    for (const char* part : {"FAIL  NEAD-DL2 gives", "FAIL  ELS-DL2 gives", "FAIL  Northeast becomes",
                             "FAIL  Without a municipality", "FAIL  The parts are left out",
                             "expected position_source equals 57, but found 58", "<-- E2 answer"}) {
        EXPECT_TRUE(contains(outcome.out, part));
    }
    EXPECT_EQ(xpath(read_file(junit), "count(//failure)"), "5");
}

TEST(WrongPeer, AServerThatLocatesEveryoneAlikeFailsEachKindOfCheck) {
    const ScriptedHttpServer server(always(
        200,
        R"(<svc_result ver="3.5.0"><eme_lia ver="3.5.0"><eme_pos><msid>12025550100</msid><pd>)"
        R"(<time>20260115102030</time><shape><CircularArea><coord><X>41.5</X><Y>-88.25</Y></coord>)"
        R"(<radius>5</radius></CircularArea></shape></pd></eme_pos></eme_lia><!-- <script> --></svc_result>)"));
    std::string steps = requirement("mlp", "Right", "caller = 'nobody'\nexpect.location.geodetic.radius = 5");
    for (const char* check :
         {"location.geodetic.radius = 25", "location.absent = true", "location.civic.absent = false",
          "location.geodetic.shape.one_of = ['point', 'ellipse']", "body.contains = 'EllipticalArea'",
          "body.lacks = 'CircularArea'", "location.geodetic.radius.min = 6",
          "location.geodetic.radius.max = 4",
          "location.geodetic.near = { lat = 41.6, lon = -88.25, within = 100 }",
          "location.geodetic.no_better_than = { lat = 41.5, lon = -88.25, radius = 25 }", "resid = 4",
          "error = 'UNKNOWN SUBSCRIBER'", "msisdn = '$esrk'"}) {
        steps += requirement("mlp", "Wrong", fmt::format("caller = 'nobody'\nexpect.{}", check));
    }
    const TemporaryFolder folder;
    const std::string html = folder.path() + "/lab.html";
    const Outcome outcome = lab_with(steps, {"--mlp", server.url().origin(), "--html", html});
    EXPECT_TRUE(contains(outcome.out, "PASS  Right"));
    EXPECT_TRUE(contains(outcome.out, "1 passed, 13 failed"));
    EXPECT_FALSE(contains(read_file(html), "<script>"));
}

TEST(WrongPeer, NoShippedRequirementPassesOnServersThatTalkNonsense) {
    const ScriptedHttpServer nonsense(always(200, "<nonsense>\x1B[2J\xFF</nonsense>"));
    const RunningGateway gateway;
    const TemporaryFolder folder;
    const std::string junit = folder.path() + "/lab.xml";
    std::vector<std::string> arguments{"lab", "--emerep", gateway.address("mlp"), "--junit", junit};
    for (const char* face : {"--mlp", "--etsi", "--held", "--nq", "--np"}) {
        arguments.insert(arguments.end(), {face, nonsense.url().origin()});
    }
    const Outcome outcome = haligate(arguments);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_TRUE(contains(outcome.out, "\n0 passed"));
    EXPECT_FALSE(contains(outcome.out, "\x1B"));
    EXPECT_GT(parse_integer(xpath(read_file(junit), "count(//failure)")), 30);
}

TEST(WrongPeer, ARefusedCallFailsWhatRestsOnIt) {
    const ScriptedHttpServer intake(always(503, "busy"));
    const RunningGateway gateway;
    const Outcome outcome =
        lab_with("[[step]]\ndo = 'call'\n" + requirement("e2", "Unknown", "expect.error = 'UnrecognizedKey'"),
                 {"--intake", intake.url().origin(), "--e2", gateway.address("e2")});
    EXPECT_TRUE(contains(outcome.out, "the call at line 2 failed"));
    EXPECT_TRUE(contains(outcome.out, "0 passed, 2 failed"));
}

TEST(WrongPeer, ANeadWithTheWrongTokenAndAnElsThatIsNeverAsked) {
    const ScriptedHttpServer nead(always(
        200,
        "<locationResponse><presence><tuple><status><geopriv><location-info><civicAddress><RD>Alder</RD>"
        "</civicAddress></location-info><method>Manual</method></geopriv></status></tuple></presence>"
        "</locationResponse>"));
    const TemporaryFolder folder;
    const Outcome outcome =
        lab_with(requirement("nq", "Token", "point = 'unknown'\nexpect.location.method = 'NEAD-WiFi'") +
                     requirement("na", "Asked", "expect.count = 1"),
                 {"--target", folder.write("t.toml", "[els]"), "--nq", nead.url().origin()});
    EXPECT_TRUE(contains(outcome.out, R"(equals "NEAD-WiFi", but found "Manual")"));
    EXPECT_TRUE(contains(outcome.out, "expected count equals 1, but found 0"));
}

TEST(WrongPeer, AGatewayThatNeverAsksTheAmfFailsTheRebid) {
    RunningGateway gateway;
    const TemporaryFolder folder;
    const Outcome outcome =
        haligate({"lab", "--only", "rebid-amf", "--target", folder.write("t.toml", "[amf]"), "--namf",
                  gateway.address("namf"), "--e2", gateway.address("e2")});
    EXPECT_TRUE(contains(outcome.out, "PASS  The report's address, rating and pressure reach E2"));
    EXPECT_TRUE(contains(outcome.out, "FAIL  A rebid goes to the AMF"));
}

/// Accepts one SUBSCRIBE whatever it asks, and sends three NOTIFYs at once, the last of which ends it.
void notify_hastily(int socket) {
    std::array<char, 4096> buffer{};
    sockaddr peer{};
    socklen_t size = sizeof peer;
    const std::string request(buffer.data(), recvfrom(socket, buffer.data(), buffer.size(), 0, &peer, &size));
    const auto header = [&](const std::string& name) {
        const std::size_t start = request.find("\n" + name + ": ") + name.size() + 3;
        return request.substr(start, request.find('\r', start) - start);
    };
    const auto send = [&](const std::string& text) {
        sendto(socket, text.data(), text.size(), 0, &peer, size);
    };
    const std::string common = fmt::format("Call-ID: {}\r\nContact: {}\r\nContent-Length: 0\r\n\r\n",
                                           header("Call-ID"), header("To"));
    send(
        fmt::format("SIP/2.0 200 OK\r\nVia: {}\r\nFrom: {}\r\nTo: {};tag=1\r\nCSeq: {}\r\nExpires: 600\r\n{}",
                    header("Via"), header("From"), header("To"), header("CSeq"), common));
    for (int i = 1; i <= 3; ++i) {
        send(fmt::format(
            "NOTIFY sip:psap@127.0.0.1 SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1;rport;branch=z9hG4bK{0}\r\n"
            "From: {1};tag=1\r\nTo: {2}\r\nCSeq: {0} NOTIFY\r\nEvent: presence\r\n"
            "Subscription-State: {3}\r\n{4}",
            i, header("To"), header("From"), i < 3 ? "active" : "terminated", common));
    }
}

TEST(WrongPeer, ANotifierThatIgnoresTheRateFailsOnStatusCountAndGap) {
    const int socket = ::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (socket < 0) {
        FAIL() << "no socket";
    }
    const std::uint16_t port = free_port();
    const sockaddr_in own{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    ASSERT_EQ(bind(socket, reinterpret_cast<const sockaddr*>(&own), sizeof own), 0);
    std::thread notifier(notify_hastily, socket);
    const Outcome outcome = lab_with(
        requirement("subscribe", "Refused", "caller = 'nobody'\nmax_rate = 0\nexpect.status.min = 400") +
            requirement("notify", "Slow",
                        "caller = 'nobody'\nfor = '2s'\nexpect = { count.max = 1, shortest_gap.min = 10 }"),
        {"--sip", fmt::format("127.0.0.1:{}", port)});
    shutdown(socket, SHUT_RD);
    notifier.join();
    close(socket);
    EXPECT_TRUE(contains(outcome.out, "expected status min 400, but found 200"));
    EXPECT_TRUE(contains(outcome.out, "expected count max 1, but found 3"));
    EXPECT_TRUE(contains(outcome.out, "expected shortest_gap min 10, but found "));
}

TEST(Lab, ABadFileStopsEverythingBeforeAnyRequest) {
    const ScriptedHttpServer intake(always(201, "{}"));
    const TemporaryFolder folder;
    folder.write("a.toml", read_file(source_path("interop/scenarios/mlp.toml")));
    folder.write("b.toml", "title = 'T'\n[[step]]\ndo = 'cal'");
    const Outcome outcome = haligate({"lab", folder.path(), "--intake", intake.url().origin()});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_TRUE(contains(outcome.err, "b.toml:3: step.do"));
    EXPECT_TRUE(intake.requests().empty());
}

}  // namespace
}  // namespace haligate::kit
