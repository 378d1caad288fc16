#include "store/sample.hpp"

#include "app/open_validator.hpp"
#include "kit/service_areas.hpp"
#include "store/lines.hpp"
#include "store/nead.hpp"
#include "store/routing.hpp"

namespace haligate::kit {

void import_sample(const EmptyStores& stores) {
    const auto must = [&](const std::vector<std::string>& arguments, std::string_view input) {
        const Outcome outcome = stores.command(arguments, input);
        ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    };
    must({"import", "addresses", "-"},
         "Country,State,Inc_Muni,St_Name,St_PosTyp,Add_Number,LMK,Latitude,Longitude\n"
         "US,IL,Elmford,Alder,Road,5,,41.5,-88.25\nUS,IL,Elmford,Alder,Road,11,Café Brûlé,41.501,-88.25\n"
         "US,IL,Elmford,Birch,Road,9,,41.9,-88.25\n");
    for (const std::string unit : {"30", "31"}) {
        must({"import", "points", "-", "--owner", "ACME"},
             "MAC,Address,FLR,UNIT,LOC\nA0-12-34-56-78-90,\"5 Alder Rd, Elmford IL\",3," + unit +
                 ",\nA0-33-00-00-00-01,\"9 Birch Rd, Elmford IL\",1,,NW\n");
    }
    must({"users", "add", "ann", "--owner", "ACME"}, "correct horse\n");
    must({"import", "boundaries", "-"}, two_towns("sip:west@example.test", "sip:east@example.test"));
    must({"import", "cells", "-"}, "Cell,Latitude,Longitude,Radius\n3101501234567,40.05,-74.95,900\n");
    must({"import", "lines", "-"}, "CLI;Address_line1;Postcode\n+442079460123;Flat 1\\2;ZZ4 7JJ\n");
}

namespace {

void expect_nead(const store::Home& home) {
    const store::NeadStores nead = store::open_nead(home);
    const Mac first{0xA0'12'34'56'78'90};
    const std::vector<nead::Record> versions = nead.points->history(first, 10);
    ASSERT_EQ(versions.size(), 2U);
    EXPECT_EQ(versions[0].civic.get(CivicField::UNIT), "31");
    EXPECT_EQ(versions[0].geocode, (Geocode{{41.5, -88.25}}));
    EXPECT_EQ(versions[1].civic.get(CivicField::UNIT), "30");
    EXPECT_EQ(versions[1].submitted.address.line, "5 Alder Rd, Elmford IL");
    EXPECT_TRUE(nead.lookup->find(std::vector<Mac>{{0xA0'33'00'00'00'01}}).at(0).building_has_zones);
    EXPECT_EQ(nead.accounts->account("ann").value().user.owners, std::vector<std::string>{"ACME"});
    EXPECT_EQ(nead.accounts->owners().at(0).points, 2);
}

void expect_addresses(const store::Home& home) {
    const auto validator = app::open_validator(settings::Table::parse("", ""), home);
    const auto validate = [&](const std::string& line) { return validator->validate({{}, line}); };
    EXPECT_EQ(validate("9 Birch Rd, Elmford IL").geocode, (Geocode{{41.9, -88.25}}));
    EXPECT_EQ(validate("5 Aldr Rd, Elmford IL").alternatives.at(0).get(CivicField::RD), "Alder");
    EXPECT_EQ(validate("7 Alder Rd, Elmford IL").alternatives.size(), 2U);
    EXPECT_TRUE(
        validator
            ->validate(
                {{{CivicField::LMK, "Cafe Brule"}, {CivicField::A3, "Elmford"}, {CivicField::A1, "IL"}}})
            .is_valid());
}

}  // namespace

void expect_sample(const store::Home& home) {
    expect_nead(home);
    expect_addresses(home);
    const auto routing = store::open_routing(home);
    EXPECT_EQ(routing::Boundaries(routing->boundaries()).find(Point{{40.05, -74.95}}, "", Time()).at(0).uri,
              "sip:east@example.test");
    EXPECT_EQ(routing->cells().at(0).radius, 900);
    Alarms alarms;
    EXPECT_EQ(store::Lines(home, "44", alarms).find("02079460123").value().address_lines.at(0), "Flat 1\\2");
}

Outcome restore(const EmptyStores& stores, const std::string& backup, std::vector<std::string> options) {
    options.insert(options.begin(), {"restore", backup});
    if (stores.home.is_shared()) {
        options.insert(options.end(), {"--data", stores.folder.path()});
    }
    return stores.command(std::move(options));
}

std::string call_with_scan(const std::string& msisdn) {
    return R"({"msisdn": ")" + msisdn +
           R"(", "location": {"scan": [{"mac": "A0-12-34-56-78-90", "rssi": -40, "serving": true}]}})";
}

std::string held_answer(const RunningGateway& gateway, const json::Value& call) {
    const std::string uri = call["held_uri"].text();
    return net::fetch(gateway.address("held") + uri.substr(uri.find('/', 8))).body;
}

}  // namespace haligate::kit
