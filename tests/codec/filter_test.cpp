#include "haligate/codec/filter.hpp"

#include <map>

#include "kit/checks.hpp"
#include "kit/paths.hpp"

namespace haligate::filter {
namespace {

using pidf::Kind;

Filter sample(const std::string& name) {
    const std::vector<Filter> filters = read(kit::read_corpus("protocols/i3/samples/" + name + ".xml"));
    EXPECT_EQ(filters.size(), 1U) << name;
    return filters.at(0);
}

std::string with_filter(const std::string& content) {
    return "<filter-set><filter id='1'>" + content + "</filter></filter-set>";
}

TEST(Filter, ReadsTheTriggersOfEverySample) {
    REQUIRE_CORPUS();
    const std::vector<Trigger> moved{{Moved{300}}};
    const std::vector<Trigger> speed{{Changed{.element = MotionField::speed, .by = 3}}};
    const std::vector<Trigger> from_france{{Changed{CivicField::country, "FR"}}};
    const std::map<std::string, std::vector<Trigger>> expected{
        {"rfc/rfc6447-01-filter-set", moved},
        {"rfc/rfc6447-02-filter-set", speed},
        {"rfc/rfc6447-03-filter-set", from_france},
        {"rfc/rfc6447-04-filter-set",
         {{Changed{CivicField::country}},
          {Changed{CivicField::A1}},
          {Changed{CivicField::A2}},
          {Changed{CivicField::A3}},
          {Changed{CivicField::PC}}}},
        {"rfc/rfc6447-05-filter-set", {{Changed{CivicField::A3}, Changed{CivicField::PC}}}},
        {"rfc/rfc6447-06-filter-set", {{EnterOrExit{Circle{{42.5463, -73.2512}, 850.24}}}}},
        {"tamu/filter-distance", moved},
        {"tamu/filter-speed", speed},
        {"tamu/filter-civic_address", from_france},
        {"tamu/filter-enter_area", {{EnterOrExit{Circle{{39.08170952274149, -76.85188316111969}, 100}}}}}};
    for (const auto& [name, triggers] : expected) {
        EXPECT_TRUE(sample(name).triggers == triggers) << name;
        EXPECT_FALSE(sample(name).what) << name;
    }
    const Filter area = sample("rfc/rfc6447-07-filter-set");
    const auto& corners = std::get<Polygon>(std::get<EnterOrExit>(area.triggers.at(0).at(0)).region).vertices;
    EXPECT_EQ(corners.size(), 6U);
    EXPECT_TRUE(corners.at(3) == (LatLon{43.311, -73.122}));
    EXPECT_EQ(area.id, "123");
    EXPECT_EQ(area.uri, "sip:presentity@example.com");
}

TEST(Filter, ReadsLocationTypesThatArePaddedOrHaveAnUndeclaredPrefix) {
    REQUIRE_CORPUS();
    EXPECT_TRUE(sample("rfc/rfc6447-08-filter-set").what == (LocationType{{Kind::geodetic}, true}));
    EXPECT_TRUE(sample("tamu/filter-location_type").what == (LocationType{{Kind::civic}, true}));
    EXPECT_TRUE(sample("tamu/filter-location_type_change").what == (LocationType{{Kind::civic}, true}));
}

TEST(Filter, ExactMeansNothingBesideAny) {
    EXPECT_TRUE(read(with_filter("<what><locationType exact='1'>any</locationType></what>")).at(0).what ==
                LocationType());
}

TEST(Filter, NamesWhatCannotBeApplied) {
    std::string many;
    for (int i = 0; i < 65; ++i) {
        many += "<trigger><moved>1</moved></trigger>";
    }
    const std::map<std::string, std::string> causes{
        {with_filter("<trigger><moved>-1</moved></trigger>"), "moved must be a number"},
        {with_filter("<trigger><changed by='x'>//dyn:speed</changed></trigger>"), "by must be a number"},
        {with_filter("<trigger><changed>//ca:TOWN</changed></trigger>"), "//ca:TOWN"},
        {with_filter("<trigger><changed>/presence/tuple/ca:A3</changed></trigger>"), "written like"},
        {with_filter("<trigger><added>//ca:A3</added></trigger>"), "added"},
        {with_filter("<trigger><enterOrExit/></trigger>"), "one Circle or one Polygon"},
        {with_filter("<trigger><enterOrExit><Circle><pos>140 "
                     "0</pos><radius>5</radius></Circle></enterOrExit></trigger>"),
         "unusable"},
        {with_filter("<what><include>//ca:A3</include></what>"), "include"},
        {with_filter("<what><locationType>postal</locationType></what>"), "postal"},
        {with_filter(many), "more than 64"},
        {"<filter-set><filter id='1' remove='maybe'/></filter-set>", "true or false"},
        {"<filter-set><filter id='1'/><filter id='1'/></filter-set>", "two filters"},
        {"<filter-set/>", "holds a filter"},
        {"<filter-set>", "not well formed"}};
    for (const auto& each : causes) {
        EXPECT_TRUE(kit::contains(kit::error_of([&] { read(each.first); }), each.second));
    }
}

}  // namespace
}  // namespace haligate::filter
