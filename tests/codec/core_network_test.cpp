#include "codec/slg/avps.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/namf.hpp"
#include "kit/checks.hpp"
#include "kit/core_samples.hpp"
#include "kit/paths.hpp"

namespace haligate {
namespace {

using diameter::Avps;
using diameter::Message;
using lcs::Failure;
namespace avp = slg::avp;

const diameter::Origin mme{"mme1.example.test", "example.test"};
const diameter::Origin gmlc{"gmlc.example.test", "example.test"};

std::string octets(std::string_view hex) {
    return from_hex(hex).value();
}

void expect_the_samples_fix(const lcs::Estimate& estimate) {
    const Location& location = estimate.location;
    EXPECT_NEAR(std::get<Ellipse>(location.geodetic.value().shape).centre.lat, 38.8977, 2e-5);
    EXPECT_EQ(location.geodetic->altitude.value().metres, 45);
    EXPECT_EQ(location.pressure, Pressure{100'653});
    EXPECT_EQ(location.civic.get(CivicField::FLR), "5");
    EXPECT_EQ(location.sources.at(0), "A-GPS");
    EXPECT_EQ(estimate.cell.text(), "001010ABCD01");
}

TEST(Slg, TheSampleMessagesHaveTheirValues) {
    REQUIRE_CORPUS();
    Losses losses;
    const Message request = Message::parse(kit::core_sample("slg-lrr"));
    const lcs::Report report = slg::read_report(request, losses);
    EXPECT_EQ(report.event, lcs::Event::origination);
    EXPECT_EQ(report.caller, (Identities{"+12025550123", "001010123456789", "49015420323751"}));
    expect_the_samples_fix(report.estimate);
    expect_the_samples_fix(slg::read_answer(Message::parse(kit::core_sample("slg-pla")), losses).estimate);
    EXPECT_TRUE(losses.empty());
    EXPECT_EQ(request.octets(), kit::core_sample("slg-lrr"));
    EXPECT_EQ(answer_to(request, gmlc, diameter::result::success).octets(), kit::core_sample("slg-lra"));

    const Avps theirs = Message::parse(kit::core_sample("slg-plr")).avps;
    const Avps ours = slg::write_request({.imsi = "001010123456789"}, {}, gmlc, mme).avps;
    for (const diameter::Tag name :
         {diameter::tag::user_name, diameter::tag::destination_host, avp::location_type, avp::client_name,
          avp::client_type, avp::priority, avp::qos}) {
        EXPECT_EQ(to_hex(ours.text(name)), to_hex(theirs.text(name))) << name.code;
    }
}

/// An origination that holds these too.
lcs::Report report_with(const Avps& more, Losses& losses) {
    Message request = slg::write_report({.caller = {.imsi = "001010123456789"}}, mme, gmlc, losses);
    request.avps.all.insert(request.avps.all.end(), more.all.begin(), more.all.end());
    return slg::read_report(Message::parse(request.octets()), losses);
}

TEST(Slg, OneBadAvpCostsOnlyItself) {
    for (const diameter::Tag name : {avp::msisdn, avp::imei, avp::ecgi, avp::age, avp::velocity,
                                     avp::eutran_data, avp::civic_address, avp::barometric_pressure}) {
        Losses losses;
        const lcs::Report report = report_with(Avps()
                                                   .add(name, "\x7b")
                                                   .add({9999, 99}, "unknown")
                                                   .add(avp::location_estimate, octets("10375238c937ee14")),
                                               losses);
        EXPECT_TRUE(report.estimate.location.geodetic) << name.code;
        EXPECT_EQ(losses.all().size(), 1U) << name.code;
    }
}

TEST(Slg, AnImpossibleLengthKeepsWhatCameBefore) {
    const Avps avps = Avps::parse(Avps().add(avp::age, 3U).octets() + octets("000009fd80000004000028af"));
    EXPECT_EQ(avps.number(avp::age), 3U);
    EXPECT_TRUE(avps.is_cut_short);
}

TEST(Slg, AnAddressComesWrappedOrBareAndNeverBringsAPosition) {
    const std::string address =
        "<civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'><RD>Alder</RD>";
    for (const std::string& document :
         {address + "<method> NEAD-DL2 </method></civicAddress>" + '\0',
          "<geopriv>" + address + "</civicAddress><method>NEAD-DL2</method></geopriv>",
          "<presence><tuple><geopriv><location-info><Point><pos>1 2</pos></Point>" + address +
              "</civicAddress></location-info><method>NEAD-DL2</method></geopriv></tuple></presence>"}) {
        Losses losses;
        EXPECT_EQ(report_with(Avps().add(avp::civic_address, document), losses).estimate.location,
                  (Location{.civic = {{CivicField::RD, "Alder"}}, .method = "NEAD-DL2"}))
            << document;
    }
}

TEST(Slg, CellsAndNumbersAreUnpacked) {
    Losses losses;
    const auto cell = [&](diameter::Tag name, const char* hex) {
        return report_with(Avps().add(name, octets(hex)), losses).estimate.cell.text();
    };
    EXPECT_EQ(cell(avp::ecgi, "1300620123abcd"), "310260123ABCD");
    EXPECT_EQ(cell(avp::cell_global_identity, "32f45100ab00cd"), "2341500AB00CD");
    EXPECT_EQ(report_with(Avps().add(avp::msisdn, octets("1901327315")), losses).caller.msisdn, "9110233751");
    for (const char* hex : {"9191550521f3", "919191550521f3"}) {
        EXPECT_EQ(report_with(Avps().add(avp::msisdn, octets(hex)), losses).caller.msisdn, "+19195550123")
            << hex;
    }
}

TEST(CoreNetwork, APositionOfZerosIsNoFix) {
    Losses losses;
    const auto position = [&](const char* hex) {
        return report_with(Avps().add(avp::location_estimate, octets(hex)), losses)
            .estimate.location.geodetic;
    };
    EXPECT_FALSE(position("00000000000000"));
    EXPECT_FALSE(position("1000000000000000"));
    EXPECT_FALSE(position("9000000000000000000000000000"));
    EXPECT_TRUE(position("1000000000000014")) << "measured there";
    EXPECT_EQ(
        namf::read_answer({200, R"({"locationEstimate": {"point": {"lat": 0, "lon": 0}}})"}, losses).failure,
        Failure::positioning_failed);
}

TEST(Slg, AReportWithoutItsEventOrCallerIsRefusedWithTheRightCode) {
    const auto code = [](const Avps& avps) -> std::uint32_t {
        try {
            Losses losses;
            slg::read_report({.avps = avps}, losses);
            return 0;
        } catch (const slg::BadReport& error) {
            return error.result.code;
        }
    };
    EXPECT_EQ(code(Avps().add(avp::imei, "49015420323751")), 5005U);
    EXPECT_EQ(code(Avps().add(avp::location_event, 0U)), 5005U);
    EXPECT_EQ(code(Avps().add(avp::location_event, 0U).add(avp::imei, "x")), 5004U);
    EXPECT_EQ(code(Avps().add(avp::location_event, 7U)), 5004U);
    EXPECT_EQ(code(Avps().add(avp::location_event, "x")), 5014U);
}

TEST(Slg, EachResultHasItsFailure) {
    for (const auto& [code, vendor, failure] :
         std::initializer_list<std::tuple<std::uint32_t, std::uint32_t, Failure>>{
             {5001, 10415, Failure::unknown_subscriber},
             {5001, 0, Failure::system},
             {4221, 10415, Failure::absent_subscriber},
             {4223, 10415, Failure::absent_subscriber},
             {4223, 0, Failure::absent_subscriber},
             {4224, 10415, Failure::refused},
             {5490, 10415, Failure::refused},
             {4225, 10415, Failure::positioning_failed},
             {2001, 0, Failure::positioning_failed},
             {3004, 0, Failure::congestion},
             {3002, 0, Failure::system}}) {
        Losses losses;
        EXPECT_EQ(slg::read_answer(answer_to({}, mme, {code, vendor}), losses).failure, failure) << code;
    }
    Message deferred = answer_to({}, mme, diameter::result::success);
    deferred.avps.add(avp::location_estimate, octets("10375238c937ee14")).add(avp::pla_flags, 1U);
    Losses losses;
    EXPECT_FALSE(slg::read_answer(deferred, losses).estimate.location.geodetic);
}

TEST(Namf, ANotificationIsReadWhole) {
    Losses losses;
    const lcs::Report report = namf::read_notification(json::parse(R"({
        "locationEvent": "EMERGENCY_CALL_HANDOVER", "targetMmeName": "mme2.example.test", "targetMmeRealm": "example.test",
        "supi": "imsi-001010123456789", "gpsi": "msisdn-12025550123", "pei": "imeisv-4901542032375101",
        "locationEstimate": {"shape": "POINT_UNCERTAINTY_CIRCLE", "point": {"lat": 41.5, "lon": -88.25}, "uncertainty": 12},
        "altitude": 231, "barometricPressure": 99000, "velocityEstimate": {"hSpeed": 36, "bearing": 90},
        "civicAddress": {"RD": "Alder", "HNO": "12", "method": "NEAD-DL1", "providedBy": "x"},
        "ageOfLocationEstimate": 2, "ncgi": {"plmnId": {"mcc": "001", "mnc": "01"}, "nrCellId": "00000abcd"},
        "positioningDataList": [{"method": "MULTI-RTT", "usage": "SUCCESS_RESULTS_USED_TO_GENERATE_LOCATION"},
                                {"method": "WLAN", "usage": "UNSUCCESS"}, {"method": "FUTURE"}],
        "gnssPositioningDataList": [{"mode": "UE_BASED", "gnss": "GALILEO", "usage": "SUCCESS_RESULTS_USED_TO_GENERATE_LOCATION"}]})"),
                                                       losses);
    EXPECT_TRUE(losses.empty());
    EXPECT_EQ(report.event, lcs::Event::handover);
    EXPECT_EQ(report.target.name, "mme2.example.test");
    EXPECT_EQ(report.caller, (Identities{"+12025550123", "001010123456789", "4901542032375101"}));
    EXPECT_EQ(report.estimate.age, std::chrono::minutes(2));
    EXPECT_EQ(report.estimate.cell.text(), "0010100000ABCD");
    EXPECT_EQ(report.estimate.location,
              (Location{.civic = {{CivicField::RD, "Alder"}, {CivicField::HNO, "12"}},
                        .method = "NEAD-DL1",
                        .geodetic = Geodetic{Circle{{41.5, -88.25}, 12}, Altitude{231}},
                        .sources = {"A-GNSS", "Multi-RTT"},
                        .pressure = Pressure{99'000},
                        .motion = {10, 90}}));
}

TEST(Namf, EveryShapeGoesBothWays) {
    const LatLon centre{41.5, -88.25};
    for (const Geodetic& position :
         std::initializer_list<Geodetic>{{Point{centre}},
                                         {Point{centre}, Altitude{-3}},
                                         {Circle{centre, 12}},
                                         {Ellipse{centre, 30, 10, 45}, Altitude{231}, 68},
                                         {Ellipse{centre, 30, 10, 45}, Altitude{231, 3}, 90},
                                         {ArcBand{centre, 500, 900, 30, 60}, {}, 90},
                                         {Polygon{{centre, {41.5, -88.2}, {41.4, -88.2}}}}}) {
        Losses losses;
        const namf::Response response = namf::write_answer({{{.geodetic = position}}});
        EXPECT_EQ(namf::read_answer(response, losses).estimate.location.geodetic, position) << response.body;
    }
}

TEST(Namf, OneBadMemberCostsOnlyItself) {
    for (const char* member : {"gpsi", "pei", "locationEstimate", "barometricPressure", "ecgi",
                               "timestampOfLocationEstimate", "ageOfLocationEstimate"}) {
        json::Value body = json::parse(
            R"({"locationEvent": "EMERGENCY_CALL_ORIGINATION", "supi": "imsi-001010123456789", "civicAddress": {"RD": "Alder"}})");
        Losses losses;
        EXPECT_TRUE(namf::read_notification(body.set(member, "wrong"), losses).estimate.location.has_place());
        EXPECT_EQ(losses.all().size(), 1U) << member;
    }
}

TEST(Namf, EachProblemHasItsFailure) {
    for (const auto& [response, failure] : std::initializer_list<std::pair<namf::Response, Failure>>{
             {{403, R"({"cause": "USER_UNKNOWN"})"}, Failure::unknown_subscriber},
             {{403, R"({"cause": "UNSPECIFIED"})"}, Failure::refused},
             {{504, R"({"cause": "UNREACHABLE_USER"})"}, Failure::absent_subscriber},
             {{500, R"({"cause": "POSITIONING_FAILED"})"}, Failure::positioning_failed},
             {{204}, Failure::positioning_failed},
             {{429}, Failure::congestion},
             {{504, "<html>"}, Failure::system},
             {{200, "<html>"}, Failure::system}}) {
        Losses losses;
        EXPECT_EQ(namf::read_answer(response, losses).failure, failure) << response.status << response.body;
    }
    EXPECT_EQ(namf::request_path({.imei = "49015420323751"}),
              "/namf-loc/v1/imei-490154203237510/provide-pos-info");
}

}  // namespace
}  // namespace haligate
