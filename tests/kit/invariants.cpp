#include "kit/invariants.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/held.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/location/confidence.hpp"

namespace haligate::kit {
namespace {

const Time now = parse_time("2026-01-15T10:20:30Z").value();

bool has_lost(const Losses& losses, std::string_view item) {
    return std::ranges::count(losses.all(), item, &Loss::item) > 0;
}

/// Any failure to read our own message is a violation too, and shows that message.
template <typename Check>
void check_message(std::string_view message, Check check) {
    try {
        check();
    } catch (const std::exception& error) {
        throw Violation(fmt::format("{}, in {}", error.what(), message));
    }
}

void check_position(const Location& original, const Location& given, Slack slack) {
    require(original.geodetic.has_value() == given.geodetic.has_value(),
            "a position is neither lost nor invented");
    if (original.geodetic) {
        check_no_better(*original.geodetic, *given.geodetic, slack);
    }
}

/// From the text itself, as an ALI would find it.
std::string loc_in(std::string_view description) {
    const std::size_t start = description.find("<LOC>");
    if (start == std::string_view::npos) {
        return "";
    }
    std::string loc(description.substr(start + 5, description.find("</LOC>") - start - 5));
    for (std::size_t at = loc.find('&'); at != std::string::npos; at = loc.find('&', at + 1)) {
        loc.erase(at + 1, loc.find(';', at) - at);  // an entity is one character
    }
    return loc;
}

void check_description(const Location& location, std::string_view description, const Losses& losses) {
    require(std::ranges::all_of(description, [](char c) { return c >= ' ' && c <= '~'; }),
            "E2 is printable ASCII");
    const std::string loc = loc_in(description);
    require(loc.size() <= 60, "LOC has at most 60 characters");
    const bool has_pressure = location.pressure && !has_lost(losses, "pressure") && !loc.empty();
    const std::string pressure = has_pressure ? fmt::format("UBP {:06}", location.pressure->pascals) : "";
    require(loc.ends_with(pressure), "UBP is whole, and ends LOC");
    require(!location.pressure || has_pressure || has_lost(losses, "pressure") ||
                has_lost(losses, "Location Description"),
            "a pressure that is left out is reported");
    const std::string rest = loc.substr(0, loc.size() - pressure.size());
    for (std::size_t at = rest.find("UBP "); at != std::string::npos; at = rest.find("UBP ", at + 1)) {
        require(!is_digits(rest.substr(at + 4, 1)), "nothing else in LOC looks like a pressure");
    }
}

/// The exceptions are those of docs/e2.md, and each must have been reported.
void check_e2_position(const Location& location, const Location& given, const Losses& losses) {
    if (has_lost(losses, "uncertainty")) {
        require(!given.geodetic.value().confidence, "a circle that is cut down claims no confidence");
        return;
    }
    const bool is_point = location.geodetic && std::holds_alternative<Point>(location.geodetic->shape);
    const double grid = has_lost(losses, "position") ? 1.4 : 0.011;
    check_position(location, given, {.metres = is_point ? 2.7 : grid});
}

void check_normal_form(const Location& location) {
    Losses losses;
    require(!location.geodetic || checked(*location.geodetic, losses) == location.geodetic,
            "the position is checked");
    require(checked(location.motion, losses) == location.motion, "the motion is checked");
    require(!location.pressure || checked_pressure(location.pressure->pascals, losses),
            "the pressure is checked");
    for (const CivicAddress::Element& element : location.civic.elements()) {
        require(!element.value.empty() && clean_text(element.value) == element.value,
                "an element is one clean line");
    }
}

}  // namespace

void require(bool holds, std::string_view promise) {
    if (!holds) {
        throw Violation(fmt::format("it is not true that {}", promise));
    }
}

const e2::Dialect& e2_dialect() {
    static const e2::Dialect dialect;
    return dialect;
}

const mapping::Methods& methods() {
    static const mapping::Methods table;
    return table;
}

void check_json(const Location& location) {
    const std::string text = json::write(json::to_json(location));
    check_message(text, [&] {
        Losses losses;
        require(json::read_location(json::parse(text), losses) == location && losses.empty(),
                "JSON carries everything");
    });
}

void check_e2(const Location& location, const mapping::E2Options& options) {
    static e2::Dialect dialect;
    dialect.options = options;
    Losses losses;
    const e2::Response response = e2::to_response({.location = location, .now = now}, dialect, losses);
    const std::string package = e2::encode({1, 1, response}, dialect.wire);
    check_message(to_hex(package) + ' ' + response.location_description, [&] {
        Losses unread;
        const auto received = std::get<e2::Response>(e2::decode(package, dialect.wire, unread).body);
        require(unread.empty() && received.location_description == response.location_description,
                "E2 is read as sent");
        check_description(location, received.location_description, losses);
        const Location given = e2::location_of(received, dialect, unread);
        require(!has_lost(unread, "Location Description"), "the description is well formed");
        require(!given.pressure || given.pressure == location.pressure, "no pressure is invented");
        check_e2_position(location, given, losses);
    });
}

void check_mlp(const Location& location, const mlp::Dialect& dialect) {
    static const mapping::Etsi etsi;
    Losses losses;
    const std::string text =
        mlp::write_response({.positions = {{mlp::target_of({.msisdn = "2025550123"}), location}}}, dialect,
                            {methods(), etsi}, now, losses);
    check_message(text, [&] {
        Losses unread;
        const Location given =
            mlp::read_response(mlp::read_envelope(text), dialect, methods(), unread).positions.at(0).location;
        require(unread.empty(), "all that MLP says can be read");
        check_position(location, given, {.metres = 0.025, .degrees = 0.0051});
        require(given.time == std::chrono::floor<std::chrono::seconds>(location.time.value_or(now)),
                "MLP keeps the time");
        if (dialect.version == mlp::Version::v3_5 && location.has_place()) {
            require(given.civic == without_2024_elements(location.civic), "MLP 3.5 keeps the address");
            require(given.pressure == location.pressure, "MLP 3.5 keeps the pressure");
        }
    });
}

void check_pidf(const Location& location, bool circle_only) {
    Losses losses;
    xml::Writer presence;
    pidf::write(presence, location, {.circle_only = circle_only}, methods(), losses);
    const std::string text = held::write_response(presence.finish());
    check_message(text, [&] {
        Losses unread;
        Location given = held::read_response(text, unread).document.location;
        require(unread.empty(), "all that PIDF-LO says can be read");
        check_position(location, given, {.metres = 0.01, .degrees = 0.00011, .height = 0.0001});
        given.civic.set(CivicField::country, location.civic.get(CivicField::country));  // it may be respelt
        require(given.civic == location.civic, "PIDF-LO keeps the address");
        require(!location.geodetic || given.time == location.time, "PIDF-LO keeps the time");
    });
}

void check_every_format(Location location) {
    check_normal_form(location);
    check_json(location);
    if (location.geodetic) {
        location.geodetic = at_confidence(*location.geodetic, 90);
        check_normal_form(location);
    }
    check_e2(location, {});
    check_mlp(location, {mlp::Version::v3_5});
    check_mlp(location, {mlp::Version::v3_3});
    check_mlp(location, {mlp::Version::v3_0, mlp::Profile::etsi});
    check_pidf(location, false);
    check_pidf(location, true);
}

}  // namespace haligate::kit
