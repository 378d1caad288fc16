#include "nead/selection/strays.hpp"

#include <algorithm>
#include <cmath>

#include "haligate/location/geometry.hpp"

namespace haligate::nead {
namespace {

/// A majority needs at least the votes of two BSSIDs of one device, for each vote against it.
constexpr double clear_majority = 1.4;

struct Cluster {
    LatLon centre;
    std::vector<Mac> members;
    double votes = 0;
};

/// The n BSSIDs of one device have √n votes between them.
double votes_of(const std::vector<Mac>& macs) {
    double votes = 0;
    for (const Mac mac : macs) {
        const auto siblings =
            std::ranges::count_if(macs, [&](Mac other) { return may_share_device(mac, other); });
        votes += 1 / std::sqrt(static_cast<double>(siblings));
    }
    return votes;
}

}  // namespace

bool may_share_device(Mac a, Mac b) {
    constexpr std::uint64_t middle_octets = 0x00FF'FFFF'FF00;
    const int step = static_cast<int>(a.bits & 0xFF) - static_cast<int>(b.bits & 0xFF);
    return ((a.bits ^ b.bits) & middle_octets) == 0 && std::abs(step) < 8;
}

std::vector<Mac> find_strays(std::span<const PlacedPoint> points, double apart) {
    std::vector<Cluster> clusters;
    for (const auto& [mac, geocode] : points) {
        const LatLon here = geocode.point;
        const auto home = std::ranges::find_if(clusters, [&](const Cluster& cluster) {
            return cluster.centre == here || distance(cluster.centre, here) <= apart;
        });
        (home == clusters.end() ? clusters.emplace_back(Cluster{here}) : *home).members.push_back(mac);
    }
    std::vector<Mac> strays;
    if (clusters.size() < 2) {
        return strays;
    }
    double most = 0;
    for (Cluster& cluster : clusters) {
        cluster.votes = votes_of(cluster.members);
        most = std::max(most, cluster.votes);
    }
    for (const Cluster& cluster : clusters) {
        if (cluster.votes * clear_majority <= most) {
            strays.insert(strays.end(), cluster.members.begin(), cluster.members.end());
        }
    }
    return strays;
}

}  // namespace haligate::nead
