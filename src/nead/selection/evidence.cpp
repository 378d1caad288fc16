#include "nead/selection/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "address/request.hpp"
#include "haligate/location/geometry.hpp"
#include "nead/selection/strays.hpp"

namespace haligate::nead {
namespace {

constexpr std::size_t most_sightings = 200;

struct Heard {
    Sighting sighting;
    /// Null if it vouches for nothing.
    const Candidate* point = nullptr;
    bool set_aside = false;
};

/// Phones give 0 or 127 for "no reading".
bool is_plausible(double rssi) {
    return rssi < 0 && rssi >= -130;
}

double level_of(const Sighting& sighting, bool is_known, const SelectionRules::Signal& rules) {
    const bool is_bluetooth = sighting.radio == Radio::bluetooth;
    const double unmeasured = !is_known      ? rules.unmeasured_unknown_dbm
                              : is_bluetooth ? rules.unmeasured_bluetooth_dbm
                                             : rules.unmeasured_wifi_dbm;
    const double level =
        sighting.rssi ? *sighting.rssi + (is_bluetooth ? rules.bluetooth_gain_db : 0) : unmeasured;
    return level + (sighting.serving ? rules.serving_gain_db : 0);
}

std::vector<Heard> match(const Scan& scan, std::span<const Candidate> candidates,
                         const SelectionRules& rules) {
    std::map<Mac, const Candidate*> points;
    for (const Candidate& point : candidates) {
        // An ELS's answer is not validated, and one that names only a town is no address.
        if (!std::ranges::all_of(point.civic.elements(), address::is_area_element,
                                 &CivicAddress::Element::field)) {
            points.emplace(point.mac, &point);
        }
    }
    std::vector<Heard> heard;
    for (const Sighting& sighting : usable_sightings(scan, rules)) {
        const auto found = points.find(sighting.mac);
        heard.push_back({sighting, found == points.end() ? nullptr : found->second});
    }
    return heard;
}

void set_aside(Heard& heard, std::vector<Mac>& list) {
    list.push_back(heard.sighting.mac);
    heard.point = nullptr;
    heard.set_aside = true;
}

void check_against_fix(std::vector<Heard>& all, const Location& measured, const SelectionRules& rules,
                       Evidence& evidence) {
    const SelectionRules::Position& limits = rules.position;
    const Circle fix = enclosing_circle(measured.geodetic->shape);
    double allowance =
        limits.uncertainty_factor * (fix.radius > 0 ? fix.radius : limits.unstated_uncertainty_m);
    if (measured.has_cell_position()) {
        allowance = std::max(allowance, limits.cell_uncertainty_m);
    }
    for (Heard& heard : all) {
        if (heard.point == nullptr || !heard.point->geocode) {
            continue;
        }
        const double reach =
            rules.is_single_family(heard.point->civic) ? limits.home_reach_m : limits.building_reach_m;
        if (distance(fix.centre, heard.point->geocode->point) > reach + allowance) {
            set_aside(heard, evidence.contradicted);
        }
    }
}

void check_against_each_other(std::vector<Heard>& all, double apart, Evidence& evidence) {
    std::vector<PlacedPoint> placed;
    for (const Heard& heard : all) {
        if (heard.point != nullptr && heard.point->geocode) {
            placed.push_back({heard.sighting.mac, *heard.point->geocode});
        }
    }
    for (const Mac stray : find_strays(placed, apart)) {
        set_aside(*std::ranges::find(all, stray, [](const Heard& heard) { return heard.sighting.mac; }),
                  evidence.outvoted);
    }
}

bool is_same_device(const Sighting& a, const Sighting& b, const SelectionRules::Signal& rules) {
    return a.radio == Radio::wifi && b.radio == Radio::wifi && may_share_device(a.mac, b.mac) &&
           (!a.rssi || !b.rssi || std::abs(*a.rssi - *b.rssi) <= rules.same_device_db);
}

/// Whether an unknown transmitter says that the caller is somewhere else. A known device's other BSSID does
/// not. Nor does Bluetooth, mostly the caller's own watch or earphones, unless a known beacon is of its make.
bool is_stranger(const Heard& unknown, const std::vector<Heard>& all, const SelectionRules::Signal& rules) {
    const Sighting& own = unknown.sighting;
    const auto any_known = [&](const auto& test) {
        return std::ranges::any_of(all,
                                   [&](const Heard& other) { return other.point && test(other.sighting); });
    };
    if (unknown.set_aside) {
        return true;
    }
    if (own.radio == Radio::bluetooth) {
        return any_known([&](const Sighting& other) {
            return other.radio == Radio::bluetooth && other.mac.bits >> 24 == own.mac.bits >> 24;
        });
    }
    return !any_known([&](const Sighting& other) { return is_same_device(own, other, rules); });
}

std::vector<Witness> witnesses_of(const std::vector<Heard>& all, bool phone_is_named,
                                  const SelectionRules::Signal& rules) {
    struct Device {
        const Sighting* first;
        Witness witness;
        double bssids = 0;
    };
    std::vector<Device> devices;
    for (const Heard& heard : all) {
        if (heard.point == nullptr) {
            continue;
        }
        double level = level_of(heard.sighting, true, rules);
        if (phone_is_named && heard.point->from_els) {
            level = std::max(level, rules.els_dbm);
        }
        level -= heard.point->suspicious ? rules.suspicious_loss_db : 0;
        auto device = std::ranges::find_if(devices, [&](const Device& other) {
            return is_same_device(*other.first, heard.sighting, rules) &&
                   other.witness.point->civic == heard.point->civic;
        });
        if (device == devices.end()) {
            device = devices.insert(device, {&heard.sighting, {heard.point, level}});
        }
        device->witness.level = std::max(device->witness.level, level);
        device->witness.vote += std::pow(10, level / 20);
        ++device->bssids;
    }
    std::vector<Witness> witnesses;
    for (Device& device : devices) {
        // One device's BSSIDs share a path but fade apart, so n of them are worth √n devices.
        device.witness.vote /= std::sqrt(device.bssids);
        witnesses.push_back(std::move(device.witness));
    }
    std::ranges::stable_sort(witnesses, std::greater(), &Witness::level);
    return witnesses;
}

}  // namespace

std::vector<Sighting> usable_sightings(const Scan& scan, const SelectionRules& rules) {
    std::vector<Sighting> sightings = scan.sightings;
    for (Sighting& sighting : sightings) {
        if (sighting.rssi && !is_plausible(*sighting.rssi)) {
            sighting.rssi.reset();
        }
    }
    std::ranges::sort(sightings, {}, [&](const Sighting& sighting) {
        return std::pair(-level_of(sighting, true, rules.signal), sighting.mac);
    });
    std::set<Mac> seen;
    std::erase_if(sightings, [&](const Sighting& sighting) {
        return seen.size() == most_sightings || !seen.insert(sighting.mac).second;
    });
    return sightings;
}

Evidence weigh(const Location& measured, std::span<const Candidate> candidates, const SelectionRules& rules) {
    std::vector<Heard> all = match(measured.scan, candidates, rules);
    Evidence evidence{.heard = all.size()};
    evidence.known = std::ranges::count_if(all, [](const Heard& heard) { return heard.point != nullptr; });
    if (measured.geodetic) {
        check_against_fix(all, measured, rules, evidence);
    }
    check_against_each_other(all, rules.position.apart_m, evidence);
    for (const Heard& heard : all) {
        const double level = level_of(heard.sighting, false, rules.signal);
        if (heard.point == nullptr && level > evidence.stranger && is_stranger(heard, all, rules.signal)) {
            evidence.stranger = level;
        }
    }
    evidence.witnesses = witnesses_of(all, measured.scan.ue_mac.has_value(), rules.signal);
    for (auto witness = evidence.witnesses.begin(); witness != evidence.witnesses.end(); ++witness) {
        // Keys are slow to make, and most points share an address with another.
        const CivicAddress& civic = witness->point->civic;
        const auto twin = std::find_if(evidence.witnesses.begin(), witness,
                                       [&](const Witness& other) { return other.point->civic == civic; });
        witness->building = twin == witness ? address::building_key(civic, rules.vocabulary) : twin->building;
    }
    return evidence;
}

}  // namespace haligate::nead
