// How long a routing decision takes over many detailed boundaries.
// Usage: scripts/bench routing [POLYGONS [VERTICES]]
// The areas tile a grid, with wavy borders. Each decision is for a fix of 50 m, with no cell.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "kit/manual_scheduler.hpp"
#include "kit/service_areas.hpp"
#include "routing/areas.hpp"
#include "routing/decider.hpp"

namespace haligate::kit {
namespace {

using Clock = std::chrono::steady_clock;

constexpr int columns = 100;
constexpr double side = 0.2;

/// Bends the grid, alike for the two areas that share a border.
LatLon warp(double x, double y) {
    const auto wave = [](double along) { return 0.003 * std::sin(80 * std::numbers::pi * along); };
    return {30 + side * (y + wave(x)), -110 + side * (x + wave(y))};
}

routing::Boundary area_at(int number, int vertices) {
    const int steps = vertices / 4;
    std::vector<std::string> positions;
    for (int i = 0; i <= 4 * steps; ++i) {
        const auto rise = [&](int from) {
            return std::clamp(static_cast<double>(i - from * steps) / steps, 0.0, 1.0);
        };
        const int row = number / columns;
        const LatLon vertex = warp(number % columns + rise(0) - rise(2), row + rise(1) - rise(3));
        positions.push_back(fmt::format("[{:.7f},{:.7f}]", vertex.lon, vertex.lat));
    }
    std::vector<std::string> repairs;
    return {.uri = fmt::format("sip:{}@example.test", number),
            .wkb = routing::read_area(polygon_of({'[' + join(positions, ",") + ']'}), repairs)};
}

void time_decisions(std::string_view name, const routing::Decider& decider, const std::vector<LatLon>& places,
                    Time now) {
    std::vector<double> times;
    std::size_t routed = 0;
    std::size_t shared = 0;
    for (const LatLon place : places) {
        const auto fix =
            std::make_shared<calls::Fix>(calls::Fix{{.geodetic = Geodetic{Circle{place, 50}}}, now});
        const Clock::time_point start = Clock::now();
        decider.decide({{fix}}, [&](const routing::Decision& decision) {
            routed += decision.route.fix ? 1 : 0;
            shared += decision.route.alternates.empty() ? 0 : 1;
        });
        times.push_back(std::chrono::duration<double, std::micro>(Clock::now() - start).count());
    }
    std::ranges::sort(times);
    fmt::print(
        "{}: median {:.1f} us, mean {:.1f}, 99th percentile {:.1f}; {} of {} routed, {} with an alternate\n",
        name, times[times.size() / 2],
        std::reduce(times.begin(), times.end()) / static_cast<double>(times.size()),
        times[times.size() * 99 / 100], routed, times.size(), shared);
}

void measure(int polygons, int vertices) {
    std::vector<routing::Boundary> areas;
    std::vector<LatLon> centres;
    for (int number = 0; number < polygons; ++number) {
        const int row = number / columns;
        areas.push_back(area_at(number, vertices));
        centres.push_back(warp(number % columns + 0.5, row + 0.5));
    }
    ManualScheduler clock;
    routing::Decider decider({.default_route = "sip:default@example.test"}, clock);
    const Clock::time_point start = Clock::now();
    decider.use(std::make_shared<routing::Atlas>(std::move(areas)));
    fmt::print("{} polygons of {} vertices, indexed in {:.2f} s\n", polygons, vertices,
               std::chrono::duration<double>(Clock::now() - start).count());

    std::mt19937 random(1);
    std::uniform_real_distribution<double> part;
    std::vector<LatLon> anywhere;
    std::vector<LatLon> on_borders;
    for (int i = 0; i < 50'000; ++i) {
        const auto number = static_cast<int>(random() % polygons);
        const int row = number / columns;
        anywhere.push_back(warp(number % columns + part(random), row + part(random)));
        on_borders.push_back(warp(number % columns, row + part(random)));
    }
    time_decisions("first in each area", decider, centres, clock.now());
    time_decisions("anywhere", decider, anywhere, clock.now());
    time_decisions("astride a border", decider, on_borders, clock.now());
}

}  // namespace
}  // namespace haligate::kit

int main(int argc, char** argv) {
    haligate::kit::measure(argc > 1 ? std::stoi(argv[1]) : 6000, argc > 2 ? std::stoi(argv[2]) : 2000);
}
