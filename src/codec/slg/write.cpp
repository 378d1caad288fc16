#include "codec/lcs/fields.hpp"
#include "codec/slg/avps.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/gad.hpp"
#include "haligate/codec/pidf.hpp"

namespace haligate::slg {
namespace {

using diameter::Avps;
using diameter::Message;
using diameter::Origin;
namespace tag = diameter::tag;

Message new_request(std::uint32_t command, const Origin& from, const Origin& to) {
    constexpr std::uint32_t no_state_maintained = 1;
    Message request{.command = command, .application = application, .is_proxiable = true};
    request.avps.add(tag::auth_session_state, no_state_maintained);
    request.avps.add(tag::origin_host, from.host).add(tag::origin_realm, from.realm);
    request.avps.add(tag::destination_host, to.host).add(tag::destination_realm, to.realm);
    return request;
}

std::string to_tbcd(std::string digits) {
    digits.resize((digits.size() + 1) / 2 * 2, 'f');
    return from_hex(lcs::swap_digit_pairs(std::move(digits))).value_or("");
}

void add_caller(Avps& avps, const Identities& caller) {
    avps.add(tag::user_name, caller.imsi);
    avps.add(avp::msisdn, to_tbcd(caller.msisdn.substr(caller.msisdn.starts_with('+') ? 1 : 0)));
    avps.add(avp::imei, caller.imei);
}

void add_cell(Avps& avps, const lcs::Cell& cell) {
    if (cell.mnc.size() < 2) {
        return;
    }
    const std::string plmn =
        to_tbcd(cell.mcc + (cell.mnc.size() == 3 ? cell.mnc[2] : 'f') + cell.mnc.substr(0, 2));
    const bool is_eutra = cell.area.empty();
    avps.add(is_eutra ? avp::ecgi : avp::cell_global_identity,
             plmn + from_hex((is_eutra ? "0" : cell.area) + cell.id).value_or(""));
}

void add_estimate(Avps& avps, const lcs::Estimate& estimate, Losses& losses) {
    const Location& location = estimate.location;
    if (location.geodetic) {
        avps.add(avp::location_estimate, gad::write(*location.geodetic, losses));
    }
    if (location.has_place()) {
        avps.add(avp::age, static_cast<std::uint32_t>(estimate.age / std::chrono::minutes(1)));
    }
    avps.add(avp::velocity, gad::write_velocity(location.motion));
    avps.add(avp::eutran_data, lcs::write_eutran_methods(location.sources));
    add_cell(avps, estimate.cell);
    if (!location.civic.empty()) {
        static const mapping::Methods methods;
        avps.add(avp::civic_address, pidf::write({.civic = location.civic, .method = location.method},
                                                 {.kinds = {pidf::Kind::civic}}, methods, losses));
    }
    if (location.pressure) {
        avps.add(avp::barometric_pressure, static_cast<std::uint32_t>(location.pressure->pascals));
    }
}

}  // namespace

Message write_report(const lcs::Report& report, const Origin& from, const Origin& to, Losses& losses) {
    Message request = new_request(location_report, from, to);
    Avps& avps = request.avps;
    avps.add(avp::location_event,
             static_cast<std::uint32_t>(std::ranges::find(events, report.event) - events.begin()));
    add_caller(avps, report.caller);
    add_estimate(avps, report.estimate, losses);
    avps.add(avp::serving_node,
             Avps().add(avp::mme_name, report.target.name).add(avp::mme_realm, report.target.realm));
    return request;
}

Message write_request(const Identities& caller, const lcs::Quality& quality, const Origin& from,
                      const Origin& to) {
    constexpr std::uint32_t current_location = 0;
    constexpr std::uint32_t logical_name = 0;
    constexpr std::uint32_t emergency_services = 0;
    constexpr std::uint32_t highest_priority = 0;
    constexpr std::uint32_t best_effort = 1;
    constexpr std::uint32_t requested = 1;
    constexpr std::uint32_t delay_tolerant = 1;
    constexpr std::uint32_t every_shape = 0x7FF;
    constexpr std::uint32_t accepts_delayed_reports = 0x4;

    Avps qos;
    qos.add(avp::qos_class, best_effort);
    qos.add(avp::horizontal_accuracy, gad::uncertainty_code(quality.horizontal, gad::Scale::horizontal));
    qos.add(avp::vertical_accuracy, gad::uncertainty_code(quality.vertical, gad::Scale::altitude));
    qos.add(avp::vertical_requested, requested).add(avp::response_time, delay_tolerant);

    Message request = new_request(provide_location, from, to);
    Avps& avps = request.avps.add(avp::location_type, current_location);
    add_caller(avps, caller);
    avps.add(avp::client_name, Avps().add(avp::name_string, "psap").add(avp::format_indicator, logical_name));
    avps.add(avp::client_type, emergency_services).add(avp::priority, highest_priority).add(avp::qos, qos);
    avps.add(avp::velocity_requested, requested).add(avp::supported_shapes, every_shape);
    avps.add(avp::plr_flags, accepts_delayed_reports);
    return request;
}

Message write_answer(const lcs::Answer& answer, const Message& request, const Origin& own, Losses& losses) {
    const auto* const row =
        std::ranges::find(results, answer.failure, &decltype(results)::value_type::second);
    Message message = diameter::answer_to(request, own, row->first);
    add_estimate(message.avps, answer.estimate, losses);
    return message;
}

}  // namespace haligate::slg
