#include "kit/checks.hpp"
#include "kit/e2_bytes.hpp"
#include "kit/running_gateway.hpp"
#include "lab/clients/e2_client.hpp"

namespace haligate::kit {
namespace {

// Wireshark knows ANSI TCAP but not E2, so this vouches for the envelope and for no parameter's tag.
TEST(Tshark, ReadsTheTcapOfEachKindOfE2Package) {
    const RunningGateway gateway;
    // Long enough to need lengths of the long form.
    gateway.open_call(R"({"esrk": "2025110100", "msisdn": "2025550123", "location": {"method": "NEAD-DL2",
        "civic": {"HNO": "12", "RD": "Alder", "A3": "Elmford", "LMK": "Elmford Agricultural Exhibition Hall"},
        "geodetic": {"lat": 41.5, "lon": -88.25, "radius": 25, "altitude": 200, "altitude_uncertainty": 3}}})");
    lab::E2Client ali({.endpoint = net::Endpoint::parse(gateway.address("e2")), .timeout = patience});
    std::string dump;
    const auto record = [&](const std::string& package) { dump += "0000 " + to_hex(package, " ") + "\n"; };
    for (const e2::Request& request : {e2::Request{"LAB", e2::RequestType::initial, "2025110100"},
                                       {"LAB", e2::RequestType::test},
                                       {"LAB", e2::RequestType::updated, "", "2025550199"}}) {
        const lab::E2Exchange exchange = ali.ask(request);
        record(exchange.sent);
        record(exchange.received);
    }
    for (const std::string& faulty : {e2_request(e2_lab_initial), std::string("e706 c70400000008")}) {
        ali.send_bytes(octets(faulty));
        record(ali.receive().received);
    }

    const TemporaryFolder folder;
    const std::string capture = folder.path() + "/e2.pcap";
    ASSERT_EQ(run({"text2pcap", "-q", "-l", "147", folder.write("e2.txt", dump), capture}).status, 0);
    std::vector<std::string> tshark{
        "tshark", "-n",
        "-r",     capture,
        "-T",     "fields",
        "-E",     "separator=,",
        "-o",     R"uat(uat:user_dlts:"User 0 (DLT=147)","ansi_tcap","0","","0","")uat"};
    for (const std::string field :
         {"identifier", "ComponentPDU", "private", "ec_private", "rejectProblem", "abortCause"}) {
        tshark.insert(tshark.end(), {"-e", "ansi_tcap." + field});
    }
    EXPECT_EQ(run(tshark).out,
              "00000001,9,257,,,\n00000001,10,257,,,\n"
              "00000002,9,257,,,\n00000002,10,257,,,\n"
              "00000003,9,257,,,\n00000003,11,257,4,,\n"
              "00000007,12,,,515,\n00000008,,,,,1\n");
}

}  // namespace
}  // namespace haligate::kit
