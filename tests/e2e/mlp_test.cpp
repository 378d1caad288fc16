#include <mutex>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/running_gateway.hpp"
#include "kit/test_calls.hpp"
#include "lab/clients/mlp_client.hpp"
#include "net/event_loop.hpp"
#include "net/http/server.hpp"

namespace haligate::kit {
namespace {

constexpr std::string_view call_json = R"({"msisdn": "202 555 0123", "esrk": "2025110100", "location": {
    "civic": {"country": "US", "A1": "IL", "A3": "Elmford", "RD": "Alder & <Oak>", "HNO": "12", "FLR": "4"},
    "method": "NEAD-DL1", "pressure": 101324, "sources": ["A-GNSS"],
    "geodetic": {"lat": 41.5, "lon": -88.25, "radius": 25, "confidence": 90}}})";

constexpr std::string_view dtd_35 = "protocols/mlp/dtd/derived/mlp-3.5-strict.dtd";
constexpr std::string_view dtd_30 = "protocols/mlp/dtd/derived/mlp-3.0.0-standin.dtd";

net::HttpResponse post(const std::string& url, std::string body) {
    return net::fetch(url, net::post("text/xml", std::move(body)));
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
    const std::size_t place = text.find(from);
    return place == std::string::npos ? text : text.replace(place, from.size(), to);
}

/// A sample, as the lab's client would send it.
std::string sample(const std::string& name) {
    return replaced(replaced(read_corpus("protocols/mlp/samples/" + name), "psap-1", "lab"), "PLACEHOLDER",
                    "lab");
}

std::string verdict(const net::HttpResponse& response) {
    return fmt::format("{} {}", response.status, xpath(response.body, "concat(name(/*), ' ', //@resid)"));
}

Outcome query(const RunningGateway& gateway, std::vector<std::string> options) {
    options.insert(options.begin(), {"query", "mlp", gateway.address("mlp")});
    return haligate(std::move(options));
}

/// A PSAP's server. It answers with each of `statuses` and then with 200; a status of 0 is never answered.
class Psap {
public:
    explicit Psap(std::vector<int> statuses = {}) : statuses_(std::move(statuses)) { loops_.start(); }
    ~Psap() { loops_.stop(); }

    std::string url() const { return "http://" + listener_.endpoint().text() + "/mlp"; }

    /// Waits for that many.
    std::vector<std::string> received(std::size_t count) {
        std::vector<std::string> copy;
        eventually([&] {
            const std::scoped_lock lock(mutex_);
            copy = bodies_;
            return copy.size() >= count;
        });
        return copy;
    }

    void handle(const net::HttpRequest& request, const net::Respond& respond) {
        const std::scoped_lock lock(mutex_);
        const int status = bodies_.size() < statuses_.size() ? statuses_[bodies_.size()] : 200;
        bodies_.push_back(request.body);
        status == 0 ? unanswered_.push_back(respond) : respond({status});
    }

private:
    std::vector<int> statuses_;
    std::mutex mutex_;
    std::vector<std::string> bodies_;
    net::Loops loops_{1};
    std::vector<net::Respond> unanswered_;
    net::Listener listener_{loops_, {}, net::serve_http({net::handler_of(*this)})};
};

std::string triggers_in(const std::vector<std::string>& reports) {
    std::vector<std::string> triggers;
    triggers.reserve(reports.size());
    for (const std::string& report : reports) {
        triggers.push_back(xpath(report, "//@eme_trigger"));
    }
    return join(triggers, " ");
}

TEST(Mlp, CurlIsAnsweredInTheVersionOfEachSample) {
    REQUIRE_CORPUS();
    const RunningGateway gateway;
    gateway.open_call(call_json);
    for (const auto& [name, dtd] : {std::pair{"synthetic/3.0.0/eme_lir.xml", "3.0.0-standin"},
                                    {"synthetic/3.1/eme_lir.xml", "3.1-strict"},
                                    {"synthetic/3.4/eme_lir.xml", "3.4-strict"},
                                    {"synthetic/3.5/eme_lir.xml", "3.5-strict"},
                                    {"quirks/eme_lir_300_internal_subset.xml", "3.0.0-standin"}}) {
        const std::string answer =
            run({"curl", "-sS", "--data-binary", "@-", gateway.address("mlp") + "/any/path"}, sample(name))
                .out;
        EXPECT_TRUE(is_valid_by_dtd(answer, fmt::format("protocols/mlp/dtd/derived/mlp-{}.dtd", dtd)));
        EXPECT_EQ(xpath(answer, "concat(//X, ' ', //Y, ' ', //esrk)"),
                  "41 30 00.000N 88 15 00.000W 2025110100");
    }
}

