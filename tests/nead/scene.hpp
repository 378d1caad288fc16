#pragma once

#include <vector>

#include "haligate/location/geometry.hpp"
#include "nead/selection/selection.hpp"

namespace haligate::nead {

/// An invented street, and what a phone hears there.
struct Scene {
    static constexpr LatLon origin{41.5, -88.25};

    /// House `number` on Alder Road, with these further elements.
    static CivicAddress at(int number, std::initializer_list<CivicAddress::Element> more = {}) {
        CivicAddress address(more);
        address.set(CivicField::A3, "Elmford");
        address.set(CivicField::RD, "Alder");
        address.set(CivicField::HNO, std::to_string(number));
        return address;
    }

    /// A new device that the NEAD does not know.
    Sighting& hear(std::optional<double> rssi, Radio radio = Radio::wifi) {
        auto& sightings = location.scan.sightings;
        return sightings.emplace_back(Sighting{Mac{(sightings.size() + 1) << 24}, radio, rssi});
    }

    /// A new device that it does, geocoded this far east of the origin.
    Candidate& hear(std::optional<double> rssi, CivicAddress address, Radio radio = Radio::wifi,
                    double metres = 0) {
        return points.emplace_back(Candidate{
            {hear(rssi, radio).mac, radio, std::move(address), Geocode{travel(origin, 90, metres)}}});
    }

    Sighting& last() { return location.scan.sightings.back(); }
    void fix(double metres_east, double radius) {
        location.geodetic = Geodetic{Circle{travel(origin, 90, metres_east), radius}};
    }

    Selection select() const {
        static const SelectionRules rules;
        return select_address(location, points, rules);
    }

    /// Such as "NEAD-DL1 HNO=12 FLR=4".
    std::string outcome() const {
        const Selection chosen = select();
        std::string text = chosen.civic.empty() ? "none" : chosen.method();
        for (const auto& [field, value] : chosen.civic.elements()) {
            if (field >= CivicField::HNO && field != CivicField::PLC) {
                text.append(" ").append(name_of(field)).append("=").append(value);
            }
        }
        return text;
    }

    Location location;
    std::vector<Candidate> points;
};

}  // namespace haligate::nead
