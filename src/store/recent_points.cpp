#include "store/recent_points.hpp"

#include <utility>

namespace haligate::store {

void RecentPoints::remember(std::span<const Mac> asked, std::span<const nead::ReferencePoint> found,
                            Clock::time_point now) {
    const std::scoped_lock lock(mutex_);
    for (const Mac mac : asked) {
        newer_.erase(mac.bits);
        older_.erase(mac.bits);
    }
    for (const nead::ReferencePoint& point : found) {
        if (newer_.size() >= most_ / 2) {
            older_ = std::exchange(newer_, {});
        }
        newer_.try_emplace(point.mac.bits, point, now);
    }
}

std::vector<nead::ReferencePoint> RecentPoints::recall(std::span<const Mac> macs, Clock::time_point now) {
    const std::scoped_lock lock(mutex_);
    std::vector<nead::ReferencePoint> points;
    for (const Mac mac : macs) {
        for (const Points* half : {&newer_, &older_}) {
            if (const auto kept = half->find(mac.bits);
                kept != half->end() && now - kept->second.second < lifetime) {
                points.push_back(kept->second.first);
            }
        }
    }
    return points;
}

}  // namespace haligate::store
