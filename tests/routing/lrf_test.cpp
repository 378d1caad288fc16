#include <atomic>

#include "kit/checks.hpp"
#include "kit/http_servers.hpp"
#include "kit/running_gateway.hpp"
#include "kit/service_areas.hpp"
#include "kit/sip_text.hpp"
#include "store/home.hpp"
#include "support/crypto.hpp"

namespace haligate::kit {
namespace {

const std::string west = "sip:sos@west.example.test";
const std::string east = "sip:sos@east.example.test";
const std::string by_value =
    "Geolocation: <cid:here@example.test>\r\nContent-Type: multipart/mixed;boundary=b\r\n";
const std::string permission = "Geolocation-Routing: yes\r\n";
const std::string in_cell =
    "P-Access-Network-Info: 3GPP-E-UTRAN-FDD; utran-cell-id-3gpp=001010001000abcd\r\n";

std::string multipart(const std::string& pidf) {
    return "--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n--b\r\nContent-Type: application/pidf+xml\r\n"
           "Content-ID: <here@example.test>\r\n\r\n" +
           pidf + "\r\n--b--\r\n";
}

std::string between(const std::string& text, const std::string& before, const std::string& ends) {
    const std::size_t found = text.find(before);
    const std::size_t start = found + before.size();
    return found == std::string::npos ? "" : text.substr(start, text.find_first_of(ends, start) - start);
}

std::string psap_of(const std::string& redirect) {
    return between(redirect, "Contact: <", "?>");
}

net::HttpResponse dereference(const std::string& redirect, const std::string& purpose) {
    return net::fetch(
        between(net::percent_decode(redirect), "Geolocation=<", ">"),
        net::post("application/held+xml",
                  R"(<locationRequest xmlns="urn:ietf:params:xml:ns:geopriv:held" responseTime=")" + purpose +
                      "\"/>"));
}

class Lrf : public testing::Test {
protected:
    /// Subscriptions go to the test's own listener.
    void start(const std::string& config = "") {
        gateway.emplace(RunningGateway::Options{
            fmt::format(
                "[held]\ndispatch_wait = '50ms'\n[routing]\nclient = [{{id = 'e', from = '127.0.0.1', "
                "subscribe_to = 'sip:{};transport=tcp'}}]\n{}",
                notifier.address(), config),
            true, data.path()});
        link.emplace(gateway->address("sip"));
    }

    Outcome import(const std::string& kind, const std::string& text,
                   std::vector<std::string> more = {}) const {
        more.insert(more.begin(), {"import", kind, "-", "--data", data.path()});
        return haligate(more, text);
    }

    void import_towns() const {
        ASSERT_EQ(import("boundaries", two_towns(west, east)).status, 0);
        const Outcome cells =
            import("cells",
                   "MCC,MNC,TAC,ECI,Latitude,Longitude,Radius,Associated Lat,Associated Lon,ESRD\n"
                   "1,1,1,43981,40.05,-75.005,2000,40.06,-75.06,2025110999\n");
        ASSERT_EQ(cells.status, 0) << cells.err;
    }

    void send_invite(const std::string& id, const std::string& headers, const std::string& body = "") {
        link->send(sip_request("INVITE", "urn:service:sos", id, headers, body));
    }

    std::string final_response() {
        std::string response = receive_sip(*link);
        return response.starts_with("SIP/2.0 100") ? final_response() : response;
    }

    std::string invite(const std::string& headers, const std::string& body = "") {
        send_invite("call" + std::to_string(++count), headers, body);
        return final_response();
    }

    std::string invite_at(double lon, const std::string& headers = "") {
        return invite(by_value + permission + headers, multipart(pidf_circle(lon)));
    }

    json::Value explain(std::vector<std::string> arguments) const {
        arguments.insert(arguments.begin(), {"route", "--data", data.path()});
        return json::parse(haligate(arguments).out);
    }

