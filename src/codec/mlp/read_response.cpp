#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "codec/mlp/elements.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate::mlp {
namespace {

using xml::Element;

/// In the order of Service.
constexpr std::array service_names{"eme_lia", "eme_lirep", "emerep", "slia", "slirep", "slrep", "gem"};

/// "+0100", "-0530" or "0000".
std::optional<std::chrono::minutes> read_offset(std::string_view text) {
    const bool is_west = text.starts_with('-');
    const std::string_view digits = text.substr(is_west || text.starts_with('+') ? 1 : 0);
    const std::int64_t hhmm = is_digits(digits) ? parse_integer(digits).value_or(-1) : -1;
    if ((digits.size() != 4 && hhmm != 0) || hhmm < 0 || hhmm / 100 > 14 || hhmm % 100 > 59) {
        return std::nullopt;
    }
    return std::chrono::minutes((hhmm / 100 * 60 + hhmm % 100) * (is_west ? -1 : 1));
}

std::optional<Time> read_time(const Element& parent, Losses& losses) {
    const Element* element = parent.child("time");
    if (element == nullptr) {
        return std::nullopt;
    }
    const std::string_view text = element->text;
    const auto field = [&](std::size_t start, std::size_t length = 2) {
        return static_cast<int>(parse_integer(text.substr(start, length)).value_or(0));
    };
    const std::string_view offset_text = attribute_of(*element, "utc_off").value_or("0000");
    const std::optional<std::chrono::minutes> offset = read_offset(offset_text);
    if (text.size() == 14 && is_digits(text) && offset) {
        const auto local = to_time({field(0, 4), field(4), field(6), field(8), field(10), field(12)});
        if (const auto utc = local ? to_time(to_calendar(*local - *offset)) : std::nullopt) {
            return utc;
        }
    }
    losses.dropped("time", fmt::format("{} at utc_off {} is not yyyyMMddhhmmss at +HHMM", quote(text),
                                       quote(offset_text)));
    return std::nullopt;
}

std::optional<double> read_number(const Element& pd, const std::string& name, Losses& losses) {
    const std::string_view text = pd.child_text(name);
    const std::optional<double> number = parse_number(text);
    if (!number && !text.empty()) {
        losses.dropped(name, quote(text) + " is not a number");
    }
    return number;
}

/// Nothing for OK.
std::optional<Result> read_error(const Element& parent) {
    const Element* result = parent.child("result");
    if (result == nullptr) {
        return std::nullopt;
    }
    constexpr std::int64_t highest = 9999;
    const std::int64_t number = parse_integer(attribute_of(*result, "resid").value_or("")).value_or(-1);
    const Resid resid =
        number < 0 || number > highest ? Resid::unspecified_error : static_cast<Resid>(number);
    if (resid == Resid::ok) {
        return std::nullopt;
    }
    return Result{resid, clean_text(parent.child_text("add_info"))};
}

CivicAddress read_civic(const Element& civicloc, Losses& losses) {
    CivicAddress address;
    for (const Element* element : civicloc.children_named("civicloc_element")) {
        std::string_view type = attribute_of(*element, "element_type").value_or("");
        if (equals_ignoring_case(type, "IANA")) {
            type = attribute_of(*element, "iana_type").value_or(type);
        }
        const std::optional<CivicField> field = civic_field(type);
        if (!field) {
            losses.dropped("civicloc_element " + quote(type), "it is no element of a civic address");
        } else if (*field != CivicField::LMKP && address.has(*field)) {
            losses.dropped("civicloc_element " + quote(type), "it is given twice, and the first counts");
        } else {
            address.add(*field, element->text);
        }
    }
    return address;
}

std::optional<Geodetic> read_geodetic(const Element& pd, Losses& losses) {
    const Element* shape = pd.child("shape");
    std::optional<Geodetic> position = shape != nullptr ? read_shape(*shape, losses) : std::nullopt;
    if (!position) {
        return std::nullopt;
    }
    if (const std::optional<double> metres = read_number(pd, "alt", losses)) {
        position->altitude = {
            *metres, read_number(pd, pd.child("alt_acc") != nullptr ? "alt_acc" : "alt_unc", losses)};
    }
    // The confidence of an area says nothing about what is left when only its centre is known.
    if (!std::holds_alternative<Point>(position->shape) || shape->find("Point") != nullptr) {
        position->confidence = read_number(pd, "lev_conf", losses);
    }
    return checked(std::move(*position), losses);
}

Location read_pd(const Element& pd, Losses& losses) {
    Location location{.time = read_time(pd, losses), .geodetic = read_geodetic(pd, losses)};
    if (const Element* civicloc = pd.child("civicloc")) {
        location.civic = read_civic(*civicloc, losses);
    }
    if (const std::optional<double> pascals = read_number(pd, "uncompensatedBarometricPressure", losses)) {
        location.pressure = checked_pressure(*pascals, losses);
    }
    location.motion =
        checked(Motion{read_number(pd, "speed", losses), read_number(pd, "direction", losses)}, losses);
    if (pd.child("floor_number") != nullptr && !location.civic.has(CivicField::FLR)) {
        losses.dropped("floor_number", "it counts from the ground, and need not be what the floor is called");
    }
    if (pd.child("relativelocation") != nullptr) {
        losses.dropped("relativelocation", "only WGS 84 positions are held");
    }
    return location;
}

std::vector<std::string> read_sources(const Element& pos, const mapping::Methods& methods) {
    std::vector<std::string> sources;
    const auto add = [&](std::string_view name) {
        const mapping::Method* method = methods.find(name);
        std::string source = method != nullptr ? method->name : clean_text(name);
        const bool says_nothing = source.empty() || equals_ignoring_case(source, "UNKNOWN") ||
                                  equals_ignoring_case(source, "OTHER");
        if (!says_nothing && std::ranges::find(sources, source) == sources.end()) {
            sources.push_back(std::move(source));
        }
    };
    add(attribute_of(pos, "pos_method").value_or(""));
    for (const Element* data : pos.children_named("positioning_data")) {
        add(attribute_of(*data, "positioning_method").value_or(data->child_text("positioning_method")));
    }
    return sources;
}

std::string read_cell(const Element& cell) {
    std::vector<std::string> numbers{clean_text(cell.text)};
    for (const Element& child : cell.children) {
        numbers.push_back(read_cell(child));
    }
    return join(numbers, "-");
}

Position read_position(const Element& pos, const mapping::Methods& methods, Losses& losses) {
    Position position{.target = {.esrd = std::string(pos.child_text("esrd")),
                                 .esrk = std::string(pos.child_text("esrk")),
                                 .trans_id = std::string(pos.child_text("trans_id"))},
                      .location_uri = std::string(pos.child_text("location_uri"))};
    for (const Element& child : pos.children) {
        if (child.name == "msid") {
            position.target.msids.push_back(read_msid(child));
        } else if (child.name == "serving_cell" || child.name == "servingcell") {
            position.cell = read_cell(child);
        }
    }
    if (const Element* pd = pos.child("pd")) {
        position.location = read_pd(*pd, losses);
        position.location.sources = read_sources(pos, methods);
        position.qos_not_met = pd->child("qos_not_met") != nullptr;
    } else if (const Element* poserr = pos.child("poserr")) {
        position.error = read_error(*poserr);
        position.location.time = read_time(*poserr, losses);
    }
    return position;
}

void add_caller_location(Position& position, const Element& element) {
    mapping::CallerLocation caller{.customer_name = clean_text(element.child_text("customer_name")),
                                   .postcode = clean_text(element.child_text("postcode"))};
    // In document order, since example A.4 spells the first "Address_linel".
    for (const Element& child : element.children) {
        if (starts_ignoring_case(child.name, "Address_line")) {
            caller.lines.push_back(clean_text(child.text));
        }
    }
    if (position.location.civic.empty()) {
        position.location.civic = mapping::to_civic(caller);
    }
    position.caller_location = std::move(caller);
}

std::vector<Position> read_positions(const Element& service, const mapping::Methods& methods,
                                     Losses& losses) {
    const Element* event = service.child("eme_event");
    std::vector<Position> positions;
    for (const Element& child : (event != nullptr ? *event : service).children) {
        if (child.name == "eme_pos" || child.name == "pos") {
            positions.push_back(read_position(child, methods, losses));
        }
    }
    if (const Element* caller = service.find("caller_location"); caller != nullptr && positions.size() == 1) {
        add_caller_location(positions.front(), *caller);
    } else if (caller != nullptr) {
        losses.dropped("caller_location", "the message does not say which caller it belongs to");
    }
    return positions;
}

void rate_addresses(std::vector<Position>& positions, const Element& service, const Dialect& dialect,
                    const mapping::Methods& methods) {
    for (std::size_t i = 0; i < positions.size(); ++i) {
        Location& location = positions[i].location;
        if (location.civic.empty()) {
            continue;
        }
        location.method = methods.token_for(mapping::Level::cvc);
        for (const Element* token : service.children_named(method_element)) {
            if (dialect.method_extension && token->attribute("position") == std::to_string(i + 1)) {
                location.method = clean_text(token->text);
            }
        }
    }
}

Trigger read_trigger(const Element& emerep) {
    const Element* event = emerep.child("eme_event");
    const auto trigger =
        event != nullptr ? read_choice<Trigger>(*event, "eme_trigger", trigger_names()) : std::nullopt;
    if (!trigger) {
        throw Result{Resid::syntax_error, "emerep has no eme_event with an eme_trigger"};
    }
    return *trigger;
}

}  // namespace

const std::vector<std::string>& trigger_names() {
    static const std::vector<std::string> names{"EME_ORG", "EME_REL", "EME_HO"};
    return names;
}

Response read_response(const Envelope& envelope, const Dialect& dialect, const mapping::Methods& methods,
                       Losses& losses) {
    const Element& service = envelope.service;
    const auto* const name = std::ranges::find(service_names, service.name);
    if (name == service_names.end()) {
        throw Result{Resid::service_not_supported, quote(service.name) + " is not an answer or a report"};
    }
    Response response{.service = static_cast<Service>(name - service_names.begin()),
                      .client = envelope.client,
                      .req_id = std::string(service.child_text("req_id")),
                      .positions = read_positions(service, methods, losses)};
    if (response.service == Service::emerep) {
        response.trigger = read_trigger(service);
    } else if (response.positions.empty()) {
        response.error = read_error(service);
    }
    if (response.positions.empty() && !response.error &&
        (response.req_id.empty() || response.service == Service::emerep)) {
        throw Result{Resid::syntax_error, service.name + " holds no position"};
    }
    rate_addresses(response.positions, service, dialect, methods);
    return response;
}

}  // namespace haligate::mlp
