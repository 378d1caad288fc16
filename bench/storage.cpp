// Times an import of reference points, look-ups, a backup and a restore, on SQLite and on PostgreSQL.
// Usage: scripts/bench storage [POINTS]. PostgreSQL runs on this machine and does not sync its files.

#include <algorithm>
#include <random>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "kit/engines.hpp"
#include "store/nead.hpp"

namespace haligate {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::uint64_t points_per_building = 20;
constexpr std::size_t points_per_scan = 20;

/// Scattered, as real ones are.
Mac point_at(std::uint64_t index) {
    return {(index + 1) * 0x9E3779B97F4BU % (std::uint64_t{1} << 48U)};
}

double seconds_for(const std::function<void()>& work) {
    const Clock::time_point start = Clock::now();
    work();
    return std::chrono::duration<double>(Clock::now() - start).count();
}

double seconds_for(const kit::EmptyStores& stores, const std::vector<std::string>& command) {
    return seconds_for([&] {
        if (const kit::Outcome outcome = stores.command(command); outcome.status != 0) {
            throw std::runtime_error(outcome.out + outcome.err);
        }
    });
}

double median_microseconds_a_scan(const store::Home& home, std::uint64_t points) {
    const auto lookup = store::open_nead(home).lookup;
    std::mt19937_64 random(1);
    std::vector<double> times(2000);
    std::vector<Mac> scan(points_per_scan);
    for (double& time : times) {
        std::ranges::generate(
            scan, [index = random() % (points - scan.size())]() mutable { return point_at(index++); });
        time = seconds_for([&] {
            if (lookup->find(scan).size() != scan.size()) {
                throw std::runtime_error("a point was restored but is not found");
            }
        });
    }
    std::ranges::sort(times);
    return times[times.size() / 2] * 1e6;
}

void measure(std::uint64_t points) {
    const std::string columns = "HNO,RD,STS,A3,A1,country,";
    std::string buildings = columns + "Latitude,Longitude\n";
    std::string rows = columns + "MAC,ROOM\n";
    for (std::uint64_t index = 0; index < points; ++index) {
        const std::uint64_t building = index / points_per_building;
        const std::string address =
            fmt::format("{},{},Street,Elmford,IL,US", building % 500 + 1, building / 500 + 1);
        buildings += index % points_per_building == 0 ? address + ",41.5,-88.25\n" : "";
        rows += fmt::format("{},{},{}\n", address, format_mac(point_at(index)), index);
    }
    const TemporaryFolder files;
    const std::string backup = files.path() + "/backup";
    for (const kit::Engine engine : {kit::Engine::sqlite, kit::Engine::postgresql}) {
        const kit::EmptyStores first(engine);
        const kit::EmptyStores second(engine);
        const auto rate = [&](double seconds) { return static_cast<double>(points) / seconds; };
        seconds_for(first, {"import", "addresses", files.write("addresses.csv", buildings)});
        const double imported =
            rate(seconds_for(first, {"import", "points", files.write("points.csv", rows)}));
        const double saved = rate(seconds_for(first, {"backup", backup}));
        const double restored = rate(seconds_for(second, {"restore", backup}));
        fmt::print(
            "{}, {} points: {:.0f} imported, {:.0f} backed up and {:.0f} restored a second; a scan of {} in "
            "{:.0f} µs\n",
            first.home.is_shared() ? "PostgreSQL" : "SQLite", points, imported, saved, restored,
            points_per_scan, median_microseconds_a_scan(second.home, points));
    }
}

}  // namespace
}  // namespace haligate

int main(int argc, char** argv) try {
    const std::int64_t points = argc > 1 ? haligate::parse_integer(argv[1]).value_or(0) : 200'000;
    if (points < 100) {
        throw std::runtime_error("give a number of points, from 100");
    }
    haligate::measure(static_cast<std::uint64_t>(points));
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
