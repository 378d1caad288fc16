#include <map>

#include "haligate/codec/e2_location.hpp"
#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/e2_bytes.hpp"
#include "kit/paths.hpp"
#include "kit/raw_socket.hpp"
#include "kit/running_gateway.hpp"
#include "lab/clients/e2_client.hpp"

namespace haligate::kit {
namespace {

using e2::RequestType;

constexpr std::string_view call_json = R"({"msisdn": "+1 202 555 0123", "esrk": "2025110100", "location": {
    "time": "2026-01-15T10:20:30Z", "method": "NEAD-DL1", "pressure": 101324,
    "civic": {"A1": "IL", "A3": "Elmford", "RD": "Alder & Oak", "HNO": "12", "FLR": "4"},
    "geodetic": {"lat": 41.5, "lon": -88.25, "radius": 25, "confidence": 90}}})";
const std::string description =
    "<HNO>12</HNO><STN>Alder &amp; Oak</STN><MCN>Elmford</MCN><LOC>FLR 4 UBP 101324</LOC>";

const std::string request = octets(e2_request(e2_lab_initial + e2_esrk));

e2::Response response_in(const e2::Message& message) {
    return std::get<e2::Response>(message.body);
}

lab::E2Target target_of(const RunningGateway& gateway) {
    return {.endpoint = net::Endpoint::parse(gateway.address("e2")), .timeout = patience};
}

TEST(E2, EveryMappingCaseHoldsOverASocket) {
    REQUIRE_CORPUS();
    const RunningGateway gateway;
    lab::E2Client ali(target_of(gateway));
    const json::Value cases = json::parse(read_corpus("cases/e2-mapping.json"))["cases"];
    ASSERT_FALSE(cases.items().empty());
    for (const json::Value& example : cases.items()) {
        SCOPED_TRACE(example["name"].text());
        gateway.open_call(
            json::write(json::Object{{"esrk", "2025110100"}, {"location", example["location"]}}));
        const e2::Response response =
            response_in(ali.ask({"LAB", RequestType::initial, "2025110100"}).answer);

        std::map<std::string, std::string> sent;
        for (const auto& [name, value] : e2::read_description(response.location_description)) {
            EXPECT_TRUE(sent.emplace(name, value).second);
        }
        std::map<std::string, std::string> expected;
        for (const auto& [name, value] : example["description"].members()) {
            expected[name] = value.text();
        }
        EXPECT_EQ(sent, expected);
        EXPECT_EQ(response.information.value().source, example["position_source"].number().value_or(0));
    }
}

TEST(E2, SplitAndJoinedRequestsAreAnsweredEvenAfterAHalfClose) {
    const RunningGateway gateway;
    gateway.open_call(call_json);
    RawSocket ali(gateway.address("e2"));
    ali.send(request + request.substr(0, 1));
    const std::string answer = ali.receive_until(description);
    EXPECT_EQ(response_in(read_e2(answer)).callback, "2025550123");
    ali.send(request.substr(1) + request);
    EXPECT_EQ(ali.receive(2 * answer.size()), answer + answer);

    gateway.open_call(R"({"esrk": "2025110100"})");
    ali.send(request);
    ali.finish_sending();
    EXPECT_EQ(response_in(read_e2(ali.receive_all())), e2::Response{e2::Result::not_available});
}

TEST(E2, AWaitingRequestIsOvertakenAndThenAnsweredByALateFix) {
    const RunningGateway gateway({.config = "e2.update_wait = \"5m\""});
    const json::Value call = gateway.open_call(R"({"msisdn": "2025550123"})");
    lab::E2Client ali(target_of(gateway));
    const std::uint32_t waiting = ali.send({"LAB", RequestType::updated, "", "2025550123", "2025550150"});
    const std::uint32_t heartbeat = ali.send({"LAB", RequestType::test});
    EXPECT_EQ(ali.receive().answer.transaction_id, heartbeat);

    gateway.add_location(call, R"({"geodetic": {"lat": 1, "lon": 2, "radius": 30}})");
    const lab::E2Exchange exchange = ali.receive(waiting);
    EXPECT_EQ(response_in(exchange.answer).result, e2::Result::updated);
    EXPECT_EQ(read_e2(exchange.sent).transaction_id, waiting);
}

TEST(E2, ALinkThatIsSilentOrNotE2IsClosed) {
    const RunningGateway gateway({.config = "e2.idle_timeout = \"300ms\""});
    for (const std::string& bytes : {request.substr(0, 9), std::string("GET / HTTP/1.1\r\n\r\n")}) {
        RawSocket ali(gateway.address("e2"));
        ali.send(bytes);
        EXPECT_EQ(ali.receive_all(), "");
    }
}