    TemporaryFolder data;
    RawListener notifier;
    std::optional<RunningGateway> gateway;
    std::optional<RawSocket> link;
    int count = 0;
};

TEST_F(Lrf, ReadsALocationInBase64) {
    start();
    const std::string redirect =
        invite(by_value + permission,
               "--b\r\nContent-ID: <here@example.test>\r\nContent-Transfer-Encoding: BASE64\r\n\r\n" +
                   to_base64(pidf_circle(-75.05)).insert(76, "\r\n") + "\r\n--b--\r\n");
    EXPECT_TRUE(contains(dereference(redirect, "emergencyDispatch").body, "40.05 -75.05"));
}

TEST_F(Lrf, RoutesWithNoDataAndThenOnAnImportWithoutARestart) {
    start();
    const std::string first = invite_at(-75.05, "P-Charging-Vector: icid-value=7;orig-ioi=home;x=1\r\n");
    EXPECT_TRUE(first.starts_with("SIP/2.0 300 "));
    EXPECT_EQ(psap_of(first), "sip:sos@default-psap.example.test");
    EXPECT_TRUE(contains(first, "P-Charging-Vector: icid-value=7;orig-ioi=home;term-ioi=127.0.0.1\r\n"));
    EXPECT_TRUE(contains(dereference(first, "emergencyRouting").body, "40.05 -75.05"));
    EXPECT_TRUE(gateway->open_call(R"({"msisdn": "2025550123"})")["route"].is_null());

    import_towns();
    EXPECT_EQ(psap_of(invite_at(-75.05)), west);
    const std::string border = invite_at(-74.9999);
    EXPECT_TRUE(contains(
        border, "Contact: <" + east + "?P-Asserted-Identity=%3Ctel:+12025110100%3E&Geolocation=%3Chttp"));
    EXPECT_TRUE(contains(border, "Contact: <" + west + "?Geolocation="));
}

TEST_F(Lrf, TheAssociatedLocationIsForRoutingAlone) {
    import_towns();
    start();
    const std::string redirect = invite(in_cell);
    EXPECT_EQ(psap_of(redirect), west);
    gateway->restart();
    EXPECT_TRUE(contains(dereference(redirect, "emergencyRouting").body, "40.06 -75.06"));
    for (const char* purpose : {"emergencyDispatch", "0"}) {
        const std::string answer = dereference(redirect, purpose).body;
        EXPECT_FALSE(contains(answer, "-75.06"));
        EXPECT_TRUE(contains(answer, "40.05 -75.005")) << "the cell's own estimate";
    }
}

TEST_F(Lrf, AnUnusableOrForbiddenLocationFallsBackToTheCell) {
    import_towns();
    start();
    EXPECT_EQ(psap_of(invite_at(-74.99, in_cell)), east);
    const std::string headers = by_value + permission + in_cell;
    for (const std::string& body :
         {multipart("<presence"), multipart(pidf_circle(999)), multipart(pidf_circle(-74.99, 900)),
          multipart(pidf_circle(-74.901)), std::string("no parts")}) {
        EXPECT_EQ(psap_of(invite(headers, body)), west) << body;
    }
    const std::string forbidden = invite(by_value + in_cell, multipart(pidf_circle(-74.99)));
    EXPECT_EQ(psap_of(forbidden), west);
    EXPECT_TRUE(contains(dereference(forbidden, "emergencyDispatch").body, "40.05 -74.99"));

    gateway->process().stop();
    const json::Value report = explain({"--report"});
    EXPECT_EQ(report["routed"].number(), 7);
    EXPECT_EQ(report["cell_would_differ"].number(), 1);
}

TEST_F(Lrf, ABrokenHeaderDoesNotCostTheCallItsRoute) {
    import_towns();
    start();
    for (const char* broken : {"Content-Type: /;;=\r\n", "Contact: <<\r\n", "Session-Expires: soon\r\n"}) {
        EXPECT_EQ(psap_of(invite(in_cell + broken, "x")), west) << broken;
    }
}

TEST_F(Lrf, JoinsAReportedCallAndKeepsItsEsrkAcrossACrash) {
    import_towns();
    start("wait = '30s'");
    const json::Value call = gateway->open_call(R"({"imei": "490154203237518"})");
    std::string request = sip_request("INVITE", "tel:112", "waits");
    request.insert(request.find("\r\nContent-Length"),
                   R"(;+sip.instance="<urn:gsma:imei:49015420-323751-0;svn=42>")");
    link->send(request);
    ASSERT_TRUE(contains(receive_sip(*link), "SIP/2.0 100 "));
    gateway->add_location(call, R"({"geodetic": {"lat": 40.05, "lon": -74.95, "radius": 30}})");
    const std::string redirect = final_response();
    EXPECT_TRUE(contains(redirect, "12025110100"));
    EXPECT_TRUE(contains(net::percent_decode(redirect), call["held_uri"].text()));

    gateway->add_location(call, R"({"geodetic": {"lat": 40.05, "lon": -75.05, "radius": 30}})");
    gateway->restart();
    EXPECT_TRUE(contains(dereference(redirect, "emergencyRouting").body, "40.05 -74.95"));
    EXPECT_TRUE(contains(dereference(redirect, "emergencyDispatch").body, "40.05 -75.05"));
    const json::Value next = gateway->open_call(
        R"({"msisdn": "2025550124", "location": {"geodetic": {"lat": 40.05, "lon": -74.95}}})");
    EXPECT_EQ(next["esrk"].text(), "2025110101");
    EXPECT_EQ(next["route"]["reasons"], explain({"--lat", "40.05", "--lon", "-74.95"})["reasons"]);
}

TEST_F(Lrf, ARouteThatIsNotWaitedForIsStoredAllTheSame) {
    gateway.emplace(RunningGateway::Options{
        "routing.client = [{id = 'e', from = '127.0.0.1', dialog_events = false}]", true, data.path()});
    link.emplace(gateway->address("sip"));
    gateway->open_call(
        R"({"msisdn": "2025550123", "location": {"geodetic": {"lat": 40.05, "lon": -75.05, "radius": 30}}})");
    import_towns();
    const std::string redirect = invite("P-Asserted-Identity: <tel:+12025550123>\r\n");
    EXPECT_EQ(psap_of(redirect), west);
    store::Database stored = store::Home(data.path()).open(store::schemas::calls);
    EXPECT_TRUE(eventually(
        [&] { return stored.query("SELECT 1 FROM calls WHERE instr(document, ?)", west).next(); }));
    gateway->restart();
    EXPECT_TRUE(contains(dereference(redirect, "emergencyRouting").body, "40.05 -75.05"));
}

TEST_F(Lrf, ACancelEndsTheWait) {
    import_towns();
    start("wait = '30s'\nreport_wait = '30s'");
    send_invite("gone",
                "P-Asserted-Identity: \"Doe, J\" <sip:+12025550123@example.test>, <tel:+12025550123>\r\n");
    ASSERT_TRUE(contains(receive_sip(*link), "SIP/2.0 100 "));
    link->send(sip_request("CANCEL", "urn:service:sos", "gone"));
    EXPECT_TRUE(contains(final_response(), "SIP/2.0 200 "));
    EXPECT_TRUE(contains(final_response(), "SIP/2.0 487 "));
    EXPECT_TRUE(eventually([&] {
        return contains(haligate({"query", "held", gateway->address("held"), "--msisdn", "2025550123",
                                  "--response-time", "0", "--raw"})
                            .out,
                        "no emergency call in progress");
    }));
}

TEST_F(Lrf, OnlyTheEndOfItsOwnDialogReleasesACall) {
    start();
    const std::string redirect = invite_at(-75.05);
    const std::unique_ptr<RawSocket> peer = notifier.accept();
    const std::string subscribe = receive_sip(*peer);
    ASSERT_TRUE(contains(subscribe, "Event: dialog;call-id=\"call1\""));
    const auto notify = [&](const std::string& dialogs) {
        const std::string body =
            R"(<dialog-info xmlns="urn:ietf:params:xml:ns:dialog-info" state="partial">)" + dialogs +
            "</dialog-info>";
        peer->send(fmt::format(
            "NOTIFY sip:haligate@127.0.0.1 SIP/2.0\r\nVia: SIP/2.0/TCP {0};branch=z9hG4bK{1}\r\nFrom: "
            "{2};tag=e\r\n"
            "To: {3}\r\nCall-ID: {4}\r\nCSeq: {1} NOTIFY\r\nContact: <sip:{0};transport=tcp>\r\nEvent: "
            "dialog\r\n"
            "Subscription-State: active\r\nContent-Length: {5}\r\n\r\n{6}",
            notifier.address(), ++count, between(subscribe, "\nTo: ", "\r"),
            between(subscribe, "From: ", "\r"), between(subscribe, "Call-ID: ", "\r"), body.size(), body));
        return receive_sip(*peer).substr(8, 3);
    };
    EXPECT_EQ(notify("<dialog"), "400");
    EXPECT_EQ(notify(R"(<dialog id="x" call-id="other"><state>terminated</state></dialog>)"), "200");
    EXPECT_EQ(
        notify(
            R"(<dialog id="a" call-id="call1"><state event="rejected" code="486">terminated</state></dialog>)"),
        "200");
    EXPECT_EQ(notify(R"(<dialog id="b" call-id="call1"><state>confirmed</state></dialog>)"), "200");
    EXPECT_EQ(dereference(redirect, "0").status, 200);
    EXPECT_EQ(notify(R"(<dialog id="b" call-id="call1"><state>terminated</state></dialog>)"), "200");
    EXPECT_TRUE(eventually([&] { return dereference(redirect, "0").status == 404; }));
}

TEST_F(Lrf, AFailedSubscriptionIsTriedAgain) {
    start();
    const std::string redirect = invite_at(-75.05);
    const std::unique_ptr<RawSocket> peer = notifier.accept();
    const std::string first = receive_sip(*peer);
    peer->send(sip_response(first, "481 Not Yet"));
    const std::string second = receive_sip(*peer);
    EXPECT_EQ(sip_header(second, "Event"), "dialog;call-id=\"call1\"");
    EXPECT_NE(sip_header(second, "Call-ID"), sip_header(first, "Call-ID"));
    EXPECT_EQ(dereference(redirect, "0").status, 200);
}

TEST_F(Lrf, AnEsrkComesBackOnlyIfItsDialogCannotBeFollowed) {
    import_towns();
    start("esrk_hold = '2s'\nesrk_guard = '0s'");
    const auto is_held = [&](const char* esrk) {
        return haligate({"query", "sip", fmt::format("sip:{}@{}", esrk, gateway->address("sip"))}).status ==
               0;
    };
    EXPECT_TRUE(contains(invite_at(-74.95), "12025110100"));
    const std::unique_ptr<RawSocket> peer = notifier.accept();
    peer->send(sip_response(receive_sip(*peer), "200 OK", "Expires: 3600\r\n"));
    const std::string unfollowed = invite_at(-74.95);
    EXPECT_TRUE(contains(unfollowed, "12025110101"));
    peer->send(sip_response(receive_sip(*peer), "489 Bad Event"));

    EXPECT_TRUE(eventually([&] { return !is_held("2025110101"); }));
    EXPECT_TRUE(is_held("2025110100"));
    EXPECT_TRUE(contains(dereference(unfollowed, "0").body, "40.05 -74.95")) << "the call may still be live";
    EXPECT_TRUE(contains(invite_at(-74.95), "12025110101"));
}

TEST_F(Lrf, FromNamesTheCallerOnlyForAClientThatVouchesForIt) {
    for (const bool vouches : {false, true}) {
        const RunningGateway lrf(
            {fmt::format("[routing]\nclient = [{{id = 'e', from = '127.0.0.1', dialog_events = false{}}}]",
                         vouches ? ", trust_from = true" : "")});
        const std::string theirs = lrf.open_call(R"({"msisdn": "2025550123"})")["held_uri"].text();
        std::string by_from = sip_request("INVITE", "urn:service:sos", "a");
        by_from.replace(by_from.find("psap@"), 4, "+12025550123");
        for (const std::string& request :
             {by_from, sip_request("INVITE", "urn:service:sos", "b",
                                   "P-Preferred-Identity: <tel:+12025550123>\r\n")}) {
            link.emplace(lrf.address("sip"));
            link->send(request);
            const std::string redirect = net::percent_decode(final_response());
            EXPECT_TRUE(contains(redirect, "Geolocation=<"));
            EXPECT_EQ(redirect.find(theirs) != std::string::npos, vouches) << request;
        }
    }
}

TEST_F(Lrf, AReferenceIsFollowedOnlyToAnApprovedServer) {
    const auto give = [](const net::HttpRequest&, const net::Respond& respond) {
        respond({200, "application/pidf+xml", pidf_circle(-74.95)});
    };
    const ScriptedHttpServer approved(give);
    const ScriptedHttpServer other(give);
    import_towns();
    start(fmt::format("references = {{from = '{}', timeout = '30s'}}", approved.url().origin()));
    const std::string header = permission + in_cell + "Geolocation: <" + other.url().origin() + "/a>";
    EXPECT_EQ(psap_of(invite(header + "\r\n")), west);
    EXPECT_EQ(psap_of(invite(header + ", <" + approved.url().origin() + "/b>\r\n")), east);
    EXPECT_EQ(other.connections(), 0U);
}

TEST_F(Lrf, AnotherServersAssociatedLocationIsForRoutingAlone) {
    const ScriptedHttpServer server([](const net::HttpRequest&, const net::Respond& respond) {
        std::string pidf = pidf_circle(-74.95);
        pidf.insert(pidf.find("</gp:geopriv>"), "<gp:method>Cell</gp:method>");
        respond({200, "application/pidf+xml", pidf});
    });
    import_towns();
    start(fmt::format("references = {{from = '{}', timeout = '30s'}}", server.url().origin()));
    const std::string redirect = invite(permission + "Geolocation: <" + server.url().origin() + "/a>\r\n");
    EXPECT_EQ(psap_of(redirect), east);
    EXPECT_TRUE(contains(dereference(redirect, "emergencyRouting").body, "40.05 -74.95"));
    EXPECT_TRUE(contains(dereference(redirect, "emergencyDispatch").body, "locationUnknown"));
}

TEST_F(Lrf, APlaceholderIdentityJoinsNoOtherCall) {
    import_towns();
    start();
    for (const char* uri : {"tel:0000000000", "tel:+19110000000", "sip:unavailable@unknown.invalid",
                            "sip:Unknown@example.test", "urn:gsma:imei:00000000-000000-0"}) {
        const std::string identity = fmt::format("P-Asserted-Identity: <{}>\r\n", uri);
        EXPECT_EQ(psap_of(invite_at(-74.99, identity)), east);
        EXPECT_EQ(psap_of(invite(identity + in_cell)), west) << uri;
    }
}

TEST_F(Lrf, AnUnclosedBodyIsReadButZeroZeroIsNoPosition) {
    import_towns();
    start();
    const std::string body = multipart(pidf_circle(-74.99));
    EXPECT_EQ(psap_of(invite(by_value + permission, body.substr(0, body.rfind("--b--")))), east);
    std::string nowhere = pidf_circle(0);
    nowhere.replace(nowhere.find("40.05"), 5, "0");
    EXPECT_TRUE(
        contains(dereference(invite(by_value + permission, multipart(nowhere)), "emergencyDispatch").body,
                 "locationUnknown"));
}

TEST_F(Lrf, DatesOfBareDigitsAreRead) {
    const Outcome dated = import(
        "boundaries",
        collection_of({feature_of(west, polygon_of({box_ring(0, 0, 3, 3)}), R"(,"Effective":20200101000000)"),
                       feature_of(east, polygon_of({box_ring(1, 1, 2, 2)}), R"(,"Expire":"20200101")")}));
    EXPECT_FALSE(contains(dated.err, "not known"));
    EXPECT_EQ(explain({"--lat", "1.5", "--lon", "1.5"})["uri"].text(), west);
}

TEST_F(Lrf, LostIsRedirectedRememberedAndDoneWithout) {
    const std::string xmlns = R"( xmlns="urn:ietf:params:xml:ns:lost1" )";
    std::atomic<bool> hangs = false;
    const ScriptedHttpServer forest([&](const net::HttpRequest&, const net::Respond& respond) {
        if (!hangs) {
            respond({200, "application/lost+xml",
                     "<redirect" + xmlns + R"(target="leaf.example.test" source="forest.example.test"/>)"});
        }
    });
    const ScriptedHttpServer leaf([&](const net::HttpRequest&, const net::Respond& respond) {
        respond(
            {200, "application/lost+xml",
             "<findServiceResponse" + xmlns +
                 R"(><mapping expires="NO-EXPIRATION" lastUpdated="2026-01-01T00:00:00Z" source="l" )"
                 R"(sourceId="1"><service>urn:service:sos</service><uri>xmpp:a@example.test</uri><uri>tel:+12025550000</uri></mapping></findServiceResponse>)"});
    });
    import_towns();
    start(
        fmt::format("tel_domain = 'mgcf.example.test'\nlost = {{url = '{}', timeout = '3s', redirects = "
                    "{{'leaf.example.test' = '{}'}}}}",
                    forest.url().origin(), leaf.url().origin()));
    EXPECT_EQ(psap_of(invite_at(-75.05)), "sip:+12025550000@mgcf.example.test;user=phone");
    hangs = true;
    EXPECT_EQ(psap_of(invite_at(-75.05)), "sip:+12025550000@mgcf.example.test;user=phone");
    EXPECT_EQ(psap_of(invite_at(-75.04)), west);
    EXPECT_EQ(psap_of(invite_at(-75.03)), west);
    EXPECT_EQ(forest.requests().size(), 2U);
}

TEST_F(Lrf, AnAddressRoutesByItsPointWhichNeverLeaves) {
    import_towns();
    ASSERT_EQ(
        import("addresses", "HNO,RD,STS,A3,A1,Lat,Lon\n12,Alder,Street,Elmford,PA,40.07,-74.93\n").status, 0);
    start();
    const json::Value call = gateway->open_call(R"({"msisdn": "2025550123", "location": {"method": "NEAD-DL1",
        "civic": {"country": "US", "A1": "PA", "A3": "Elmford", "RD": "Alder", "STS": "Street", "HNO": "12", "FLR": "2"},
        "geodetic": {"lat": 40.05, "lon": -75.05, "radius": 9000}}})");
    EXPECT_EQ(call["route"]["basis"].text() + ' ' + call["route"]["uri"].text(), "address " + east);
    const std::string answer =
        dereference("Geolocation=<" + call["held_uri"].text() + '>', "emergencyRouting").body;
    EXPECT_TRUE(contains(answer, "Alder"));
    EXPECT_FALSE(contains(answer, "gml:pos"));
}

