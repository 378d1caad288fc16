#include <algorithm>

#include <gtest/gtest.h>

#include "kit/manual_scheduler.hpp"
#include "kit/paths.hpp"
#include "kit/process.hpp"
#include "net/endpoint.hpp"
#include "routing/decider.hpp"
#include "store/routing.hpp"
#include "tabular/cells.hpp"
#include "tabular/reader.hpp"

namespace haligate::kit {
namespace {

/// A district as the edges of all its rings, for counting crossings without GEOS.
struct District {
    std::string uri;
    std::vector<std::pair<LatLon, LatLon>> edges;

    void add(const json::Array& nested) {
        if (nested.at(0).items().at(0).is_array()) {
            for (const json::Value& inner : nested) {
                add(inner.items());
            }
            return;
        }
        const auto vertex = [&](std::size_t i) {
            return LatLon{*nested[i].items()[1].number(), *nested[i].items()[0].number()};
        };
        for (std::size_t i = 1; i < nested.size(); ++i) {
            edges.emplace_back(vertex(i - 1), vertex(i));
        }
    }

    bool holds(LatLon p) const {
        bool inside = false;
        for (const auto& [a, b] : edges) {
            inside ^= (a.lat > p.lat) != (b.lat > p.lat) &&
                      p.lon < a.lon + (p.lat - a.lat) * (b.lon - a.lon) / (b.lat - a.lat);
        }
        return inside;
    }
};

void check_every_address(const std::string& file, const std::string& property) {
    const TemporaryFolder data;
    const std::string path = corpus_path("data/boundaries-cambridge/" + file);
    const Outcome imported = haligate({"import", "boundaries", path, "--data", data.path(), "--uri-template",
                                       "sip:{" + property + "}@example.test"});
    ASSERT_EQ(imported.status, 0) << imported.err;
    std::vector<District> districts;
    const json::Value collection = json::parse(read_file(path));
    for (const json::Value& feature : collection["features"].items()) {
        districts.push_back(
            {"sip:" + net::percent_encode(feature["properties"][property].text()) + "@example.test"});
        districts.back().add(feature["geometry"]["coordinates"].items());
    }
    ManualScheduler clock;
    routing::Decider decider({.default_route = "default"}, clock);
    decider.use(
        std::make_shared<routing::Atlas>(store::open_routing(store::Home(data.path()))->boundaries()));

    auto addresses = tabular::Reader::open(corpus_path("data/addresses-cambridge/addresses.csv"),
                                           [](std::string_view key) { return key == "latitude"; });
    const auto lat = addresses.columns().find({"Latitude"});
    const auto lon = addresses.columns().find({"Longitude"});
    int agreed = 0;
    int strays = 0;
    for (tabular::Row row; addresses.next(row);) {
        const LatLon point{*tabular::parse_decimal(row.cell(lat)), *tabular::parse_decimal(row.cell(lon))};
        const auto district =
            std::ranges::find_if(districts, [&](const District& one) { return one.holds(point); });
        const auto fix =
            std::make_shared<calls::Fix>(calls::Fix{{.geodetic = Geodetic{Point{point}}}, clock.now()});
        decider.decide({{fix}}, [&](const routing::Decision& decision) {
            agreed += decision.route.uri == (district == districts.end() ? "default" : district->uri) ? 1 : 0;
            strays += decision.route.uri == "default" ? 1 : 0;
        });
    }
    EXPECT_EQ(agreed, 21'504);
    EXPECT_EQ(strays, 39);
}

TEST(Cambridge, EveryAddressRoutesAsACrossingCountSays) {
    REQUIRE_CORPUS();
    check_every_address("police_sectors.geojson", "SECTOR");
    check_every_address("fire_engine_districts.geojson", "ENGINE");
}

}  // namespace
}  // namespace haligate::kit
