#include <algorithm>
#include <array>
#include <cmath>

#include "codec/aml/fields.hpp"
#include "haligate/base/text.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::aml {
namespace {

constexpr std::array<std::string_view, 7> telling_names{
    "location_latitude", "location_longitude", "location_time", "emergency_number",
    "device_number",     "device_imei",        "device_imsi"};

/// Android sends a fraction, and ETSI's example a percentage.
std::optional<double> confidence_of(const Fields& fields) {
    const std::optional<double> confidence = fields.number("location_confidence");
    if (!confidence) {
        return fields.number("location_certainty");
    }
    return *confidence > 1 ? confidence : parse_number(format_number(*confidence * 100, 4));
}

std::string milliseconds(const std::optional<Time>& time) {
    return time ? std::to_string(time->time_since_epoch().count()) : "";
}

std::string decimal(const std::optional<double>& value) {
    return value ? format_number(*value, 7) : "";
}

void add_position(const Location& location, FormFields& out) {
    const Geodetic& position = *location.geodetic;
    const Circle circle = enclosing_circle(position.shape);
    out.emplace_back("location_latitude", decimal(circle.centre.lat));
    out.emplace_back("location_longitude", decimal(circle.centre.lon));
    out.emplace_back("location_accuracy", format_number_up(circle.radius, 3));
    out.emplace_back("location_source", source_word(location));
    if (position.confidence) {
        out.emplace_back("location_confidence", decimal(std::floor(*position.confidence * 1e4 + 1e-6) / 1e6));
    }
    if (position.altitude) {
        out.emplace_back("location_altitude", decimal(position.altitude->metres));
        out.emplace_back("location_vertical_accuracy", decimal(position.altitude->uncertainty));
    }
}

}  // namespace

std::optional<Message> read_form(const FormLookup& form, Losses& losses) {
    if (std::ranges::all_of(telling_names, [&](std::string_view name) { return form(name).empty(); })) {
        return std::nullopt;
    }
    const Fields fields(form, losses);
    Message message{.identities = {.msisdn = fields.identity("device_number", parse_phone_number),
                                   .imsi = fields.identity("device_imsi", parse_imsi),
                                   .imei = fields.identity("device_imei", parse_imei)},
                    .location = {.time = fields.unix_time("location_time", Duration(1))},
                    .dialled = fields.text("emergency_number"),
                    .call_time = fields.unix_time("time", Duration(1)),
                    .serving = {fields.text("cell_network_mcc"), fields.text("cell_network_mnc")},
                    .home = {fields.text("cell_home_mcc"), fields.text("cell_home_mnc")},
                    .language = fields.text("device_languages")};
    // Never location_altitude_msl: the model's heights are above the ellipsoid.
    fields.place(
        {fields.number("location_latitude"), fields.number("location_longitude"),
         fields.number("location_accuracy"), confidence_of(fields), fields.number("location_altitude"),
         fields.number("location_vertical_accuracy"), fields.text("location_source")},
        message.location);
    if (message.location.geodetic) {
        message.location.motion =
            checked(Motion{fields.number("location_speed"), fields.number("location_bearing")}, losses);
    }
    if (!fields.text("location_floor").empty()) {
        losses.dropped("location_floor", "a floor without a street would pass for a civic address");
    }
    return message;
}

FormFields write_form(const Message& message) {
    const Location& location = message.location;
    FormFields out{{"v", "1"},
                   {"emergency_number", message.dialled},
                   {"time", milliseconds(message.call_time)},
                   {"device_number", message.identities.msisdn},
                   {"device_imsi", message.identities.imsi},
                   {"device_imei", message.identities.imei},
                   {"device_languages", message.language},
                   {"cell_network_mcc", message.serving.mcc},
                   {"cell_network_mnc", message.serving.mnc},
                   {"cell_home_mcc", message.home.mcc},
                   {"cell_home_mnc", message.home.mnc},
                   {"location_time", milliseconds(location.time)},
                   {"location_speed", decimal(location.motion.speed)},
                   {"location_bearing", decimal(location.motion.heading)}};
    if (location.geodetic) {
        add_position(location, out);
    }
    std::erase_if(out, [](const auto& field) { return field.second.empty(); });
    return out;
}

}  // namespace haligate::aml
