#include "psap/mlp/answers.hpp"

#include <algorithm>

#include "haligate/location/geometry.hpp"

namespace haligate::psap {
namespace {

using calls::Failure;
using mlp::LocType;
using mlp::Resid;

mlp::Result result_of(Failure failure) {
    switch (failure) {
        case Failure::released:
            return {Resid::unknown_subscriber, "the call has ended"};
        case Failure::unknown_subscriber:
            return {Resid::unknown_subscriber, "the network does not know this caller"};
        case Failure::absent_subscriber:
            return {Resid::absent_subscriber, "the network cannot reach the phone"};
        case Failure::refused:
            return {Resid::positioning_not_allowed, "the network refuses to locate this caller"};
        case Failure::congestion:
            return {Resid::congestion_in_location_server, "there are too many requests; try again"};
        case Failure::system:
            return {Resid::system_failure, "the location server has failed"};
        case Failure::timeout:
            return {Resid::position_method_failure, "no location came in the time allowed"};
        default:
            return {Resid::position_method_failure, "the network could not locate the phone"};
    }
}

bool is_too_old(const Location& location, const mlp::Quality& quality, Time now) {
    // MLP counts whole seconds, and a fix that has just come meets an age of 0.
    return quality.max_loc_age &&
           std::chrono::floor<std::chrono::seconds>(now - location.time.value_or(now)) > *quality.max_loc_age;
}

/// Nothing where it is unknown, as a point's is.
std::optional<double> horizontal_uncertainty(const Location& location) {
    if (!location.geodetic || std::holds_alternative<Point>(location.geodetic->shape)) {
        return std::nullopt;
    }
    return enclosing_circle(location.geodetic->shape).radius;
}

std::optional<double> vertical_uncertainty(const Location& location) {
    return location.geodetic && location.geodetic->altitude ? location.geodetic->altitude->uncertainty
                                                            : std::nullopt;
}

void fail(mlp::Position& position, mlp::Result result) {
    position = {.target = std::move(position.target), .error = std::move(result)};
}

void keep_only(mlp::PositionData wanted, mlp::Position& position) {
    Location& location = position.location;
    if (wanted == mlp::PositionData::shape) {
        location.civic = {};
    } else if (wanted == mlp::PositionData::civicloc) {
        location.geodetic.reset();
    }
    if (!location.has_place()) {
        fail(position,
             {Resid::position_method_failure, wanted == mlp::PositionData::shape
                                                  ? "only an address is known, and geo_info is Strict"
                                                  : "no address is known, and geo_info is Strict"});
    }
}

void check_accuracy(mlp::Position& position, const std::string& name,
                    const std::optional<mlp::Accuracy>& wanted, std::optional<double> uncertainty) {
    if (position.error || !wanted || (uncertainty && *uncertainty <= wanted->metres)) {
        return;
    }
    if (wanted->is_assured) {
        fail(position, {Resid::qop_not_attainable, "the location does not meet " + name});
    } else {
        position.qos_not_met = true;
    }
}

}  // namespace

calls::Want want_of(const mlp::Request& request, const calls::Call& call, Time now) {
    const LocType type = request.loc_type.value_or(LocType::current_or_last);
    if (type == LocType::initial) {
        return calls::Want::initial;
    }
    const bool held_will_do = call.is_located() &&
                              (type == LocType::last_or_current || request.quality.max_loc_age) &&
                              !is_too_old(call.latest->location, request.quality, now);
    return type == LocType::last || held_will_do ? calls::Want::latest : calls::Want::fresh;
}

Duration patience_of(const mlp::Request& request, const MlpSettings& settings) {
    const mlp::Quality& quality = request.quality;
    Duration patience = settings.default_wait;
    if (quality.resp_timer) {
        patience = *quality.resp_timer;
    } else if (quality.resp_req == mlp::Delay::none) {
        patience = Duration::zero();
    } else if (quality.resp_req == mlp::Delay::low || request.loc_type == LocType::current_fast) {
        patience = settings.low_delay_wait;
    } else if (quality.resp_req == mlp::Delay::tolerant || request.loc_type == LocType::current_accurate) {
        patience = settings.longest_wait;
    }
    return std::min(patience, settings.longest_wait);
}

mlp::Position position_of_answer(const mlp::Request& request, const calls::Answer& answer, bool has_waited) {
    // CURRENT differs from CURRENT_OR_LAST only in this: a failed attempt is not covered with an older fix.
    const bool is_stale =
        request.loc_type == LocType::current && has_waited && answer.failure != Failure::none;
    if (!answer.fix || is_stale) {
        return {.error = result_of(answer.failure)};
    }
    return {.location = answer.fix->location};
}

bool may_use_lines(const MlpClient& client, const Identities& caller) {
    return client.dialect.profile == mlp::Profile::etsi && !caller.msisdn.empty();
}

mlp::Position position_of_line(const calls::FixedLine& line) {
    mlp::Position position{.location = line.location};
    if (!line.address_lines.empty()) {
        const CivicAddress& civic = line.location.civic;
        position.caller_location = {std::string(civic.get(CivicField::NAM)), line.address_lines,
                                    std::string(civic.get(CivicField::PC))};
    }
    return position;
}

void apply_demands(mlp::Position& position, const mlp::Request& request, Time now) {
    if (!position.location.has_place()) {
        return;
    }
    position.qos_not_met = is_too_old(position.location, request.quality, now);
    check_accuracy(position, "hor_acc", request.quality.horizontal,
                   horizontal_uncertainty(position.location));
    check_accuracy(position, "alt_acc", request.quality.vertical, vertical_uncertainty(position.location));
    if (!position.error && request.geo_info && request.geo_info->is_strict) {
        keep_only(request.geo_info->wanted, position);
    }
}

}  // namespace haligate::psap
