#include <fmt/core.h>

#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/http_servers.hpp"
#include "kit/page_cache.hpp"
#include "kit/paths.hpp"
#include "kit/postgres.hpp"
#include "kit/raw_socket.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

constexpr std::string_view corr_id = "457e4567-e89b-12d3-a456-426655328733";

/// With the flaws of the standard's examples, a wrong token, and something that is none of Nq's business.
constexpr std::string_view els_answer = R"(<locationResponse xmlns="urn:ietf:params:xml:ns:geopriv:held">
  <presence xmlns="urn:ietf:params:xml:ns:pidf" entity="pres:private@ els"><tuple id="t"><status><geopriv><location-info>
  <gs:Point xmlns:gs="http://www.opengis.net/pidf/1.0" srsName="urn:ogc:def:crs:EPSG::4326"><pos>41.5 -88.25</pos></gs:Point>
  <ca:civicAddress xmlns:ca="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"><ca:HNO>5</ca:HNO><ca:RD>Alder</ca:RD>
  <ca:FLR>4</ca:FLR><ca:ROOM>254</ROOM></ca:civicAddress></location-info><method> NEAD-WiFi </method>
  </geopriv></status></tuple></presence></locationResponse>)";

/// A data folder with four points of its own, and points E0-00-00-00-00-0n for each ELS.
struct Provisioned {
    explicit Provisioned(const std::vector<std::string>& els_uris = {}) {
        import("addresses",
               "Country,State,Inc_Muni,St_Name,St_PosTyp,Add_Number,Latitude,Longitude\n"
               "US,IL,Elmford,Alder,Road,5,41.5,-88.25\nUS,IL,Elmford,Birch,Road,9,41.9,-88.25\n");
        import("points",
               "MAC,BT-PDA,country,A1,A3,RD,STS,HNO,FLR,UNIT\n"
               "A0-12-34-56-78-90,,US,IL,Elmford,Alder,Road,5,3,31\n"
               ",B0-00-00-00-00-01,US,IL,Elmford,Alder,Road,5,3,\n"
               "A0-22-00-00-00-01,,US,IL,Elmford,Alder,Road,5,2,\n"
               "A0-33-00-00-00-01,,US,IL,Elmford,Birch,Road,9,1,\n");
        std::string rows = "MAC,URI,CMA\n";
        for (std::size_t n = 0; n < els_uris.size(); ++n) {
            rows += fmt::format("E0-00-00-00-00-0{},{},003\n", n, els_uris[n]);
        }
        if (!els_uris.empty()) {
            import("points", rows);
        }
    }

    void import(const std::string& kind, std::string_view csv) const {
        const Outcome outcome =
            haligate({"import", kind, folder.write("rows.csv", csv), "--data", data(), "--config",
                      folder.write("import.toml", "[nead]\nels_hosts = '127.0.0.1'\n")});
        EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    }

    std::string data() const { return folder.path() + "/data"; }

    TemporaryFolder folder;
};

std::string get(const RunningGateway& gateway, const std::string& identifier) {
    return run({"nghttp", gateway.address("nq") + "/GetAddress/" + identifier}).out;
}

std::string error_in(std::string_view answer) {
    return xpath(answer, "/*/@code");
}

std::string method_at(const json::Value& call) {
    const std::string answer = net::fetch(call["held_uri"].text()).body;
    return xpath(answer, "//*[@id='civic']//*[local-name()='method']");
}

