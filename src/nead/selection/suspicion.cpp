#include "nead/selection/suspicion.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "base/counts.hpp"

namespace haligate::nead {
namespace {

constexpr std::size_t most_scans = 10'000;
constexpr std::size_t most_points_in_scan = 100;
constexpr std::size_t most_suspects = 50'000;
constexpr std::size_t longest_queue = 1000;
/// Each round wakes the worker.
constexpr Duration least_time_between_rounds(20);

}  // namespace

Suspicion::Suspicion(Settings settings, PointLookup& points, Scheduler& scheduler)
    : settings_(settings), points_(points), scheduler_(scheduler), worker_(1, longest_queue) {}

void Suspicion::observe(const std::string& corr_id, const PlacedPoint& point) {
    const std::scoped_lock lock(mutex_);
    auto scan = scans_.find(corr_id);
    if (scan == scans_.end()) {
        if (scans_.size() >= most_scans) {
            return;
        }
        scan = scans_.try_emplace(corr_id).first;
        due_.emplace_back(scheduler_.uptime() + gathering_time, corr_id);
        if (due_.size() == 1) {
            timer_ = scheduler_.after(gathering_time, [this] { judge_gathered(); });
        }
    }
    std::vector<PlacedPoint>& points = scan->second;
    if (points.size() < most_points_in_scan &&
        std::ranges::find(points, point.mac, &PlacedPoint::mac) == points.end()) {
        points.push_back(point);
    }
}

void Suspicion::judge_gathered() {
    std::vector<std::vector<PlacedPoint>> complete;
    const std::scoped_lock lock(mutex_);
    const Duration now = scheduler_.uptime();
    for (; !due_.empty() && due_.front().first <= now; due_.pop_front()) {
        if (auto scan = scans_.extract(due_.front().second); scan.mapped().size() > 2) {
            complete.push_back(std::move(scan.mapped()));
        }
    }
    if (!due_.empty()) {
        timer_ = scheduler_.after(std::max(due_.front().first - now, least_time_between_rounds),
                                  [this] { judge_gathered(); });
    }
    if (!complete.empty()) {
        // If the worker is behind, these scans go unjudged; a point that has moved will be heard again.
        std::ignore = worker_.submit([this, complete = std::move(complete)] {
            for (const auto& points : complete) {
                strike(find_strays(points, settings_.apart_metres));
            }
        });
    }
}

void Suspicion::strike(std::span<const Mac> strays) {
    for (const Mac mac : strays) {
        const std::scoped_lock lock(mutex_);
        if (newer_strikes_.size() >= most_suspects) {
            older_strikes_ = std::exchange(newer_strikes_, {});
        }
        newer_strikes_.insert(older_strikes_.extract(mac));
        const auto flag = [this, mac] {
            points_.flag_suspicious(
                mac, fmt::format("In {} it was heard with points that lie far from its address.",
                                 counted(settings_.strikes, "scan")));
        };
        if (++newer_strikes_[mac] >= settings_.strikes && worker_.submit(flag)) {
            newer_strikes_.erase(mac);
        }
    }
}

}  // namespace haligate::nead
