#include "haligate/codec/lost.hpp"

#include <gtest/gtest.h>

#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/process.hpp"

namespace haligate::lost {
namespace {

using enum CivicField;

testing::AssertionResult is_valid_lost(const std::string& document) {
    const kit::Outcome outcome = kit::run(
        {"xmllint", "--nonet", "--noout", "--relaxng", kit::corpus_path("protocols/i3/xsd/lost1.rng"), "-"},
        document);
    return testing::AssertionResult(outcome.status == 0) << outcome.err << document;
}

std::string problem_with(std::string_view request) {
    try {
        Losses losses;
        read_request(request, losses);
    } catch (const Problem& problem) {
        return problem.code + problem.unsupported_profiles;
    }
    return "";
}

TEST(Lost, RequestsMeetTheSchemaAndReadBack) {
    REQUIRE_CORPUS();
    const CivicAddress civic{{country, "US"}, {A3, "A & B"}, {STP, "Avenue"}, {RD, "A"}, {HNO, "5"}};
    for (const auto& location : std::initializer_list<std::variant<CivicAddress, Shape>>{
             civic, Shape(Point{{41.5, -88.25}}), Shape(Ellipse{{41.5, -88.25}, 40, 20, 10})}) {
        Losses losses;
        const std::string xml = write_request(
            {location, "here", "urn:service:sos.fire", true, true, {"lrf.example.test"}}, losses);
        EXPECT_TRUE(is_valid_lost(xml));
        const FindService request = read_request(xml, losses);
        EXPECT_EQ(request.location, location);
        EXPECT_EQ(request.location_id, "here");
        EXPECT_EQ(request.service, "urn:service:sos.fire");
        EXPECT_TRUE(request.recursive && request.validate_location);
        EXPECT_EQ(request.path, std::vector<std::string>{"lrf.example.test"});
    }
}

TEST(Lost, ReadsKamailiosRequest) {
    REQUIRE_CORPUS();
    const std::string http = kit::read_corpus("protocols/i3/samples/kamailio/lost-query-2.http");
    Losses losses;
    const FindService request = read_request(http.substr(http.find("<?xml")), losses);
    EXPECT_EQ(std::get<Shape>(request.location), Shape(Circle{{40.7625, -73.979}, 35}));
    EXPECT_TRUE(request.recursive);
    EXPECT_FALSE(request.validate_location);
}

TEST(Lost, ABadRequestNamesItsError) {
    EXPECT_EQ(problem_with("<findService"), "badRequest");
    EXPECT_EQ(problem_with("<listServices/>"), "badRequest");
    EXPECT_EQ(problem_with("<findService/>"), "badRequest");
    EXPECT_EQ(problem_with("<findService><location profile='prism'/></findService>"),
              "locationProfileUnrecognizedprism");
    EXPECT_EQ(problem_with("<findService><location profile='geodetic-2d'><Point><pos>99 "
                           "0</pos></Point></location></findService>"),
              "locationInvalid");
}

TEST(Lost, ResponsesMeetTheSchemaAndReadBack) {
    REQUIRE_CORPUS();
    const Time time = *parse_time("2026-01-15T10:20:30Z");
    Response mapped{.source = "ecrf.example.test",
                    .validation = LocationValidation{{country, RD}, {PC}, {HNO}},
                    .warnings = {{"defaultMappingReturned", "no boundary holds it"}},
                    .location_id = "here"};
    for (const std::optional<Time> expires :
         {std::optional(time), std::optional(Time::max()), std::optional<Time>()}) {
        mapped.mappings.push_back({"urn:service:sos",
                                   {"sip:a@example.test", "tel:911"},
                                   "Tarn <PSAP>",
                                   "911",
                                   expires,
                                   time,
                                   "gis.example.test",
                                   "7"});
    }
    for (const Response& sent :
         {mapped,
          Response{"ecrf.example.test",
                   {{"notFound", "nowhere"}, {"locationProfileUnrecognized", "", "prism"}}},
          Response{.source = "ecrf.example.test", .redirect = "next.example.test"}}) {
        const std::string xml = write_response(sent);
        EXPECT_TRUE(is_valid_lost(xml));
        Losses losses;
        const Response read = read_response(xml, losses);
        EXPECT_EQ(std::tie(read.source, read.errors, read.redirect, read.mappings, read.validation,
                           read.warnings, read.location_id),
                  std::tie(sent.source, sent.errors, sent.redirect, sent.mappings, sent.validation,
                           sent.warnings, sent.location_id));
        EXPECT_TRUE(losses.empty());
    }
}

TEST(Lost, OddPartsOfAResponseDoNotCostTheRest) {
    Losses losses;
    const Response response = read_response(
        "<l:findServiceResponse xmlns:l='urn:ietf:params:xml:ns:lost1'><l:mapping expires='soon'><l:uri> "
        "sip:a@b </l:uri></l:mapping>"
        "<l:locationValidation><l:valid>ca:A1\n cae:STP "
        "x:POLE</l:valid></l:locationValidation></l:findServiceResponse>",
        losses);
    EXPECT_EQ(response.mappings.at(0).uris.at(0), "sip:a@b");
    EXPECT_FALSE(response.mappings[0].expires);
    EXPECT_EQ(response.validation->valid, (std::vector{A1, STP}));
    EXPECT_TRUE(kit::mentions(losses, "POLE"));
    EXPECT_TRUE(
        kit::contains(kit::error_of([&] { read_response("<html/>", losses); }), "findServiceResponse"));
}

}  // namespace
}  // namespace haligate::lost
