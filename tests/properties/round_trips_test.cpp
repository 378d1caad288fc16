#include <gtest/gtest.h>

#include "haligate/codec/gad.hpp"
#include "haligate/codec/lost.hpp"
#include "haligate/codec/namf.hpp"
#include "haligate/codec/nq.hpp"
#include "haligate/codec/slg.hpp"
#include "haligate/codec/smpp.hpp"
#include "kit/invariants.hpp"
#include "network/aml/form_body.hpp"
#include "properties/generators.hpp"
#include "tabular/csv_writer.hpp"
#include "tabular/reader.hpp"

// A location's own round trips, in JSON, E2, MLP and PIDF-LO, are in conversions_test.cpp.
namespace haligate::properties {
namespace {

using kit::require;
using std::chrono::seconds;

constexpr int cases = 300;

int any_int(int low, int high) {
    return static_cast<int>(any_integer(low, high));
}

std::uint32_t any_word() {
    return static_cast<std::uint32_t>(any_integer(0, 0xFFFF'FFFF));
}

e2::Body any_e2_body() {
    if (one_in(2)) {
        return e2::Request{"ALI" + any_digits(any_int(0, 12)), any_up_to(e2::RequestType::test),
                           any_digits(10), any_digits(any_int(7, 15)), any_digits(10)};
    }
    const e2::Position position{e2::Position::Shape::circle_with_altitude,
                                any_int(1 - (1 << 23), (1 << 23) - 1),
                                any_int(-(1 << 23), (1 << 23) - 1),
                                any_int(0, 127),
                                any_int(-32767, 32767),
                                any_int(0, 127),
                                any_int(0, 100)};
    return e2::Response{
        .result = any_up_to(e2::Result::test),
        .information =
            e2::PositionInformation{std::chrono::floor<seconds>(any_time()),
                                    one_in(4) ? std::nullopt : std::optional(position), any_int(0, 255)},
        .callback = any_digits(any_int(7, 15)),
        .imsi = any_digits(15),
        .location_description = "<LOC>" + std::string(any_int(0, 500), 'x') + "</LOC>"};
}

lcs::Report any_report() {
    return {any_up_to(lcs::Event::release),
            any_caller(),
            {{.civic = any_address(), .method = "NEAD-DL1", .pressure = Pressure{any_int(30'000, 115'000)}},
             std::chrono::minutes(any_int(0, 600)),
             {.mcc = any_digits(3), .mnc = any_digits(any_int(2, 3)), .id = any_digits(7)}}};
}

void require_same(const lcs::Report& read, const lcs::Report& written) {
    require(read.event == written.event && read.caller == written.caller,
            "the event and the caller are kept");
    require(read.estimate.cell == written.estimate.cell && read.estimate.age == written.estimate.age,
            "the cell and the age are kept");
    require(read.estimate.location == written.estimate.location, "the location is kept");
}

TEST(RoundTrip, Ber) {
    for_all(cases, [] {
        const auto tag = one_of<ber::Tag>({0x04, 0x30, 0xE2, 0x9F20, 0x9F824B, 0xBF818101});
        const std::string content = any_bytes(4) + std::string(one_of({0, 125, 253, 65533}), 'x');
        const std::string written = ber::write(tag, content);
        const std::vector<ber::Element> read = ber::read_all(written);
        require(read.size() == 1 && read[0].tag == tag && read[0].content == content, "an element is kept");
    });
}

TEST(RoundTrip, E2ThroughAStreamSplitAnywhere) {
    for_all(cases, [] {
        const e2::Wire& wire = kit::e2_dialect().wire;
        std::vector<e2::Message> sent(any_int(1, 3));
        std::string stream;
        for (e2::Message& message : sent) {
            message = {any_word(), any_int(0, 255), any_e2_body()};
            stream += e2::encode(message, wire);
        }
        e2::Framer framer(wire);
        std::vector<e2::Message> received;
        Losses losses;
        for (std::size_t start = 0, size = any_int(1, 200); start < stream.size(); start += size) {
            framer.add(std::string_view(stream).substr(start, size));
            while (const std::optional<std::string_view> package = framer.next()) {
                received.push_back(e2::decode(*package, wire, losses));
            }
        }
        require(received == sent && losses.empty(), "every message is kept");
    });
}

TEST(RoundTrip, GadOnItsOwnGrid) {
    for_all(cases, [] {
        Losses losses;
        const gad::Precision precision = any_up_to(gad::Precision::scalable);
        const std::optional<Geodetic> coded =
            gad::read(gad::write(any_position(), losses, precision), losses);
        if (coded && !std::holds_alternative<Polygon>(coded->shape)) {
            require(gad::read(gad::write(*coded, losses, precision), losses) == coded,
                    "a second coding changes nothing");
        }
    });
}

TEST(RoundTrip, Slg) {
    for_all(cases, [] {
        const lcs::Report report = any_report();
        Losses losses;
        const std::string octets = slg::write_report(report, {"mme.example.test", "example.test"},
                                                     {"gmlc.example.test", "example.test"}, losses)
                                       .octets();
        require_same(slg::read_report(diameter::Message::parse(octets), losses), report);
    });
}

TEST(RoundTrip, Namf) {
    for_all(cases, [] {
        lcs::Report report = any_report();
        report.estimate.location.civic.set(CivicField::LMKP, any_text());  // a JSON member holds one part
        Losses losses;
        require_same(
            namf::read_notification(json::parse(json::write(namf::write_notification(report))), losses),
            report);
    });
}

TEST(RoundTrip, AmlForm) {
    for_all(cases, [] {
        const LatLon centre{any_int(1, 9'000'000) / 1e5, any_int(-18'000'000, 18'000'000) / 1e5};
        const aml::Message message{
            .identities = any_caller(),
            .location = {.time = any_time(),
                         .geodetic = Geodetic{Circle{centre, any_int(1, 50'000) / 10.0}, std::nullopt,
                                              any_int(1, 100)},
                         .sources = {one_of({"GNSS", "WLAN", "Cell", "DBH"})}},
            .call_time = any_time(),
            .language = any_text()};
        Losses losses;
        require(network::read_form_body(network::write_form_body(message), losses) == message,
                "the message is kept");
    });
}

TEST(RoundTrip, Smpp) {
    for_all(cases, [] {
        const smpp::Pdu sent{smpp::Command{any_word()}, smpp::Status{any_word()}, any_word(), any_bytes(40)};
        const std::string next = any_bytes(3);
        const std::string bytes = smpp::write(sent) + next;
        std::string_view stream = bytes;
        const smpp::Pdu read = smpp::take_pdu(stream).value();
        require(read.command == sent.command && read.status == sent.status &&
                    read.sequence == sent.sequence && read.body == sent.body && stream == next,
                "the PDU is kept, and so is what follows it");
    });
}

TEST(RoundTrip, MlpRequest) {
    for_all(cases, [] {
        const mlp::Request sent{
            .targets = {{.msids = {{.value = any_digits(10)}},
                         .esrk = any_digits(10),
                         .trans_id = any_text()}},
            .quality = {any_up_to(mlp::Delay::tolerant), seconds(any_int(0, 99)),
                        mlp::Accuracy{1.0 * any_int(1, 999), one_in(2)}},
            .geo_info = mlp::GeoInfo{any_up_to(mlp::PositionData::shape_and_civicloc), one_in(2)},
            .loc_type = any_up_to(mlp::LocType::current_accurate)};
        const mlp::Credentials client{any_text(), any_text()};
        const mlp::Version version = one_of({mlp::Version::v3_3, mlp::Version::v3_4, mlp::Version::v3_5});
        const mlp::Envelope envelope = mlp::read_envelope(mlp::write_request(sent, version, client));
        const mlp::Request read = mlp::read_request(envelope.service);
        require(envelope.version == version && envelope.client.value().id == client.id &&
                    envelope.client->password == client.password,
                "the envelope is kept");
        require(read.targets == sent.targets && read.quality == sent.quality &&
                    read.geo_info == sent.geo_info && read.loc_type == sent.loc_type,
                "the request is kept");
    });
}

TEST(RoundTrip, HeldRequest) {
    for_all(cases, [] {
        const held::Request sent{.response_time = Duration(any_word()),
                                 .types = {any_up_to(held::Type::uri)},
                                 .exact = one_in(2),
                                 .device = any_caller()};
        const held::Request read = held::read_request(held::write_request(sent));
        require(read.response_time == sent.response_time && read.types == sent.types &&
                    read.exact == sent.exact && read.device == sent.device,
                "the request is kept");
    });
}

TEST(RoundTrip, Lost) {
    for_all(cases, [] {
        Losses losses;
        const lost::FindService request{.location = any_address(), .location_id = any_text()};
        const lost::FindService read = lost::read_request(lost::write_request(request, losses), losses);
        require(read.location == request.location && read.location_id == request.location_id,
                "the request is kept");
        const lost::Response response{
            .source = "lost.example.test",
            .mappings = {{.uris = {"sip:" + any_text()},
                          .display_name = any_text(),
                          .expires = any_time(),
                          .last_updated = any_time()}},
            .validation = lost::LocationValidation{.invalid = {any_up_to(CivicField::HNC)}}};
        const lost::Response answer = lost::read_response(lost::write_response(response), losses);
        require(answer.mappings == response.mappings && answer.validation == response.validation,
                "the response is kept");
    });
}

TEST(RoundTrip, Nq) {
    for_all(cases, [] {
        const nq::Candidate sent{
            any_address(), Geocode{{any_int(-900'000, 900'000) / 1e4, any_int(-1'800'000, 1'800'000) / 1e4}},
            any_up_to(Radio::bluetooth), one_in(2)};
        Losses losses;
        const nq::Candidate read =
            nq::read_answer(nq::write_answer({sent}, any_time()), losses).candidate.value();
        require(read.civic == sent.civic && read.geocode == sent.geocode && read.method() == sent.method(),
                "the candidate is kept");
    });
}

TEST(RoundTrip, Csv) {
    for_all(cases, [] {
        const std::vector<std::string> cells{any_text(), one_in(2) ? "" : any_text(), any_text()};
        tabular::Reader reader =
            tabular::Reader::of_bytes(tabular::csv_line({"a", "b", "c"}) + tabular::csv_line(cells),
                                      [](std::string_view key) { return key == "a"; });
        tabular::Row row;
        require(reader.next(row) && row.cells == cells && row.fault.empty(), "the row is kept");
    });
}

}  // namespace
}  // namespace haligate::properties