TEST(Nq, CurlAndNghttpGetValidAnswers) {
    REQUIRE_CORPUS();
    const Provisioned nead;
    RunningGateway gateway({.data_folder = nead.data()});
    const std::string url =
        fmt::format("{}/GetAddress/a0:12:34:56:78:90?UEMACAddress=D2-A3-F0-B8-C5?Corr-ID={}",
                    gateway.address("nq"), corr_id);
    for (const char* version : {"--http1.1", "--http2-prior-knowledge"}) {
        const std::string answer = run({"curl", "-sS", version, url}).out;
        EXPECT_TRUE(is_valid_i3(answer));
        EXPECT_EQ(text_of(answer, "method"), "NEAD-WiFi");
        EXPECT_EQ(xpath(answer, "//*[local-name()='Point']"), "41.5 -88.25");
        EXPECT_EQ(text_of(answer, "UNIT"), "31");
    }
    gateway.process().await_output(corr_id);
    EXPECT_EQ(text_of(get(gateway, "B0%3A00%3A00%3A00%3A00%3A01?Corr-ID=x"), "method"), "NEAD-BLE");
    for (const auto& [identifier, code] : {std::pair{"A0-00-00-00-00-00", "notLocatable"},
                                           {"A0-12-34-56-78", "badIdentifier"},
                                           {"%3Cx%3E%FF%00", "badIdentifier"},
                                           {"", "requestError"}}) {
        const std::string answer = get(gateway, identifier);
        EXPECT_TRUE(is_valid_i3(answer));
        EXPECT_EQ(error_in(answer), code);
    }
    EXPECT_EQ(net::fetch(url, net::post("text/plain", "")).status, 405);
    EXPECT_EQ(net::fetch(gateway.address("nq") + "/GetAddresses").status, 404);
}

