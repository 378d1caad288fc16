#include "kit/survey.hpp"

#include <algorithm>
#include <map>
#include <random>

#include "haligate/base/text.hpp"
#include "kit/paths.hpp"
#include "tabular/reader.hpp"

namespace haligate::kit {
namespace {

using Record = std::map<std::string, std::string>;

std::vector<Record> read_records(const std::string& path) {
    auto reader = tabular::Reader::open(corpus_path(path), [](std::string_view) { return true; });
    std::vector<Record> records;
    for (tabular::Row row; reader.next(row);) {
        Record& record = records.emplace_back();
        for (std::size_t column = 0; column < row.cells.size(); ++column) {
            record[reader.columns().names[column]] = row.cells[column];
        }
    }
    return records;
}

}  // namespace

Survey::Survey(const std::string& set, std::string_view scans) {
    const std::string folder = "data/" + set + "/";
    std::map<std::string, Geocode> geocodes;
    for (Record& row : read_records(folder + "addresses.csv")) {
        geocodes[row["Add_Number"]] = {{std::stod(row["Latitude"]), std::stod(row["Longitude"])}};
    }
    std::map<Mac, std::string> house_numbers;
    for (Record& row : read_records(folder + "points.csv")) {
        nead::Candidate& point = points.emplace_back();
        point.mac = parse_mac(row["MAC"] + row["BT-PDA"]).value();
        point.radio = row["MAC"].empty() ? Radio::bluetooth : Radio::wifi;
        point.geocode = geocodes.at(row["HNO"]);
        for (const auto& [name, value] : row) {
            if (const auto field = civic_field(name)) {
                point.civic.set(*field, value);
            }
        }
        house_numbers[point.mac] = row["HNO"];
    }
    std::ranges::sort(points, {}, &nead::Candidate::mac);
    std::map<std::string, std::string> buildings;
    for (Record& row : read_records(folder + "access_points.csv")) {
        buildings[row["building"]] = house_numbers.at(parse_mac(row["mac"]).value());
    }
    const Radio radio = scans.find("ble") == std::string_view::npos ? Radio::wifi : Radio::bluetooth;
    for (Record& row : read_records(folder + std::string(scans))) {
        Call& call = calls.emplace_back(Call{.position = {std::stod(row["lat"]), std::stod(row["lon"])},
                                             .house_number = buildings.at(row["building"]),
                                             .floor = std::stoi(row["floor"])});
        for (const std::string_view observation : split(row["observations"])) {
            const auto parts = split(observation, "=");
            call.location.scan.sightings.push_back(
                {parse_mac(parts.at(0)).value(), radio, parse_number(parts.at(1))});
        }
    }
}

void Survey::Score::add(const Call& truth, const CivicAddress& given, bool is_claim) {
    const bool is_there = given.get(CivicField::HNO) == truth.house_number;
    const auto floors_off = std::abs(parse_integer(given.get(CivicField::FLR)).value_or(99) - truth.floor);
    calls += 1;
    right_building += is_there ? 1 : 0;
    claims += is_claim ? 1 : 0;
    right += is_claim && is_there && floors_off <= 1 ? 1 : 0;
    exact_floor += is_claim && is_there && floors_off == 0 ? 1 : 0;
}

std::vector<nead::Candidate> Survey::draw(double share, unsigned seed) const {
    std::mt19937 random(seed);
    std::vector<nead::Candidate> drawn;
    std::ranges::copy_if(points, std::back_inserter(drawn), [&](const auto&) {
        return static_cast<double>(random()) <= share * std::mt19937::max();
    });
    return drawn;
}

std::vector<nead::Candidate> Survey::heard_in(const Call& call, const std::vector<nead::Candidate>& drawn) {
    std::vector<nead::Candidate> heard;
    for (const Sighting& sighting : call.location.scan.sightings) {
        const auto found = std::ranges::lower_bound(drawn, sighting.mac, {}, &nead::Candidate::mac);
        if (found != drawn.end() && found->mac == sighting.mac) {
            heard.push_back(*found);
        }
    }
    return heard;
}

Survey::Score Survey::score(double share, unsigned draws, const nead::SelectionRules& rules) const {
    Score score;
    for (unsigned seed = 1; seed <= draws; ++seed) {
        const std::vector<nead::Candidate> drawn = draw(share, seed);
        for (const Call& call : calls) {
            const nead::Selection chosen = select_address(call.location, heard_in(call, drawn), rules);
            score.add(call, chosen.civic, chosen.level != mapping::Level::cvc);
        }
    }
    return score;
}

}  // namespace haligate::kit
