#include "haligate/codec/lg.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"
#include "haligate/codec/ber.hpp"
#include "haligate/codec/json.hpp"
#include "kit/checks.hpp"
#include "kit/core_samples.hpp"
#include "kit/paths.hpp"
#include "kit/process.hpp"

namespace haligate::lg {
namespace {

using Kind = Message::Kind;
using kit::contains;

std::string octets(std::string_view hex) {
    return from_hex(hex).value();
}

/// A SubscriberLocationReport with these members, in a Begin whose dialogue names the context.
std::string report_of(std::string_view members) {
    const std::string dialogue = octets("6b1e281c060700118605010101a011600f80020780a109060704000001002603");
    const std::string invoke = ber::write(0xA1, octets("020107020156") + ber::write(0x30, octets(members)));
    return ber::write(0x62, octets("480107") + dialogue + ber::write(0x6C, invoke));
}

/// These fields of a TCAP message, between semicolons.
std::string dissect(std::string_view message, const std::vector<std::string>& fields) {
    const TemporaryFolder folder;
    const std::string capture = folder.path() + "/lg.pcap";
    kit::run({"text2pcap", "-P", "tcap", folder.write("lg.txt", "000000 " + to_hex(message, " ") + "\n"),
              capture});
    std::vector<std::string> command{"tshark", "-n", "-r", capture, "-T", "fields", "-E", "separator=;"};
    for (const std::string& field : fields) {
        command.insert(command.end(), {"-e", field});
    }
    return std::string(trim(kit::run(command).out));
}

void expect_the_samples_fix(const Location& location) {
    const Ellipse ellipse = std::get<Ellipse>(location.geodetic.value().shape);
    EXPECT_NEAR(ellipse.centre.lat, 38.8977, 3e-5);
    EXPECT_NEAR(ellipse.centre.lon, -77.0365, 3e-5);
    EXPECT_EQ(location.geodetic->altitude.value().metres, 45);
    EXPECT_EQ(location.geodetic->confidence, 90);
    EXPECT_EQ(location.sources, std::vector<std::string>{"WLAN"});
    EXPECT_EQ(location.pressure, Pressure{100'653});
    EXPECT_EQ(location.civic.get(CivicField::HNO), "100");
    EXPECT_EQ(location.civic.get(CivicField::FLR), "5");
}

TEST(Lg, TheSampleMessagesHaveTheirValues) {
    REQUIRE_CORPUS();
    Losses losses;
    const Message report = read(kit::core_sample("tcap-begin-slr"), losses);
    EXPECT_EQ(report.kind, Kind::report);
    EXPECT_EQ(report.event, lcs::Event::origination);
    EXPECT_EQ(report.caller, (Identities{"+12025550123", "001010123456789"}));
    EXPECT_EQ(report.sender, "+12025550100");
    EXPECT_TRUE(report.wants_routing);
    expect_the_samples_fix(report.estimate.location);

    const Message acknowledgement = read(kit::core_sample("tcap-end-slr"), losses);
    EXPECT_EQ(acknowledgement.kind, Kind::acknowledgement);
    EXPECT_EQ(acknowledgement.caller, Identities{.esrk = "2025550199"});

    const Message request = read(kit::core_sample("tcap-begin-psl"), losses);
    EXPECT_EQ(request.kind, Kind::request);
    EXPECT_EQ(request.caller, Identities{.imsi = "001010123456789"});
    EXPECT_EQ(request.sender, "+12025550101");
    EXPECT_NEAR(request.horizontal_accuracy.value(), 51.2, 0.05);
    EXPECT_NEAR(request.vertical_accuracy.value(), 3.46, 0.005);

    const Message answer = read(kit::core_sample("tcap-end-psl"), losses);
    EXPECT_EQ(answer.kind, Kind::answer);
    expect_the_samples_fix(answer.estimate.location);
    EXPECT_TRUE(losses.empty());
}

TEST(Lg, TsharkFindsTheSameInTheSampleCapture) {
    REQUIRE_CORPUS();
    const std::string found =
        kit::run({"tshark", "-n", "-r", kit::corpus_path("protocols/core-network/map-lg-synthetic.pcap"),
                  "-Y", "gsm_map", "-T", "fields", "-E", "occurrence=l", "-e", "e164.msisdn", "-e",
                  "gsm_map.lcs.utranBaroPressureMeas"})
            .out;
    Losses losses;
    const Message report = read(kit::core_sample("tcap-begin-slr"), losses);
    const Message answer = read(kit::core_sample("tcap-end-psl"), losses);
    const std::vector<std::string> ours{report.caller.msisdn.substr(1),
                                        std::to_string(report.estimate.location.pressure->pascals),
                                        "1" + read(kit::core_sample("tcap-end-slr"), losses).caller.esrk,
                                        read(kit::core_sample("tcap-begin-psl"), losses).sender.substr(1),
                                        std::to_string(answer.estimate.location.pressure->pascals)};
    EXPECT_TRUE(std::ranges::equal(ours, split(found))) << found;
}

TEST(Lg, FieldsThatTheSamplesLackAgreeWithTshark) {
    const std::string handover = report_of(
        "0a0105"
        "3003800100"
        "30090407912120550501f0"
        "8006a10252551032"
        "82089410450223731508"
        "8306a10252111000"
        "8406a10252111099"
        "850100"
        "860103"
        "8809800ffff20ffff2800c"
        "8c02002b"
        "ad09800732f45100ab00cd"
        "9404005a0024");
    EXPECT_EQ(
        dissect(handover,
                {"gsm_map.lcs.lcs_Event", "gsm_map.lcs.na_ESRD", "gsm_map.lcs.na_ESRK",
                 "gsm_map.lcs.ageOfLocationEstimate", "gsm_map.lcs.add_LocationEstimate",
                 "gsm_map.lcs.utranPositioningData", "gsm_map.cellGlobalIdOrServiceAreaIdFixedLength",
                 "gsm_map.lcs.velocityEstimate", "gsm_map.lcs.imei"}),
        "5;a10252111000;a10252111099;3;800ffff20ffff2800c;002b;32f45100ab00cd;005a0024;9410450223731508");
    Losses losses;
    const Message message = read(handover, losses);
    EXPECT_EQ(message.event, lcs::Event::handover);
    EXPECT_EQ(message.caller, (Identities{"2025550123", "", "4901542032375180", "2025110199", "2025110100"}));
    EXPECT_EQ(message.estimate.age, std::chrono::minutes(3));
    EXPECT_EQ(message.estimate.location.geodetic.value().altitude.value().metres, -12);
    EXPECT_EQ(message.estimate.location.sources, std::vector<std::string>{"A-GPS"});
    EXPECT_EQ(message.estimate.location.motion, (Motion{10, 90}));
    EXPECT_EQ(message.estimate.cell.text(), "2341500AB00CD");
    EXPECT_TRUE(losses.empty());
}

TEST(Lg, OneBadFieldCostsOnlyItself) {
    Losses losses;
    const Message message = read(report_of("0a0100"
                                           "800291ab"
                                           "85029037"
                                           "86050000000001"
                                           "9f3001ff"
                                           "9c0301892d"
                                           "9d7f3c"),
                                 losses);
    EXPECT_EQ(message.estimate.location, Location{.pressure = Pressure{100'653}});
    for (const char* cause : {"msisdn", "position", "ageOfLocationEstimate", "claims 127 octets"}) {
        EXPECT_TRUE(kit::mentions(losses, cause));
    }
}

TEST(Lg, IndefiniteLengthsErrorsAndOtherOperations) {
    Losses losses;
    const std::string indefinite = octets(
        "6480490107"
        "6c80a280020101"
        "3080020153"
        "30808f0301892d"
        "00000000000000000000");
    EXPECT_TRUE(looks_like_lg(indefinite));
    EXPECT_EQ(read(indefinite, losses).estimate.location.pressure, Pressure{100'653});
    EXPECT_EQ(read(octets("640d4901076c08a30602010102011b"), losses).failure,
              lcs::Failure::absent_subscriber);
    EXPECT_TRUE(losses.empty());
    EXPECT_TRUE(contains(kit::error_of([&] { read(octets("620f4801076c0aa1080201010201023000"), losses); }),
                         "operation 2 is not one of Lg's"));
    for (std::size_t size = 1; size < indefinite.size(); ++size) {
        EXPECT_FALSE(explain(indefinite.substr(0, size)).faults().empty()) << size;
    }
}

TEST(Lg, TheProgramDecodesAndConvertsTheSamples) {
    REQUIRE_CORPUS();
    for (const auto& [name, line] : {std::pair{"tcap-begin-slr", "utranBaroPressureMeas: 100653"},
                                     {"tcap-end-slr", "na-ESRK: 12025550199"},
                                     {"tcap-begin-psl", "horizontal-accuracy: 51.2 m"},
                                     {"tcap-end-psl", "opCode: 83 (provideSubscriberLocation)"}}) {
        const kit::Outcome outcome = kit::haligate({"decode", to_hex(kit::core_sample(name))});
        EXPECT_EQ(outcome.status, 0) << outcome.err;
        EXPECT_TRUE(contains(outcome.out, line));
    }
    EXPECT_TRUE(contains(
        kit::haligate({"convert", "--to", "e2-text"}, to_hex(kit::core_sample("tcap-begin-slr"))).out,
        "FLR 5 UBP 100653"));
    EXPECT_EQ(
        json::parse(
            kit::haligate({"convert", "--to", "json"}, kit::core_sample("tcap-end-psl")).out)["civic"]["RD"]
            .text(),
        "Example");
    EXPECT_TRUE(
        contains(kit::haligate({"convert", "--to", "json"}, to_hex(kit::core_sample("tcap-begin-psl"))).err,
                 "holds no location"));
}

}  // namespace
}  // namespace haligate::lg