TEST(Nq, EachOfManyQueriesGetsItsOwnPointWhetherOrNotTheStoreIsInMemory) {
    constexpr int count = 4000;
    constexpr int at_once = 200;
    const auto mac_of = [](int n) { return fmt::format("C0000000{:04X}", n * 7919 % 65'536); };
    const Provisioned nead;
    std::string rows = "MAC,country,A1,A3,RD,STS,HNO,ROOM\n";
    for (int n = 0; n < count; n += 2) {
        rows += fmt::format("{},US,IL,Elmford,Alder,Road,5,{}\n", mac_of(n), n);
    }
    nead.import("points", rows);
    const RunningGateway gateway({.config = "threads = 4", .data_folder = nead.data()});
    std::array sockets{RawSocket(gateway.address("nq")), RawSocket(gateway.address("nq"))};
    for (int first = 0; first < count; first += 2 * at_once) {
        if (first % (4 * at_once) == 0) {
            evict_from_page_cache(nead.data() + "/nead.db");
        }
        std::array<std::string, 2> queries;
        for (int n = 0; n < 2 * at_once; ++n) {
            queries.at(n / at_once) +=
                fmt::format("GET /GetAddress/{} HTTP/1.1\r\nHost: nead\r\n\r\n", mac_of(first + n));
        }
        sockets[0].send(queries[0]);
        sockets[1].send(queries[1]);
        for (int n = 0; n < 2 * at_once; ++n) {
            ASSERT_TRUE(contains(sockets.at(n / at_once).receive_http(),
                                 n % 2 == 0 ? fmt::format("ROOM>{}<", first + n) : "notLocatable"));
        }
    }
}

TEST(Nq, PointsInPostgresqlAreServedToo) {
    const Provisioned nead;
    const Postgres database;
    const std::string backup = nead.folder.path() + "/backup";
    ASSERT_EQ(haligate({"backup", backup, "--data", nead.data()}).status, 0);
    ASSERT_EQ(haligate({"restore", backup, "--data", nead.folder.path() + "/node", "--store", database.url()})
                  .status,
              0);
    const RunningGateway gateway({.store = database.url()});
    EXPECT_EQ(text_of(get(gateway, "A0-12-34-56-78-90"), "UNIT"), "31");
    EXPECT_EQ(error_in(get(gateway, "A0-00-00-00-00-00")), "notLocatable");
}

TEST(Nq, AQueryIsAnsweredAlthoughNonsenseFollowsIt) {
    const Provisioned nead;
    const RunningGateway gateway({.data_folder = nead.data()});
    RawSocket socket(gateway.address("nq"));
    socket.send("GET /GetAddress/A01234567890 HTTP/1.1\r\nHost: nead\r\n\r\nnonsense\r\n\r\n");
    EXPECT_TRUE(contains(socket.receive_http(), "UNIT>31<"));
    EXPECT_TRUE(socket.receive_http().starts_with("HTTP/1.1 400"));
}

TEST(Nq, ANeadAloneServesTlsToItsOwnClients) {
    const Provisioned nead;
    const Certificates certificates;
    const std::string listener =
        fmt::format("[nq]\nlisten = '127.0.0.1:9240'\ntls = {}\n",
                    Certificates::toml({certificates.server.certificate, certificates.server.key}));
    const std::string open_to_all =
        nead.folder.write("open.toml", listener + "client = [{id = 'ls', from = '127.0.0.1'}]");
    EXPECT_TRUE(contains(haligate({"check", open_to_all}).err, "needs a credential"));

    const RunningGateway gateway(
        {listener + "client = [{id = 'ls', password = 'secret'}]", false, nead.data()});
    const std::string url = gateway.address("nq");
    const auto curl = [&](const std::string& login) {
        return run({"curl", "-sS", "-o", "/dev/null", "-w", "%{http_version} %{http_code}", "--cacert",
                    certificates.server.ca, "-u", login, url + "/GetAddress/A0-12-34-56-78-90"})
            .out;
    };
    EXPECT_EQ(curl("ls:secret"), "2 200");
    EXPECT_EQ(curl("ls:wrong"), "2 401");

    const Outcome asked = haligate({"query", "nq", url, "a012.3456.7890", "--ca", certificates.server.ca,
                                    "--id", "ls", "--password", "secret"});
    EXPECT_EQ(json::parse(asked.out)["location"]["civic"]["RD"].text(), "Alder");
    EXPECT_EQ(json::parse(asked.out)["geocode"]["lat"].number(), 41.5);
    EXPECT_TRUE(json::parse(asked.out)["location"]["geodetic"].is_null());
}

TEST(Na, NghttpdsAnswerIsRewrittenAndBecomesACallsAddress) {
    REQUIRE_CORPUS();
    const Certificates certificates;
    Nghttpd els(certificates.server);
    els.serve("/site/GetAddress/E0-00-00-00-00-00", els_answer);
    const Provisioned nead({els.origin() + "/site"});
    const RunningGateway gateway(
        {.config = fmt::format("[nead]\nels_timeout = '50s'\ntimeout = '50s'\nels_tls.ca = '{}'\n"
                               "els_login = [{{host = '127.0.0.1', id = 'a', password = 'b'}}]",
                               certificates.server.ca),
         .data_folder = nead.data()});

    const std::string answer =
        get(gateway, fmt::format("E0-00-00-00-00-00?UEMACAddress=d2:a3:f0:b8:c5:01&Corr-ID={}", corr_id));
    EXPECT_TRUE(is_valid_i3(answer));
    EXPECT_EQ(text_of(answer, "method"), "ELS-WiFi");
    EXPECT_EQ(text_of(answer, "ROOM"), "254");
    EXPECT_FALSE(contains(answer, "private"));
    els.process().await_output(fmt::format("?UEMACAddress=D2-A3-F0-B8-C5-01&Corr-ID={}", corr_id));
    els.process().await_output("Basic YTpi");

    const json::Value call = gateway.open_call(
        R"({"msisdn": "2025550123", "location": {"ue_mac": "D2A3F0B8C501", "scan": [{"mac": "E00000000000", "rssi": -60}]}})");
    EXPECT_TRUE(eventually([&] { return method_at(call) == "ELS-DL2"; }));
    EXPECT_FALSE(contains(net::fetch(call["held_uri"].text()).body, "41.5")) << "a geocode reached a PSAP";
}

TEST(Na, AHungElsHoldsUpNeitherAnotherStreamNorACall) {
    const ScriptedHttpServer hung([](const net::HttpRequest&, const net::Respond&) {});
    const Provisioned nead({hung.url().origin()});
    const RunningGateway gateway(
        {.config = "[nead]\nels_timeout = '60s'\ntimeout = '60s'", .data_folder = nead.data()});
    const std::string url = gateway.address("nq") + "/GetAddress/";
    Process both({"stdbuf", "-o0", "nghttp", url + "E0-00-00-00-00-00", url + "A0-12-34-56-78-90"});
    both.await_output("NEAD-WiFi");

    const json::Value call = gateway.open_call(R"({"msisdn": "2025550123", "location": {"scan": [
        {"mac": "E00000000000", "rssi": -75}, {"mac": "A01234567890", "rssi": -45}]}})");
    EXPECT_EQ(method_at(call), "NEAD-DL2");
    EXPECT_TRUE(both.is_running());
}

