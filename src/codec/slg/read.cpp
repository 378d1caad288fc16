#include <fmt/core.h>

#include "codec/lcs/fields.hpp"
#include "codec/slg/avps.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/gad.hpp"
#include "location/placeholder.hpp"

namespace haligate::slg {
namespace {

using diameter::Avp;
using diameter::Avps;
using diameter::Tag;

/// Some nodes count a C string's terminator as text.
std::string_view without_terminator(std::string_view text) {
    return text.substr(0, text.find_last_not_of('\0') + 1);
}

std::optional<std::uint32_t> read_number(const Avps& avps, Tag name, const char* item, Losses& losses) {
    const std::optional<std::uint32_t> number = avps.number(name);
    if (!number && avps.find(name) != nullptr) {
        losses.dropped(item, "its AVP is not four octets long");
    }
    return number;
}

lcs::Cell read_cell(const Avps& avps, Losses& losses) {
    const Avps from_server = avps.group(avp::esmlc_cell_info);
    for (const Avp* found : {avps.find(avp::ecgi), from_server.find(avp::ecgi),
                             avps.find(avp::cell_global_identity), avps.find(avp::service_area_identity)}) {
        if (found == nullptr) {
            continue;
        }
        if (lcs::Cell cell = lcs::read_cell(found->data, found->tag.code == avp::ecgi.code, losses);
            !cell.id.empty()) {
            return cell;
        }
    }
    return {};
}

std::vector<std::string> read_sources(const Avps& avps, Losses& losses) {
    using lcs::MethodList;
    std::vector<lcs::MethodUse> uses;
    if (const Avp* data = avps.find(avp::eutran_data)) {
        uses = lcs::read_eutran_methods(data->data, losses);
    }
    const Avps geran = avps.group(avp::geran_info);
    const Avps utran = avps.group(avp::utran_info);
    for (const auto& [list, octets] : {std::pair{MethodList::geran, geran.text(avp::geran_data)},
                                       {MethodList::ganss, geran.text(avp::geran_ganss_data)},
                                       {MethodList::utran, utran.text(avp::utran_data)},
                                       {MethodList::ganss, utran.text(avp::utran_ganss_data)},
                                       {MethodList::additional, utran.text(avp::utran_additional_data)}}) {
        std::ranges::move(lcs::read_methods(list, octets), std::back_inserter(uses));
    }
    return lcs::sources_of(uses);
}

lcs::Estimate read_estimate(const Avps& avps, Losses& losses, int orientation_step) {
    if (avps.is_cut_short) {
        losses.cut("message", "an AVP has an impossible length");
    }
    lcs::Estimate estimate{.cell = read_cell(avps, losses)};
    Location& location = estimate.location;
    if (const Avp* shape = avps.find(avp::location_estimate)) {
        location.geodetic = gad::read(shape->data, losses, orientation_step);
        drop_placeholder(location, losses);
    }
    if (location.geodetic) {
        location.sources = read_sources(avps, losses);
    }
    if (const Avp* address = avps.find(avp::civic_address)) {
        lcs::read_address(without_terminator(address->data), location, losses);
    }
    if (const auto pascals = read_number(avps, avp::barometric_pressure, "pressure", losses)) {
        location.pressure = checked_pressure(*pascals, losses);
    }
    if (const Avp* velocity = avps.find(avp::velocity)) {
        location.motion = gad::read_velocity(velocity->data, losses);
    }
    estimate.age = lcs::read_age(read_number(avps, avp::age, "age", losses).value_or(0));
    return estimate;
}

lcs::Event read_event(const Avps& avps) {
    const Avp* event = avps.find(avp::location_event);
    if (event == nullptr) {
        throw BadReport("Location-Event is missing", diameter::result::missing_avp,
                        {avp::location_event, 0U});
    }
    if (!event->number()) {
        throw BadReport("Location-Event is not four octets long", diameter::result::invalid_avp_length,
                        {avp::location_event, 0U});
    }
    if (*event->number() >= events.size()) {
        throw BadReport(fmt::format("{} is no Location-Event", *event->number()),
                        diameter::result::invalid_avp_value, *event);
    }
    return events[*event->number()];
}

lcs::Node read_target(const Avps& node) {
    const bool is_mme = node.find(avp::mme_name) != nullptr;
    std::string name = clean_text(node.text(is_mme ? avp::mme_name : avp::sgsn_name));
    if (name.empty()) {
        return {node.all.empty() ? lcs::Node::Kind::unstated : lcs::Node::Kind::other};
    }
    return {lcs::Node::Kind::diameter, std::move(name),
            clean_text(node.text(is_mme ? avp::mme_realm : avp::sgsn_realm))};
}

}  // namespace

Identities read_caller(const diameter::Message& request, Losses& losses) {
    const auto read = [&](Tag name, const char* item, auto parse) {
        const Avp* found = request.avps.find(name);
        const std::optional<std::string> digits =
            found != nullptr ? parse(without_terminator(found->data)) : "";
        if (!digits) {
            losses.dropped(item, "it does not have the digits of one");
        }
        return digits.value_or("");
    };
    Identities caller{.imsi = read(diameter::tag::user_name, "IMSI", parse_imsi),
                      .imei = read(avp::imei, "IMEI", parse_imei)};
    if (const Avp* number = request.avps.find(avp::msisdn)) {
        std::string digits = lcs::read_tbcd(number->data);
        // Some nodes keep MAP's type-of-number octet, 0x91. No number of country code 1 is this long.
        if (digits.starts_with("19") && digits.size() > 11) {
            digits.erase(0, 2);
        }
        caller.msisdn = lcs::read_msisdn(digits, losses);
    }
    return caller;
}

lcs::Report read_report(const diameter::Message& request, Losses& losses, int orientation_step) {
    const Avps& avps = request.avps;
    lcs::Report report{read_event(avps), read_caller(request, losses),
                       read_estimate(avps, losses, orientation_step),
                       read_target(avps.group(avp::serving_node))};
    if (report.caller.names_a_call()) {
        return report;
    }
    for (const Tag name : {diameter::tag::user_name, avp::msisdn, avp::imei}) {
        if (const Avp* unusable = avps.find(name)) {
            throw BadReport("no User-Name, MSISDN or IMEI is usable", diameter::result::invalid_avp_value,
                            *unusable);
        }
    }
    throw BadReport("one of User-Name, MSISDN and IMEI is needed", diameter::result::missing_avp,
                    {diameter::tag::user_name, ""});
}

lcs::Answer read_answer(const diameter::Message& answer, Losses& losses, int orientation_step) {
    diameter::Result result = diameter::result_of(answer);
    // These mean nothing else, even in a plain Result-Code. 5001 does.
    if (result.code >= 4221 && result.code <= lcs_client_unknown.code) {
        result.vendor = diameter::vendor_3gpp;
    }
    const auto* const known = std::ranges::find(results, result, &decltype(results)::value_type::first);
    const std::uint32_t flags = answer.avps.number(avp::pla_flags).value_or(0);
    constexpr std::uint32_t is_deferred = 0x1;
    constexpr std::uint32_t is_unreachable_for_now = 0x8;
    if (result.code / 1000 != 2) {
        return {.failure = known != results.end() ? known->second : lcs::Failure::system};
    }
    if ((flags & is_deferred) != 0) {
        return {.failure = lcs::Failure::positioning_failed};
    }
    lcs::Answer read{read_estimate(answer.avps, losses, orientation_step)};
    if (!read.estimate.location.has_place()) {
        read.failure = (flags & is_unreachable_for_now) != 0 ? lcs::Failure::absent_subscriber
                                                             : lcs::Failure::positioning_failed;
    }
    return read;
}

}  // namespace haligate::slg
