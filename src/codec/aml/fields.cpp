#include "codec/aml/fields.hpp"

#include <algorithm>
#include <array>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate::aml {
namespace {

struct Source {
    std::string_view letter;
    std::string_view word;
    /// Its name in mappings/methods.toml.
    std::string_view method;
};

/// The last stands for any other.
constexpr std::array<Source, 5> sources{{{"G", "gps", "GNSS"},
                                         {"W", "wifi", "WLAN"},
                                         {"C", "cell", "Cell"},
                                         {"F", "fused", "DBH"},
                                         {"U", "unknown", "Handset"}}};

const Source& source_named(std::string_view name) {
    return *std::find_if(sources.begin(), sources.end() - 1, [&](const Source& source) {
        return equals_ignoring_case(name, source.letter) || equals_ignoring_case(name, source.word);
    });
}

/// Handsets send zero for an accuracy or a confidence that they do not know.
std::optional<double> unless_zero(std::optional<double> value) {
    return value == 0.0 ? std::nullopt : value;
}

std::string unless_masked(const std::string& identity, std::size_t digits_kept, std::size_t serial_end) {
    return identity.find_first_not_of('0', digits_kept) < serial_end ? identity : "";
}

}  // namespace

Identities Message::caller() const {
    return {.msisdn = identities.msisdn,
            .imsi = unless_masked(identities.imsi, 6, 15),
            .imei = unless_masked(identities.imei, 8, 14)};
}

std::string_view source_word(const Location& location) {
    const std::string_view method = location.sources.empty() ? std::string_view() : location.sources.front();
    return std::ranges::find(sources.begin(), sources.end() - 1, method, &Source::method)->word;
}

std::string Fields::text(std::string_view key) const {
    return clean_text(lookup_(key));
}

std::optional<double> Fields::number_in(std::string_view key, std::string_view value) const {
    // "N" is version 1's radius when there is no fix.
    if (value.empty() || value == "N") {
        return std::nullopt;
    }
    const std::optional<double> parsed = parse_number(value);
    if (!parsed) {
        losses_.dropped(std::string(key), quote(value) + " is not a number");
    }
    return parsed;
}

std::optional<double> Fields::number(std::string_view key) const {
    return number_in(key, text(key));
}

std::vector<std::optional<double>> Fields::numbers(std::string_view key, std::size_t count) const {
    const std::string value = text(key);
    std::vector<std::optional<double>> all;
    // By place, so that an empty latitude does not let the longitude take its seat.
    for (std::size_t start = 0; all.size() < count;) {
        const std::size_t end = std::min(value.find(',', start), value.size());
        all.push_back(number_in(key, trim(std::string_view(value).substr(start, end - start))));
        start = std::min(end + 1, value.size());
    }
    return all;
}

std::optional<Time> Fields::unix_time(std::string_view key, Duration unit) const {
    constexpr double year_2200 = 7'258'118'400'000;
    const double milliseconds = number(key).value_or(0) * static_cast<double>(unit.count());
    if (milliseconds < 0 || milliseconds > year_2200) {
        losses_.dropped(std::string(key), quote(text(key)) + " is not a time");
        return std::nullopt;
    }
    return milliseconds == 0 ? std::optional<Time>()
                             : Time(Duration(static_cast<Duration::rep>(milliseconds)));
}

std::optional<Time> Fields::calendar_time(std::string_view key) const {
    const std::string value = text(key);
    const auto part = [&](std::size_t start, std::size_t width) {
        return std::stoi(value.substr(start, width));
    };
    const std::optional<Time> time =
        value.size() == 14 && is_digits(value)
            ? to_time({part(0, 4), part(4, 2), part(6, 2), part(8, 2), part(10, 2), part(12, 2)})
            : std::nullopt;
    if (!time && !value.empty()) {
        losses_.dropped(std::string(key), quote(value) + " is not a time as yyyyMMddHHmmss");
    }
    return time;
}

std::string Fields::identity(std::string_view key,
                             std::optional<std::string> (*parse)(std::string_view)) const {
    const std::string value = text(key);
    const std::optional<std::string> parsed = parse(value);
    if (!parsed && !value.empty()) {
        losses_.dropped(std::string(key), quote(value) + " has the wrong digits for it");
    }
    return parsed.value_or("");
}

void Fields::place(const RawFix& fix, Location& location) const {
    if (!fix.lat || !fix.lon || (*fix.lat == 0 && *fix.lon == 0) || equals_ignoring_case(fix.method, "N")) {
        losses_.dropped("position", "the handset gave no fix");
        return;
    }
    const LatLon centre{*fix.lat, *fix.lon};
    Geodetic position{.shape = Point{centre}};
    if (fix.radius > 0.0) {
        position.shape = Circle{centre, *fix.radius};
        position.confidence = unless_zero(fix.confidence);
    } else if (unless_zero(fix.radius)) {
        losses_.dropped("radius", "it is negative");
    }
    const std::optional<double> uncertainty = unless_zero(fix.altitude_uncertainty);
    // Android's altitude is zero when it has none.
    if (fix.altitude && (*fix.altitude != 0 || uncertainty)) {
        position.altitude = Altitude{*fix.altitude, uncertainty};
    }
    location.geodetic = checked(std::move(position), losses_);
    if (location.geodetic) {
        location.sources = {std::string(source_named(fix.method).method)};
    }
}

}  // namespace haligate::aml