TEST(Mlp, BadMessagesGetTheirOwnErrors) {
    REQUIRE_CORPUS();
    const RunningGateway gateway;
    const std::string url = gateway.address("mlp");
    const std::string request = sample("synthetic/3.5/eme_lir.xml");
    const std::string report = sample("synthetic/3.5/emerep.xml");
    for (const auto& [body, expected] : std::vector<std::pair<std::string, std::string>>{
             {"", "400 gem 106"},
             {request.substr(0, 200), "400 gem 106"},
             {"<svc_init><hdr/></svc_init>", "400 gem 106"},
             {"<svc_init><hdr/><slir/></svc_init>", "404 gem 108"},
             {request, "200 svc_result 4"},
             {replaced(request, "3.5.0", "4.0.0"), "200 svc_result 103"},
             {replaced(request, "<pwd>lab", "<pwd>x"), "200 svc_result 3"},
             {replaced(report, "<pwd>lab", "<pwd>x"), "401 gem 3"},
             {replaced(report, "EME_ORG", "EME_UP"), "400 gem 111"},
             {"<emerep><eme_event "
              "eme_trigger='EME_ORG'><eme_pos><msid>?</msid></eme_pos></eme_event></emerep>",
              "400 gem 105"}}) {
        const net::HttpResponse response = post(url, body);
        EXPECT_EQ(verdict(response), expected) << body;
        EXPECT_TRUE(is_valid_by_dtd(response.body, dtd_35));
    }
    EXPECT_EQ(verdict(net::fetch(url)), "405 gem 106");
}

TEST(Mlp, AReportedCallSurvivesACrashAndEndsOnRelease) {
    REQUIRE_CORPUS();
    RunningGateway gateway;
    const std::string report = sample("synthetic/3.4/emerep.xml");
    const net::HttpResponse acknowledgement = post(gateway.address("mlp"), report);
    EXPECT_EQ(acknowledgement.status, 200);
    EXPECT_EQ(acknowledgement.body, "");
    gateway.restart();
    const json::Value answer = json::parse(query(gateway, {"--esrk", "2025110100"}).out);
    EXPECT_NEAR(answer["location"]["geodetic"]["lat"].number().value(), 38.8977, 1e-7);
    for (int twice = 0; twice < 2; ++twice) {
        EXPECT_EQ(post(gateway.address("mlp"), replaced(report, "EME_ORG", "EME_REL")).status, 200);
    }
    const Outcome gone = query(gateway, {"--esrk", "2025110100"});
    EXPECT_EQ(gone.status, 1);
    EXPECT_EQ(json::parse(gone.out)["resid"].number(), 4);

    for (const char* listener : {"mlp", "intake"}) {
        const std::string bare =
            replaced(sample("quirks/emerep_320_caller_location.xml"), "Example", listener);
        EXPECT_EQ(post(gateway.address(listener), bare).status, 200);
        EXPECT_EQ(text_of(query(gateway, {"--etsi", "--msisdn", "2025550123", "--raw"}).out, "customer_name"),
                  listener + std::string(" Ltd"));
    }
}

TEST(Mlp, OutsideTheLabAReportNeedsACredentialAndTheRight) {
    const RunningGateway gateway({R"(
        [intake]
        listen = "127.0.0.1"
        client = [{id = "core", password = "c"}]
        [mlp]
        listen = "127.0.0.1"
        client = [{id = "psap", password = "p"}, {id = "gmlc", password = "g", may_report = true}])",
                                  false});
    const auto status = [&](const char* listener, const char* user, const char* password) {
        net::HttpRequest request = net::post(
            "text/xml",
            "<emerep><eme_event "
            "eme_trigger='EME_ORG'><eme_pos><msid>12025550123</msid></eme_pos></eme_event></emerep>");
        if (*user != 0) {
            request.authorise(user, password);
        }
        return net::fetch(gateway.address(listener), request).status;
    };
    EXPECT_EQ(status("mlp", "", ""), 401);
    EXPECT_EQ(status("mlp", "gmlc", "p"), 401);
    EXPECT_EQ(status("mlp", "psap", "p"), 403);
    EXPECT_EQ(status("intake", "", ""), 401);
    EXPECT_TRUE(contains(query(gateway, {"--id", "psap", "--password", "p", "--msisdn", "2025550123"}).out,
                         "UNKNOWN SUBSCRIBER"));
    EXPECT_EQ(status("mlp", "gmlc", "g"), 200);
    EXPECT_EQ(status("intake", "core", "c"), 200);
}