TEST(Na, EachFaultOfAnElsGetsItsCode) {
    const ScriptedHttpServer els([](const net::HttpRequest& request, const net::Respond& respond) {
        if (request.target.starts_with("/moved")) {
            respond({302, "", "", {{"location", "/good"}}});
        } else if (request.target.starts_with("/unknown")) {
            respond({200, "", "<error code=' notLocatable '><method>ELS-WiFi</method></error>"});
        } else if (!request.target.starts_with("/hung")) {
            respond({200, "", request.target.starts_with("/good") ? std::string(els_answer) : "<html>"});
        }
    });
    const std::string origin = els.url().origin();
    const std::string nobody = fmt::format("127.0.0.1:{}", free_port());
    const Provisioned nead(
        {origin + "/unknown", origin + "/moved", origin + "/junk", "http://" + nobody, origin + "/hung"});
    {
        const RunningGateway gateway({.config = "nead.els_timeout = '50s'", .data_folder = nead.data()});
        EXPECT_EQ(error_in(get(gateway, "E0-00-00-00-00-00")), "notLocatable");
        for (const char* point : {"E0-00-00-00-00-01", "E0-00-00-00-00-02", "E0-00-00-00-00-03"}) {
            EXPECT_EQ(error_in(get(gateway, point)), "generalLisError");
        }
        const net::HttpRequest proxied{.headers = {{"via", std::string(els.requests().at(0).header("via"))}}};
        EXPECT_TRUE(
            contains(net::fetch(gateway.address("nq") + "/GetAddress/E0-00-00-00-00-00", proxied).body,
                     "through a NEAD already"));
    }
    {
        const RunningGateway withdrawn({.config = "nead.els_hosts = []", .data_folder = nead.data()});
        EXPECT_TRUE(contains(get(withdrawn, "E0-00-00-00-00-00"), "not an approved one"));
        EXPECT_EQ(els.requests().size(), 3);
    }
    RunningGateway impatient({.config = "nead.els_timeout = '100ms'", .data_folder = nead.data()});
    EXPECT_EQ(error_in(get(impatient, "E0-00-00-00-00-04")), "timeout");
    impatient.process().await_output("alarm raised");
}

TEST(Nq, AGatewayUsesARemoteNeadWhichFlagsAMovedPoint) {
    const Provisioned nead;
    const RunningGateway remote({.config = "nead.suspicious_after = 2", .data_folder = nead.data()});
    const RunningGateway gateway(
        {.config =
             fmt::format("[nead]\nlocal = false\ntimeout = '50s'\nremote.url = '{}'", remote.address("nq"))});
    const std::string only_moved =
        R"({"msisdn": "2025550100", "location": {"scan": [{"mac": "A03300000001", "rssi": -50}]}})";
    EXPECT_EQ(method_at(remote.open_call(only_moved)), "NEAD-DL1");
    for (int scan = 0; scan < 2; ++scan) {
        const json::Value call = gateway.open_call(R"({"msisdn": "2025550123", "location": {"scan": [
            {"mac": "A01234567890", "rssi": -45}, {"mac": "A02200000001", "rssi": -70}, {"mac": "A03300000001", "rssi": -65}]}})");
        EXPECT_TRUE(eventually([&] { return method_at(call) == "NEAD-DL2"; }));
    }
    EXPECT_TRUE(eventually([&] { return method_at(remote.open_call(only_moved)) == "NEAD-CVC"; }));
}

}  // namespace
}  // namespace haligate::kit
