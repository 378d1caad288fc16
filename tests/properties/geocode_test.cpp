#include <array>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "haligate/codec/location_json.hpp"
#include "haligate/codec/nq.hpp"
#include "haligate/location/geometry.hpp"
#include "kit/invariants.hpp"
#include "kit/running_gateway.hpp"
#include "lab/clients/e2_client.hpp"
#include "lab/clients/held_client.hpp"
#include "lab/clients/mlp_client.hpp"
#include "lab/clients/sip_subscriber.hpp"
#include "properties/generators.hpp"

// Each kind of point has a band of latitude to itself, so any position in an answer shows where it came from.
namespace haligate::properties {
namespace {

using kit::require;

constexpr int measured_band = 40;
constexpr int geocode_band = 41;
constexpr int associated_band = 42;
constexpr int site_band = 43;

enum class Face { e2, mlp, etsi, held, held_dispatch, held_routing, sip };
constexpr std::array faces{Face::e2,           Face::mlp, Face::etsi, Face::held, Face::held_dispatch,
                           Face::held_routing, Face::sip};

kit::RunningGateway::Options provision(const TemporaryFolder& folder) {
    const std::string data = folder.path() + "/data";
    for (
        const auto& [kind, rows] :
        {std::pair{"addresses",
                   "country,A1,A3,RD,STS,HNO,Latitude,Longitude\n"
                   "US,IL,Elmford,Alder,Road,5,41.5,-88.25\nUS,IL,Elmford,Birch,Road,9,41.6,-88.25\n"},
         {"points",
          "MAC,country,A1,A3,RD,STS,HNO,FLR,UNIT\nA0-00-00-00-00-01,US,IL,Elmford,Alder,Road,5,3,31\n"
          "A0-10-00-00-00-02,US,IL,Elmford,Alder,Road,5,4,\nA0-20-00-00-00-03,US,IL,Elmford,Birch,Road,9,1,"
          "\n"},
         {"cells",
          "Cell,Latitude,Longitude,Radius,Associated Latitude,Associated Longitude,Associated Address\n"
          "001010000001,43.5,-88.25,900,42.5,-88.25,\"1 Proxy Road, Elmford, IL\"\n"
          "001010000002,,,,42.6,-88.25,\n"
          "001010000003,,,,,,\"1 Proxy Road, Elmford, IL\"\n"},
         {"boundaries",
          R"({"properties":{"ServiceURI":"sip:sos@psap.example.test"},)"
          R"("geometry":{"type":"Polygon","coordinates":[[[-89,39],[-87,39],[-87,44],[-89,44],[-89,39]]]}})"}}) {
        const kit::Outcome outcome =
            kit::haligate({"import", kind, folder.write("rows", rows), "--data", data});
        EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    }
    return {.data_folder = data};
}

/// A location object, or else a NEAD's candidate with its geocode, passed on as PIDF-LO.
json::Value any_evidence() {
    using enum CivicField;
    const CivicAddress address{{country, "US"}, {A1, "IL"},    {A3, "Elmford"},
                               {RD, "Alder"},   {STS, "Road"}, {HNO, "5"}};
    if (one_in(6)) {
        return nq::write_answer(
            {nq::Candidate{address, Geocode{{41.5, -88.25}}, any_up_to(Radio::bluetooth), one_in(2)}},
            Time());
    }
    Location location{.pressure = Pressure{99'870}};
    if (one_in(3)) {
        location.civic = address;
        location.method = one_of({"NEAD-DL1", "NEAD-CVC", ""});
    }
    if (one_in(3)) {
        location.geodetic =
            Geodetic{Circle{{40.9, -88.25}, one_of({20.0, 5000.0, 90'000.0})}, std::nullopt, 90};
    }
    for (const char* mac : {"A0-00-00-00-00-01", "A0-10-00-00-00-02", "A0-20-00-00-00-03"}) {
        if (one_in(3)) {
            location.scan.sightings.push_back(
                {parse_mac(mac).value(), Radio::wifi, any_number(-90, -40), one_in(3)});
        }
    }
    return json::to_json(location);
}

Location ask(Face face, const kit::RunningGateway& gateway, const json::Value& call,
             const std::string& number) {
    Losses losses;
    if (face == Face::e2) {
        lab::E2Client client({net::Endpoint::parse(gateway.address("e2"))});
        const e2::Request request{
            .esme_id = "LAB", .type = any_up_to(e2::RequestType::updated_or_last_known), .callback = number};
        return e2::location_of(std::get<e2::Response>(client.ask(request).answer.body), kit::e2_dialect(),
                               losses);
    }
    if (face == Face::mlp || face == Face::etsi) {
        const bool is_etsi = face == Face::etsi;
        const lab::MlpServer server{gateway.address("mlp"),
                                    {is_etsi ? "etsi" : "lab", "lab"},
                                    {is_etsi ? mlp::Version::v3_0 : any_up_to(mlp::Version::v3_5)}};
        const mlp::Request request{.targets = {mlp::target_of({.msisdn = number})},
                                   .loc_type = any_up_to(mlp::LocType::initial)};
        return lab::ask_mlp(server, request).response.positions.at(0).location;
    }
    if (face == Face::sip) {
        lab::SipSubscriber subscriber({.uri = call["sip_uri"].text()});
        require(subscriber.subscribe({}).is_success(), "the subscription is accepted");
        return subscriber.next(kit::patience).value().location.value_or(Location());
    }
    lab::HeldQuery query{call["held_uri"].text()};
    if (face != Face::held) {
        query.request = {face == Face::held_routing ? held::Purpose::routing : held::Purpose::dispatch};
    }
    const pidf::Document document = lab::ask_held(query).response.document;
    require(!document.geocode, "HELD carries no point that is marked as a geocode");
    return document.location;
}

TEST(Geocode, NeverReachesAPsapAndAnAssociatedLocationOnlyRoutes) {
    const TemporaryFolder folder;
    kit::RunningGateway::Options options = provision(folder);
    options.config = R"(e2 = {initial_wait = "1ms", update_wait = "1ms"}
                        mlp = {default_wait = "1ms"}
                        held = {default_wait = "1ms", dispatch_wait = "1ms", routing_wait = "1ms"})";
    const kit::RunningGateway gateway(options);
    int calls = 0;
    int addresses_alone = 0;
    int associated = 0;
    for_all(100, [&] {
        const std::string number = fmt::format("202555{:04}", ++calls);
        const json::Value call = gateway.open_call(
            json::write(json::Object{{"msisdn", number},
                                     {"cell", fmt::format("00101000000{}", any_integer(0, 3))},
                                     {"location", any_evidence()}}));
        if (const json::Value later = any_evidence(); later.is_object() && one_in(2)) {
            gateway.add_location(call, json::write(later));
        }
        for (const Face face : faces) {
            const Location given = ask(face, gateway, call, number);
            const int band = given.geodetic ? static_cast<int>(centre_of(given.geodetic->shape).lat) : 0;
            const bool is_associated =
                band == associated_band || describe(given.civic).find("Proxy") != std::string::npos;
            const std::string answer =
                fmt::format("face {} gave {}", static_cast<int>(face), json::write(json::to_json(given)));
            require(band != geocode_band, "no geocode is given: " + answer);
            require(is_associated ? face == Face::held_routing
                                  : band == 0 || band == measured_band || band == site_band,
                    "an Associated Location only routes: " + answer);
            addresses_alone += !given.geodetic && given.method.starts_with("NEAD-") ? 1 : 0;
            associated += is_associated ? 1 : 0;
        }
        gateway.release(call);
    });
    // Otherwise the gateway never held anything that it could have leaked.
    EXPECT_GT(addresses_alone, 0);
    EXPECT_GT(associated, 0);
}

}  // namespace
}  // namespace haligate::properties