TEST(Mlp, ReportsArePushedInOrderDespiteFailuresAndAStalledClient) {
    REQUIRE_CORPUS();
    Psap stalled({0});
    Psap flaky({503, 500});
    Psap old;
    RunningGateway gateway({fmt::format(R"([mlp]
        client = [{{id = "stalled", password = "x", push = {{url = "{}", timeout = "1h"}}}},
                  {{id = "flaky", password = "x", method_extension = true, push = {{url = "{}", id = "us", password = "pw"}}}},
                  {{id = "old", password = "x", profile = "etsi", push.url = "{}"}},
                  {{id = "lab", password = "lab", may_report = true}}])",
                                        stalled.url(), flaky.url(), old.url())});
    const json::Value call = gateway.open_call(call_json);
    const lab::MlpServer server{gateway.address("mlp"), {"lab", "lab"}};
    EXPECT_TRUE(lab::report_mlp(
                    server, mlp::Trigger::handover, {.esrk = "2025110100"},
                    location_from(
                        R"({"time": "2099-01-01T00:00:00Z", "geodetic": {"lat": 1, "lon": 2, "radius": 9}})"))
                    .succeeded());
    gateway.release(call);

    const std::vector<std::string> reports = flaky.received(5);
    ASSERT_EQ(triggers_in(reports), "EME_ORG EME_ORG EME_ORG EME_HO EME_REL");
    EXPECT_EQ(xpath(reports[2], "concat(//id, ' ', //pwd, ' ', //msid, ' ', //haligate_method)"),
              "us pw 12025550123 NEAD-DL1");
    EXPECT_EQ(text_of(reports[3], "radius"), "9");
    EXPECT_TRUE(is_valid_by_dtd(reports[3], dtd_35));
    gateway.process().await_output("emerep.flaky");

    const std::vector<std::string> older = old.received(2);
    ASSERT_EQ(triggers_in(older), "EME_ORG EME_REL");
    EXPECT_EQ(xpath(older[0], "concat(//X, ' ', /*/emerep/caller_location/Address_line2)"),
              "N41.500 12 Alder & <Oak>");
    EXPECT_TRUE(is_valid_by_dtd(older[1], dtd_30));
    EXPECT_EQ(triggers_in(stalled.received(1)), "EME_ORG");
}

TEST(Mlp, AQueueIsBoundedAndARefusedReportHoldsUpNoOther) {
    Psap stalled({0});
    Psap fussy({400});
    RunningGateway gateway({fmt::format(R"([mlp]
        client = [{{id = "stalled", password = "x", push = {{url = "{}", timeout = "1h", max_queue = 1}}}},
                  {{id = "fussy", password = "x", push.url = "{}"}}])",
                                        stalled.url(), fussy.url())});
    gateway.release(gateway.open_call(call_json));
    EXPECT_EQ(triggers_in(fussy.received(2)), "EME_ORG EME_REL");
    gateway.process().await_output("new ones are dropped");
}

