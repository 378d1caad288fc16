#include <algorithm>
#include <array>

#include "codec/lcs/fields.hpp"
#include "codec/lg/grammar.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/gad.hpp"
#include "haligate/codec/lg.hpp"
#include "haligate/codec/octets.hpp"
#include "location/placeholder.hpp"

namespace haligate::lg {
namespace {

using Kind = Message::Kind;

/// Empty if the field is absent.
std::string_view content_of(const Contents& contents, std::string_view name) {
    const auto found = contents.find(name);
    return found == contents.end() ? std::string_view() : found->second;
}

std::optional<std::uint32_t> number_of(const Contents& contents, std::string_view name) {
    return contents.contains(name) ? std::optional(from_big_endian(contents.at(name))) : std::nullopt;
}

std::optional<Kind> kind_of(const Contents& contents) {
    if (contents.contains("errorCode")) {
        return Kind::error;
    }
    const bool is_invoke = contents.contains("argument");
    if (!is_invoke && !contents.contains("result")) {
        return std::nullopt;
    }
    switch (number_of(contents, "opCode").value_or(0)) {
        case subscriber_location_report:
            return is_invoke ? Kind::report : Kind::acknowledgement;
        case provide_subscriber_location:
            return is_invoke ? Kind::request : Kind::answer;
        default:
            return std::nullopt;
    }
}

lcs::Event event_of(std::optional<std::uint32_t> code) {
    // Handover is 5, not SLg's 3.
    return code == 0U   ? lcs::Event::origination
           : code == 1U ? lcs::Event::release
           : code == 5U ? lcs::Event::handover
                        : lcs::Event::other;
}

lcs::Failure failure_of(std::uint32_t error) {
    switch (error) {
        case 1:
        case 5:
            return lcs::Failure::unknown_subscriber;
        case 27:
            return lcs::Failure::absent_subscriber;
        case 9:
        case 12:
        case 52:
        case 53:
        case 58:
            return lcs::Failure::refused;
        case 51:
            return lcs::Failure::congestion;
        case 54:
            return lcs::Failure::positioning_failed;
        default:
            return lcs::Failure::system;
    }
}

/// It has a "+" only if its type octet says that it is international.
std::string read_number(const Contents& contents, std::string_view name, Losses& losses) {
    const std::string_view octets = content_of(contents, name);
    if (octets.empty()) {
        return "";
    }
    const std::string digits = lcs::read_tbcd(octets.substr(1));
    const bool is_international = (from_big_endian(octets.substr(0, 1)) >> 4U & 7U) == 1;
    Losses unnamed;
    std::string number = lcs::read_msisdn(digits, unnamed);
    if (number.empty()) {
        losses.dropped(std::string(name), "it is not 3 to 15 digits");
    }
    return is_international || number.empty() ? number : digits;
}

Identities read_caller(const Contents& contents, Losses& losses) {
    const auto read = [&](const char* name, auto parse) {
        const std::optional<std::string> digits =
            contents.contains(name) ? parse(lcs::read_tbcd(contents.at(name))) : "";
        if (!digits) {
            losses.dropped(name, "it does not have the digits of one");
        }
        return digits.value_or("");
    };
    return {read_number(contents, "msisdn", losses), read("imsi", parse_imsi), read("imei", parse_imei),
            national_number(read_number(contents, "na-ESRK", losses)),
            national_number(read_number(contents, "na-ESRD", losses))};
}

std::vector<std::string> read_sources(const Contents& contents) {
    using lcs::MethodList;
    std::vector<lcs::MethodUse> uses;
    for (const auto& [list, name] : {std::pair{MethodList::geran, "geranPositioningData"},
                                     {MethodList::ganss, "geranGANSSpositioningData"},
                                     {MethodList::utran, "utranPositioningData"},
                                     {MethodList::ganss, "utranGANSSpositioningData"},
                                     {MethodList::additional, "utranAdditionalPositioningData"}}) {
        std::ranges::move(lcs::read_methods(list, content_of(contents, name)), std::back_inserter(uses));
    }
    return lcs::sources_of(uses);
}

lcs::Estimate read_estimate(const Contents& contents, Losses& losses) {
    lcs::Estimate estimate{.age = lcs::read_age(number_of(contents, "ageOfLocationEstimate").value_or(0))};
    Location& location = estimate.location;
    // A shape that the first field may not hold goes in the second, and leaves one octet in the first.
    for (const char* name : {"add-LocationEstimate", "locationEstimate"}) {
        if (const std::string_view shape = content_of(contents, name);
            shape.size() > 1 && !location.geodetic) {
            location.geodetic = gad::read(shape, losses);
            location.sources = read_sources(contents);
            drop_placeholder(location, losses);
        }
    }
    if (contents.contains("utranCivicAddress")) {
        lcs::read_address(contents.at("utranCivicAddress"), location, losses);
    }
    if (const auto pascals = number_of(contents, "utranBaroPressureMeas")) {
        location.pressure = checked_pressure(*pascals, losses);
    }
    if (contents.contains("velocityEstimate")) {
        location.motion = gad::read_velocity(contents.at("velocityEstimate"), losses);
    }
    if (contents.contains("cellGlobalIdOrServiceAreaId")) {
        estimate.cell = lcs::read_cell(contents.at("cellGlobalIdOrServiceAreaId"), false, losses);
    }
    return estimate;
}

std::optional<double> read_accuracy(const Contents& contents, std::string_view name, gad::Scale scale) {
    const auto code = number_of(contents, name);
    return code ? std::optional(gad::uncertainty_of(*code & 0x7FU, scale)) : std::nullopt;
}

}  // namespace

bool looks_like_lg(std::string_view octets) {
    if (octets.size() < 3 || std::string_view("\x62\x64\x65").find(octets[0]) == std::string_view::npos) {
        return false;
    }
    const auto length = static_cast<unsigned char>(octets[1]);
    const std::size_t first_member = 2 + (length > 0x80 ? length - 0x80 : 0);
    // A transaction id: the sender's, or in an End the receiver's.
    return first_member < octets.size() && octets[first_member] == (octets[0] == '\x64' ? '\x49' : '\x48');
}

Message read(std::string_view octets, Losses& losses) {
    Explanation explanation;
    const Contents contents = walk(octets, explanation);
    const std::optional<Kind> kind = kind_of(contents);
    if (!kind) {
        throw BadInput(
            join({"the TCAP message holds no location operation", join(explanation.faults(), "; ")}, ": "));
    }
    for (const std::string& fault : explanation.faults()) {
        losses.dropped("a MAP field", fault);
    }
    const auto error = number_of(contents, "errorCode");
    return {
        .kind = *kind,
        .event = event_of(number_of(contents, "lcs-Event")),
        .caller = read_caller(contents, losses),
        .sender = read_number(contents, kind == Kind::report ? "networkNode-Number" : "mlc-Number", losses),
        .estimate = read_estimate(contents, losses),
        .wants_routing = contents.contains("na-ESRK-Request"),
        .horizontal_accuracy = read_accuracy(contents, "horizontal-accuracy", gad::Scale::horizontal),
        .vertical_accuracy = read_accuracy(contents, "vertical-accuracy", gad::Scale::altitude),
        .failure = error ? failure_of(*error) : lcs::Failure::none};
}

Explanation explain(std::string_view octets) {
    Explanation explanation;
    walk(octets, explanation);
    return explanation;
}

}  // namespace haligate::lg