TEST(E2, QueryPrintsTheAnswerAndExitsWithOneIfItIsNo) {
    const RunningGateway gateway;
    const json::Value call = gateway.open_call(call_json);
    const auto query = [&](std::vector<std::string> arguments) {
        arguments.insert(arguments.begin(), {"query", "e2", gateway.address("e2")});
        return haligate(arguments);
    };
    const Outcome found = query({"--msisdn", "tel:+1-202-555-0123"});
    EXPECT_EQ(found.status, 0);
    const json::Value answer = json::parse(found.out);
    EXPECT_EQ(answer["position_source"].number(), 56);
    EXPECT_EQ(answer["location_description"].text(), description);
    EXPECT_EQ(answer["location"]["pressure"].number(), 101324);

    EXPECT_EQ(query({"--type", "heartbeat", "--raw"}).out, "e412c70400000001e80aea08cf0101300380010a\n");
    EXPECT_TRUE(contains(query({"--esrk", "2025110100", "--id", "OTHER"}).out, "UnauthorizedRequest"));
    EXPECT_TRUE(contains(query({}).err, "name the call"));
    gateway.release(call);
    const Outcome gone = query({"--esrk", "2025110100"});
    EXPECT_EQ(gone.status, 1);
    EXPECT_TRUE(contains(gone.out, "UnrecognizedKey"));
}

TEST(E2, OverTlsTheCertificateMustBeTheEsmes) {
    const Certificates pki;
    const RunningGateway gateway({.config = "[e2]\ntls = " + Certificates::toml(pki.server) + R"(
        client = [{ id = "ALI1", certificate = "psap.example.test" }, { id = "ALI2", certificate = "other.test" }])"});
    gateway.open_call(call_json);
    const auto query = [&](const std::string& id, const net::TlsSettings& ours) {
        return haligate({"query", "e2", gateway.address("e2"), "--esrk", "2025110100", "--id", id, "--ca",
                         ours.ca, "--cert", ours.certificate, "--key", ours.key});
    };
    EXPECT_TRUE(contains(query("ALI1", pki.client).out, description));
    EXPECT_TRUE(contains(query("ALI2", pki.client).out, "UnauthorizedRequest"));
    const Outcome stranger = query("ALI1", pki.stranger);
    EXPECT_EQ(stranger.status, 1);
    EXPECT_EQ(stranger.out, "");
}

TEST(E2, ACorrectedWireTableNeedsNoRebuild) {
    const TemporaryFolder folder;
    std::string table = read_file(source_path("mappings/e2-wire.toml"));
    folder.write("e2-wire.toml", table.replace(table.find("specifier = 1"), 13, "specifier = 2"));
    const RunningGateway gateway({.config = "mappings = \"" + folder.path() + "\""});
    const std::string address = gateway.address("e2");
    EXPECT_TRUE(contains(haligate({"query", "e2", address, "--type", "heartbeat"}).out, "unknown operation"));
    EXPECT_EQ(haligate({"query", "e2", address, "--type", "heartbeat", "--mappings", folder.path()}).status,
              0);
}

TEST(E2, ConvertWritesAnEsposreqAndReadsItInHexOrBinary) {
    const Outcome text = haligate({"convert", "--to", "e2-text"}, call_json);
    EXPECT_TRUE(contains(text.out, "Position Source: 56 (WDL1)\n"));
    EXPECT_TRUE(contains(text.out, "Location Description: " + description + "\n"));
    EXPECT_TRUE(contains(text.err, "dropped A1"));

    const std::string hex = haligate({"convert", "--to", "e2"}, call_json).out;
    EXPECT_EQ(haligate({"convert", "--to", "e2"}, hex).out, hex);
    const json::Value read = json::parse(haligate({"convert", "--to", "json"}, request + octets(hex)).out);
    EXPECT_EQ(read["civic"]["RD"].text(), "Alder & Oak");
    EXPECT_EQ(read["method"].text(), "NEAD-DL1");
    EXPECT_NEAR(read["geodetic"]["lon"].number().value(), -88.25, 3e-5);
    EXPECT_TRUE(contains(haligate({"convert", "--to", "json"}, hex.substr(0, 40)).err, "cut short"));
}

TEST(E2, DecodeExplainsAnArgumentAFileOrStandardInput) {
    const std::string hex = haligate({"convert", "--to", "e2"}, call_json).out;
    const Outcome explained = haligate({"decode"}, hex);
    EXPECT_EQ(explained.status, 0);
    for (const char* line :
         {"Position Result: 1 (initial)", "Time: 2026-01-15T10:20:30Z", "Latitude: 41.49999",
          "Uncertainty: 28 m", "Position Source: 56 (WDL1)", "Callback number: 2025550123"}) {
        EXPECT_TRUE(contains(explained.out, line));
    }
    const TemporaryFolder folder;
    EXPECT_EQ(haligate({"decode", hex.substr(0, 2), hex.substr(2)}).out, explained.out);
    EXPECT_EQ(haligate({"decode", folder.write("answer.bin", octets(hex))}).out, explained.out);

    const Outcome cut = haligate({"decode", to_hex(request.substr(0, request.size() - 2))});
    EXPECT_EQ(cut.status, 1);
    EXPECT_TRUE(contains(cut.out, "ESME id: LAB"));
    EXPECT_TRUE(contains(cut.err, "claims 38 octets, but only 36 follow"));
    EXPECT_TRUE(contains(haligate({"decode", "e2z"}).err, "neither a file nor"));
}

}  // namespace
}  // namespace haligate::kit
