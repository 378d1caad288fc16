#include "lab/testbed/recorded.hpp"

#include <algorithm>
#include <utility>

#include "haligate/base/text.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::lab::testbed {
namespace {

/// How far the tester's clock and call set-up may put a call's start from the gateway's.
constexpr Duration start_tolerance = std::chrono::seconds(60);

std::string spelling_of(const std::string& key) {
    const auto number = parse_phone_number(key);
    return number ? national_number(*number) : key;
}

void take_scan_details(const records::Entry& entry, TestCall& call) {
    call.observed = parse_number(entry.detail("observed"));
    call.had_serving_flag = entry.detail("serving") == "true";
    call.queried = parse_number(entry.detail("queried"));
    call.found = parse_number(entry.detail("found"));
}

void take_fix(const records::Entry& entry, const mapping::Methods& methods, TestCall& call) {
    const Location& location = entry.fix->location;
    const Time obtained = entry.time + entry.took;
    call.level = methods.level_of(location);
    if (const CivicAddress civic = call.level ? location.civic : CivicAddress(); civic != call.civic) {
        call.civic = civic;
        call.address_time = obtained;
    }
    const auto lat = parse_number(entry.detail("geocode_lat"));
    const auto lon = parse_number(entry.detail("geocode_lon"));
    call.geocode = lat && lon ? std::optional(Geocode{{*lat, *lon}}) : std::nullopt;

    const std::optional<LatLon> before = std::exchange(call.position, std::nullopt);
    call.uncertainty = call.altitude = std::nullopt;
    if (const auto& position = location.geodetic) {
        const Circle circle = enclosing_circle(position->shape);
        const std::vector<std::string> sources = methods.position_methods(location);
        call.position = circle.centre;
        call.uncertainty = position->confidence == 90 ? std::optional(circle.radius) : std::nullopt;
        call.altitude = position->altitude ? std::optional(position->altitude->metres) : std::nullopt;
        call.fix_type = sources.empty() ? "" : sources.front();
        call.position_time = before == call.position ? call.position_time : obtained;
    }
}

}  // namespace

void RecordedCampaign::add_placed(const TestCall& call, const std::string& key) {
    placed_[spelling_of(key)].push_back({call.point, call.handset, call.model, call.started});
}

RecordedCampaign::Placed* RecordedCampaign::match(const records::CallSummary& recorded) {
    if (const auto by_id = placed_.find(spelling_of(recorded.id)); by_id != placed_.end()) {
        return &by_id->second.front();
    }
    Placed* nearest = nullptr;
    const auto gap = [&](const Placed& placed) {
        return std::chrono::abs(*placed.started - recorded.started);
    };
    for (const std::string& key :
         {recorded.identities.msisdn, recorded.identities.imsi, recorded.identities.imei}) {
        const auto found = placed_.find(spelling_of(key));
        if (found == placed_.end()) {
            continue;
        }
        std::vector<Placed>& calls = found->second;
        for (auto placed = std::ranges::lower_bound(calls, std::optional(recorded.started - start_tolerance),
                                                    {}, &Placed::started);
             placed != calls.end() && gap(*placed) <= start_tolerance; ++placed) {
            if (!placed->is_matched && (nearest == nullptr || gap(*placed) < gap(*nearest))) {
                nearest = &*placed;
            }
        }
    }
    return nearest;
}

TestCall RecordedCampaign::result_of(const Placed& placed, const records::History& history) const {
    TestCall call = placed.call();
    call.started = placed.started.value_or(history.call.started);
    for (const records::Entry& entry : history.entries) {
        if (entry.time > history.call.started + cutoff_) {
            break;
        }
        if (!entry.detail("observed").empty()) {
            take_scan_details(entry, call);
        }
        if (entry.fix && entry.detail("latest") == "true") {
            take_fix(entry, methods_, call);
        }
    }
    return call;
}

std::size_t RecordedCampaign::read_results(records::Archive& archive,
                                           const std::function<void(const TestCall&)>& take) {
    Time from = Time::max() - start_tolerance;
    Time to = Time();
    for (auto& [key, calls] : placed_) {
        std::ranges::sort(calls, {}, &Placed::started);
        from = std::min(from, calls.front().started.value_or(Time()));
        to = std::max(to, calls.front().started ? *calls.back().started : Time::max() - start_tolerance);
    }
    records::read_histories(archive, from - start_tolerance, to + start_tolerance,
                            [&](const records::History& history) {
                                if (Placed* placed = history.is_forwarded() ? nullptr : match(history.call)) {
                                    placed->is_matched = true;
                                    take(result_of(*placed, history));
                                }
                            });
    std::size_t unrecorded = 0;
    for (const auto& [key, calls] : placed_) {
        for (const Placed& placed : calls) {
            if (!placed.is_matched) {
                ++unrecorded;
                take(placed.call());
            }
        }
    }
    return unrecorded;
}

}  // namespace haligate::lab::testbed