TEST(Mlp, AnAsynchronousAnswerGoesOnlyToAnAllowedHost) {
    REQUIRE_CORPUS();
    Psap psap;
    const RunningGateway gateway({R"([mlp]
        client = [{id = "lab", password = "lab", push.hosts = "127.0.0.0/8"}, {id = "strict", password = "x"}])"});
    const json::Value call = gateway.open_call(R"({"msisdn": "2025550123"})");
    const std::vector<std::string> options{"--msisdn", "2025550123", "--resp-timer", "30s",
                                           "--raw",    "--push-url", psap.url()};
    const std::string receipt = query(gateway, options).out;
    EXPECT_TRUE(is_valid_by_dtd(receipt, dtd_35));
    gateway.add_location(call, R"({"geodetic": {"lat": 1, "lon": 2, "radius": 9}})");
    const std::string answer = psap.received(1).at(0);
    EXPECT_TRUE(is_valid_by_dtd(answer, dtd_35));
    EXPECT_EQ(xpath(answer, "concat(//eme_lirep/req_id, ' ', //radius)"), text_of(receipt, "req_id") + " 9");

    EXPECT_TRUE(contains(query(gateway, {"--msisdn", "2025550123", "--id", "strict", "--password", "x",
                                         "--push-url", psap.url()})
                             .out,
                         "112"));
    EXPECT_EQ(text_of(query(gateway, {"--msisdn", "2025550123", "--async", "--raw"}).out, "radius"), "9");
    EXPECT_EQ(psap.received(1).size(), 1);
}

TEST(Mlp, ImportedLinesAnswerEtsiClientsOfARunningGateway) {
    REQUIRE_CORPUS();
    Psap psap;
    const RunningGateway gateway({fmt::format(R"([mlp]
        client = [{{id = "lab", password = "lab"}}, {{id = "etsi", password = "lab", profile = "etsi", push.url = "{}"}}])",
                                              psap.url())});
    const auto ask = [&](const char* number) {
        return query(gateway, {"--etsi", "--raw", "--msisdn", number}).out;
    };
    const auto import = [&](std::string_view file) {
        return haligate({"import", "lines", "-", "--data", gateway.data_folder()}, file);
    };
    EXPECT_EQ(xpath(ask("442079460123"), "//@resid"), "4");

    const Outcome first = import(
        "\xEF\xBB\xBF"
        "CLI;Customer Name;Address_line1;Address_line2;Address_line3;Postcode\r\n"
        "+44 20 7946 0123;Brûlé & <Co>;\"Flat 1; rear\";;Alder Hill;ZZ4 7JJ\r\n"
        "4.42079E+11;Excel;Somewhere;;;\r\n"
        "442079460123;Other;Elsewhere;;;\r\n"
        "442079460124;Nowhere;;;;\r\n");
    EXPECT_EQ(first.status, 1);
    EXPECT_EQ(first.out, "lines: 1 imported, 3 refused\n");
    EXPECT_TRUE(contains(first.err, "row 3, column CLI"));
    const std::string flat = ask("00442079460123");
    EXPECT_EQ(xpath(flat,
                    "concat(//customer_name, '|', //Address_line1, '|', //Address_line3, '|', //postcode, "
                    "'|', count(//X))"),
              "Brûlé & <Co>|Flat 1; rear|Alder Hill|ZZ4 7JJ|0");
    EXPECT_TRUE(
        is_valid_by_dtd(flat.substr(0, flat.find("<caller_location>")) + "</eme_lia></svc_result>", dtd_30));
    EXPECT_EQ(query(gateway, {"--msisdn", "442079460123"}).status, 1);

    EXPECT_EQ(import("Phone,Number,St_Name,Floor,A3,lat,lon,radius\n(202) 555-0123,12,Elm "
                     "Road,4,Elmford,41.5,-88.25,30\n")
                  .status,
              0);
    const std::string gist = "concat(//Address_line1, '|', //Address_line2, '|', //X, '|', //semiMajor)";
    EXPECT_EQ(xpath(ask("12025550123"), gist), "Floor 4|12 Elm Road|N41.500|30");
    const json::Value call = gateway.open_call(R"({"msisdn": "+12025550123"})");
    EXPECT_EQ(xpath(psap.received(1).at(0), gist), "Floor 4|12 Elm Road|N41.500|30");
    EXPECT_EQ(xpath(ask("12025550123"), gist), "Floor 4|12 Elm Road|N41.500|30");
    gateway.add_location(call, R"({"geodetic": {"lat": 1, "lon": 2, "radius": 9}})");
    EXPECT_EQ(xpath(ask("12025550123"), gist), "||N1.000|9");
}

TEST(Mlp, ConvertReadsAndWritesIt) {
    REQUIRE_CORPUS();
    const Outcome written = haligate({"convert", "--to", "mlp"}, call_json);
    EXPECT_TRUE(is_valid_by_dtd(written.out, dtd_35));
    EXPECT_TRUE(contains(written.err, "NEAD-DL1"));
    EXPECT_EQ(json::parse(haligate({"convert", "--to", "json"}, written.out).out)["pressure"].number(),
              101324);

    const Outcome etsi = haligate({"convert", "--to", "etsi"}, sample("quirks/slia_320_arc_mixed_ver.xml"));
    EXPECT_TRUE(is_valid_by_dtd(etsi.out, dtd_30));
    EXPECT_TRUE(contains(etsi.err, "encloses"));

    const Outcome error = haligate({"convert", "--to", "json"}, sample("synthetic/3.5/eme_lia_poserr.xml"));
    EXPECT_EQ(error.status, 1);
    EXPECT_TRUE(contains(error.err, "POSITION METHOD FAILURE"));
}

}  // namespace
}  // namespace haligate::kit
