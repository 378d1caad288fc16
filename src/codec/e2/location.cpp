#include <algorithm>

#include <fmt/core.h>

#include "codec/e2/values.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/e2_location.hpp"
#include "haligate/codec/xml.hpp"

namespace haligate::e2 {
namespace {

using mapping::E2Field;

std::string replaced(std::string text, std::string_view from, std::string_view to) {
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
        text.replace(at, from.size(), to);
    }
    return text;
}

void append_markup(const E2Field& field, std::string& out) {
    // An ALI is no XML parser, so it is given no more entities than it must have.
    out.append(1, '<').append(field.name).append(1, '>');
    out += replaced(xml::escape(field.value), "&quot;", "\"");
    out.append("</").append(field.name).append(1, '>');
}

std::string write_description(const std::vector<E2Field>& fields, std::size_t longest, Losses& losses) {
    std::string description;
    for (const E2Field& field : fields) {
        const std::size_t size_before = description.size();
        append_markup(field, description);
        if (description.size() > longest) {
            description.resize(size_before);
            losses.cut("Location Description",
                       fmt::format("it holds {} octets, so {} is lost", longest, field.name));
        }
    }
    return description;
}

PositionInformation information_on(const Subject& subject, const Dialect& dialect, Losses& losses) {
    const Location& location = subject.location;
    const Time time = location.time.value_or(subject.now);
    PositionInformation information{.time = nearest_sendable(time, dialect.wire)};
    if (information.time != time) {
        losses.changed("time", "E2 has no such year, so it is sent as " + format_time(*information.time));
    }
    if (const std::optional<Geodetic>& geodetic = location.geodetic ? location.geodetic : subject.cell) {
        information.position = to_position(*geodetic, dialect.wire, losses);
    }
    information.source = dialect.rules.position_source(location, dialect.options, losses);
    return information;
}

std::string sendable_digits(std::string digits, const char* item, Losses& losses) {
    if (digits.empty() || fits_digits(digits)) {
        return digits;
    }
    losses.dropped(item, "E2 carries up to 32 decimal digits");
    return "";
}

}  // namespace

Response to_response(const Subject& subject, const Dialect& dialect, Losses& losses) {
    const Identities& caller = subject.identities;
    const Location& location = subject.location;
    Response response{.callback = sendable_digits(national_number(callback_number(caller)), "msisdn", losses),
                      .esrd = sendable_digits(national_number(caller.esrd), "esrd", losses),
                      .company_id = dialect.company_id};
    // The parameter has a fixed size, which a shorter IMSI would not fill.
    constexpr std::size_t imsi_digits = 15;
    if (caller.imsi.size() == imsi_digits) {
        response.imsi = sendable_digits(caller.imsi, "imsi", losses);
    } else if (!caller.imsi.empty()) {
        losses.dropped("imsi", "E2 carries only one of 15 digits");
    }
    if (location.has_place()) {
        response.result = Result::initial;
        response.information = information_on(subject, dialect, losses);
    }
    response.location_description = write_description(
        dialect.rules.describe(location, dialect.options, losses), dialect.wire.max_description, losses);
    if (location.motion != Motion{}) {
        losses.dropped("speed and heading", "E2 has no place for them");
    }
    return response;
}

Location location_of(const Response& response, const Dialect& dialect, Losses& losses) {
    std::vector<E2Field> fields;
    try {
        fields = read_description(response.location_description);
    } catch (const BadInput& error) {
        losses.dropped("Location Description", error.what());
    }
    const PositionInformation information = response.information.value_or(PositionInformation());
    Location location = dialect.rules.read(fields, information.source, losses);
    location.time = information.time;
    if (information.position) {
        location.geodetic = checked(to_geodetic(*information.position, dialect.wire), losses);
    }
    return location;
}

Identities identities_of(const Response& response) {
    return {.msisdn = response.callback, .imsi = response.imsi, .esrd = response.esrd};
}

std::vector<E2Field> read_description(std::string_view description) {
    const std::string document =
        fmt::format("<description>{}</description>", clean_text(decode_text(description)));
    xml::Element root;
    try {
        root = xml::parse(document);
    } catch (const BadInput&) {
        root =
            xml::parse(replaced(document, "&", "&amp;"));  // "A&B Storage", from a peer that does not escape
    }
    if (root.children.empty() && !root.text.empty()) {
        throw BadInput(quote(root.text) + " holds no element");
    }
    std::vector<E2Field> fields;
    for (xml::Element& element : root.children) {
        if (!element.text.empty()) {
            fields.push_back({std::move(element.name), std::move(element.text)});
        }
    }
    return fields;
}

}  // namespace haligate::e2
