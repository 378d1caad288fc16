#include "lab/testbed/files.hpp"

#include <unordered_map>

#include "address/request.hpp"
#include "haligate/base/text.hpp"
#include "lab/testbed/sheet.hpp"

namespace haligate::lab::testbed {
namespace {

constexpr std::string_view point_heading = "point test_point point_id test_point_id";
constexpr std::string_view latitude_heading = "latitude lat";
constexpr std::string_view longitude_heading = "longitude lon long lng";
constexpr std::string_view altitude_heading = "altitude alt hae";

Morphology read_morphology(const Sheet& sheet) {
    const std::optional<Morphology> morphology = parse_morphology(sheet.text("morphology"));
    if (!morphology) {
        sheet.refuse("morphology", quote(sheet.text("morphology")).append(not_a_morphology));
    }
    return *morphology;
}

/// Reads the address columns of a sheet. Calls from one point mostly repeat a few addresses.
class Addresses {
public:
    Addresses(const Sheet& sheet, const address::ColumnNames& names, const address::Vocabulary& words)
        : sheet_(sheet), words_(words), columns_(names, sheet.other_headings()) {}

    bool are_present() const { return columns_.has_address(); }

    CivicAddress read() {
        constexpr std::size_t most_remembered = 50'000;
        const address::TypedAddress typed =
            columns_.read([&](std::size_t column) { return sheet_.cell(column); });
        std::string key = typed.line;
        for (const auto& [field, value] : typed.fields.elements()) {
            key.append("\n").append(name_of(field)).append("=").append(value);
        }
        if (known_.size() > most_remembered) {
            known_.clear();
        }
        auto found = known_.find(key);
        if (found == known_.end()) {
            found =
                known_.emplace(key, typed.empty() ? CivicAddress() : address::to_cldxf(typed, words_)).first;
        }
        CivicAddress civic = found->second;
        if (const std::string_view zone = sheet_.text("zone"); !zone.empty()) {
            civic.set(CivicField::LOC,
                      starts_ignoring_case(zone, "zone") ? std::string(zone) : "Zone=" + std::string(zone));
        }
        return civic;
    }

private:
    const Sheet& sheet_;
    const address::Vocabulary& words_;
    address::Columns columns_;
    std::unordered_map<std::string, CivicAddress> known_;
};

/// A method token, a level, the ALI's class of service, or E2's Position Source.
mapping::Level read_level(const Sheet& sheet, const mapping::Methods& methods) {
    const std::string text = to_upper(sheet.text("method"));
    using enum mapping::Level;
    for (const auto& [level, position_source] : {std::pair{cvc, "55"}, {dl1, "56"}, {dl2, "57"}}) {
        const std::string name(name_of(level));
        if (text == name || text == "W" + name || text == position_source ||
            methods.level_of_token(text) == level) {
            return level;
        }
    }
    if (!text.empty()) {
        sheet.refuse("method", quote(text) + " is not CVC, DL1 or DL2");
    }
    return cvc;
}

std::string_view first_of(const Sheet& sheet, std::initializer_list<std::string_view> columns) {
    for (const std::string_view column : columns) {
        if (!sheet.text(column).empty()) {
            return sheet.text(column);
        }
    }
    return "";
}

}  // namespace

std::vector<TestPoint> CampaignFiles::read_points(const std::string& path) const {
    Sheet sheet(path,
                {point_heading, "region", "test_building building_id building_name", "morphology",
                 latitude_heading, longitude_heading, altitude_heading, "zone quadrant",
                 "storeys stories floors", "reference_points", "survey_accuracy", "primary", "interior"},
                [&](std::string_view key) { return names_.find(key).has_value(); });
    for (const std::string_view column : {"point", "morphology", "latitude", "longitude"}) {
        sheet.require(column);
    }
    Addresses addresses(sheet, names_, words_);
    std::vector<TestPoint> points;
    std::unordered_map<std::string, std::size_t> rows;
    sheet.for_each_row([&] {
        TestPoint point{.id = std::string(sheet.text("point")),
                        .region = std::string(sheet.text("region")),
                        .building = std::string(sheet.text("test_building")),
                        .morphology = read_morphology(sheet),
                        .civic = addresses.read(),
                        .altitude = sheet.number("altitude", -1000, 10'000),
                        .storeys = sheet.number("storeys", 1, 300),
                        .reference_points = sheet.number("reference_points", 0, 1e9),
                        .survey_accuracy = sheet.number("survey_accuracy", 0, 1000),
                        .is_primary = sheet.flag("primary"),
                        .is_interior = sheet.flag("interior")};
        const auto [earlier, is_new] = rows.emplace(to_upper(point.id), sheet.row_number());
        if (point.id.empty() || !is_new) {
            sheet.refuse("point", is_new ? "it has no id"
                                         : "row " + std::to_string(earlier->second) + " has this id too");
        }
        const std::optional<LatLon> position = sheet.position("latitude", "longitude");
        if (!position) {
            sheet.refuse("latitude", "it has no surveyed position");
        }
        point.position = *position;
        if (street_name(point.civic).empty() && address::landmark_of(point.civic).empty()) {
            throw BadInput("it has no street address");
        }
        if (point.building.empty()) {
            point.building =
                join({address::landmark_of(point.civic), house_number(point.civic), street_name(point.civic),
                      std::string(point.civic.get(CivicField::BLD)), std::string(community(point.civic))},
                     " ");
        }
        points.push_back(std::move(point));
    });
    if (points.empty()) {
        throw BadInput(path + ": there are no test points");
    }
    return points;
}

std::vector<LiveYield> CampaignFiles::read_live_yields(const std::string& path) const {
    Sheet sheet(path, {"morphology", "method", "level", "calls count"});
    for (const std::string_view column : {"morphology", sheet.has("level") ? "level" : "method", "calls"}) {
        sheet.require(column);
    }
    std::vector<LiveYield> yields;
    sheet.for_each_row([&] {
        // `haligate report` has both columns, and counts calls that belong to no morphology too.
        if (sheet.text("morphology") == unknown_morphology) {
            return;
        }
        const bool goes_by_level = !sheet.has("method") || sheet.text("level").starts_with("DL");
        const std::string_view method = sheet.text(goes_by_level ? "level" : "method");
        const auto level = methods_.level_of_token(method);
        yields.push_back({read_morphology(sheet), std::string(level ? name_of(*level) : method),
                          sheet.number("calls", 0, 1e12).value_or(0)});
    });
    return yields;
}

void CampaignFiles::read_calls(const std::string& path, const std::vector<TestPoint>& points, bool needs_keys,
                               const TakeCall& take) const {
    Sheet sheet(path,
                {point_heading,
                 "call call_id",
                 "msisdn",
                 "imsi",
                 "imei",
                 "handset handset_id device",
                 "model handset_model",
                 "started start start_time call_time",
                 "method level dl_method cos class_of_service",
                 "zone quadrant",
                 "geocode_latitude geocode_lat",
                 "geocode_longitude geocode_lon",
                 "address_time dl_time",
                 latitude_heading,
                 longitude_heading,
                 altitude_heading,
                 "uncertainty radius",
                 "fix_type position_source source",
                 "position_time fix_time",
                 "observed",
                 "serving serving_flag",
                 "queried",
                 "found returned"},
                [&](std::string_view key) { return names_.find(key).has_value(); });
    sheet.require("point");
    Addresses addresses(sheet, names_, words_);
    if (!needs_keys && !addresses.are_present() && !sheet.has("latitude")) {
        throw BadInput(path +
                       ": it has neither address nor position columns; to take results from a gateway's "
                       "records, give --data");
    }
    std::unordered_map<std::string, std::size_t> index;
    for (const TestPoint& point : points) {
        index.emplace(to_upper(point.id), index.size());
    }
    sheet.for_each_row([&] {
        const auto point = index.find(to_upper(sheet.text("point")));
        if (point == index.end()) {
            sheet.refuse("point", quote(sheet.text("point")) + " is not among the test points");
        }
        TestCall call{.point = point->second,
                      .handset = std::string(first_of(sheet, {"handset", "imei", "msisdn", "imsi"})),
                      .model = std::string(sheet.text("model")),
                      .started = sheet.time("started"),
                      .civic = addresses.read(),
                      .address_time = sheet.time("address_time"),
                      .position = sheet.position("latitude", "longitude"),
                      .uncertainty = sheet.number("uncertainty", 0, 2e7),
                      .altitude = sheet.number("altitude", -32'767, 32'767),
                      .fix_type = std::string(sheet.text("fix_type")),
                      .position_time = sheet.time("position_time"),
                      .observed = sheet.number("observed", 0, 1e6),
                      .had_serving_flag = sheet.flag("serving"),
                      .queried = sheet.number("queried", 0, 1e6),
                      .found = sheet.number("found", 0, 1e6)};
        if (!call.civic.empty()) {
            call.level = read_level(sheet, methods_);
        }
        if (const auto geocode = sheet.position("geocode_latitude", "geocode_longitude")) {
            call.geocode = Geocode{*geocode};
        }
        const std::string key(first_of(sheet, {"call", "msisdn", "imsi", "imei"}));
        if (needs_keys && sheet.text("call").empty() && (key.empty() || !call.started)) {
            throw BadInput(
                "to be found in the records, a call needs its id in call, or started with msisdn, imsi or "
                "imei");
        }
        take(call, key);
    });
}

}  // namespace haligate::lab::testbed