TEST_F(Lrf, ImportsReportFlawsAndReplaceEarlierAreas) {
    const Outcome flawed =
        import("boundaries",
               collection_of({feature_of(west, polygon_of({box_ring(0, 0, 3, 3), box_ring(1, 1, 2, 2)})),
                              feature_of(east, polygon_of({box_ring(2.5, 0, 4, 3)})),
                              feature_of("Town Hall", polygon_of({box_ring(5, 5, 6, 6)})),
                              feature_of(east, "null")}));
    EXPECT_EQ(flawed.status, 1);
    EXPECT_EQ(flawed.out, "boundaries: 2 imported (0 repaired, 1 overlap, 1 gap), 2 refused\n");
    EXPECT_TRUE(contains(flawed.err, "row 4: the feature has no geometry"));
    EXPECT_EQ(explain({"--lat", "0.5", "--lon", "0.5"})["uri"].text(), west);
    import_towns();
    EXPECT_EQ(explain({"--lat", "0.5", "--lon", "0.5"})["basis"].text(), "default");
    EXPECT_TRUE(contains(import("boundaries", two_towns(west, east), {"--uri-property", "Agency"}).err,
                         "--uri-template"));

    EXPECT_TRUE(contains(import("cells", "Cell,Lat,Lon,Radius\nA,40,-75,1.500\n").err, "give metres"));
    EXPECT_EQ(import("cells", "MCC,MNC,ECI,URI\n234.0,15.0,255.0," + west + '\n').status, 0);
    EXPECT_EQ(explain({"--cell", "2341500000FF"})["uri"].text(), west);
    const std::string hexadecimal =
        "MCC;MNC;ECI;PSAP URI\n310;4;1000;" + east + "\n310;4;10AB;" + west + '\n';
    EXPECT_TRUE(contains(import("cells", hexadecimal).err, "--hex"));
    EXPECT_EQ(import("cells", hexadecimal, {"--hex"}).status, 0);
    EXPECT_EQ(explain({"--cell", "31000400FF0001000"})["uri"].text(), east);
    EXPECT_EQ(explain({"--cell", "31000400003E8"})["basis"].text(), "default");
}

}  // namespace
}  // namespace haligate::kit
