// Imports invented reference points with the built program, then times look-ups and start-up on the result.
// Usage: scripts/bench import_points [POINTS]. It works in $TMPDIR, and needs 500 bytes of disk for each
// point.

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <random>
#include <thread>

#include <fmt/core.h>
#include <sys/resource.h>

#include "haligate/base/text.hpp"
#include "kit/paths.hpp"
#include "kit/running_gateway.hpp"
#include "store/sqlite_nead.hpp"

namespace haligate {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::uint64_t baseline_points = 100'000;
constexpr std::uint64_t points_per_building = 20;
constexpr std::uint64_t buildings_per_street = 200;

double seconds_since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
}

/// Scatters the numbers over all 48 bits. Each step can be undone, so no two collide.
Mac mac_of(std::uint64_t number) {
    constexpr std::uint64_t mask = (1ULL << 48) - 1;
    const std::uint64_t mixed = (number + 1) * 0x9E37'79B9'7F4BULL & mask;
    return {(mixed ^ mixed >> 24) * 0xBF58'476D'1CE5ULL & mask};
}

/// HNO, RD, STS, A3, A2, A1 and country.
std::string address_of(std::uint64_t building) {
    std::string street = "Oak";
    for (std::uint64_t rest = building / buildings_per_street; rest > 0; rest /= 26) {
        street += static_cast<char>('a' + rest % 26);
    }
    return fmt::format("{},{},Road,Testbed,Example,IL,US", building % buildings_per_street + 1, street);
}

std::uint64_t building_of(std::uint64_t point, std::uint64_t buildings) {
    return buildings > 1 ? mac_of(point).bits % buildings : 0;
}

/// Neither identities nor addresses come in any order, and no two points share a room.
void write_files(const std::string& folder, std::uint64_t points) {
    const std::uint64_t buildings = std::max<std::uint64_t>(points / points_per_building, 1);
    std::ofstream addresses(folder + "/addresses.csv");
    addresses << "HNO,RD,STS,A3,A2,A1,country,Latitude,Longitude\n";
    for (std::uint64_t i = 0; i < buildings; ++i) {
        addresses << fmt::format("{},41.{:06},-88.{:03}\n", address_of(i), i / 1000 * 500, i % 1000);
    }
    std::ofstream rows(folder + "/points.csv");
    rows << "MAC,HNO,RD,STS,A3,A2,A1,country,FLR,ROOM,PLC\n";
    for (std::uint64_t i = 0; i < points; ++i) {
        rows << fmt::format("{},{},{},{},CMM\n", format_mac(mac_of(i)), address_of(building_of(i, buildings)),
                            i % 9 + 1, i);
    }
}

/// What the children that have ended used. Unlike the wall clock, it depends little on what else is running.
double child_processor_seconds() {
    rusage usage{};
    getrusage(RUSAGE_CHILDREN, &usage);
    return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

/// All of the process's memory, of which the heap is a part.
double peak_megabytes(int process) {
    std::ifstream status(fmt::format("/proc/{}/status", process));
    for (std::string line; std::getline(status, line);) {
        if (line.starts_with("VmHWM:")) {
            return parse_number(split(line).at(1)).value_or(0) / 1024;
        }
    }
    return 0;
}

/// Returns its peak memory.
double run_import(const std::string& kind, const std::string& folder) {
    kit::Process import(
        {kit::program(), "import", kind, fmt::format("{}/{}.csv", folder, kind), "--data", folder});
    double peak = 0;
    for (; import.is_running(); std::this_thread::sleep_for(Duration(20))) {
        peak = std::max(peak, peak_megabytes(import.id()));
    }
    if (import.wait() != 0) {
        throw std::runtime_error(import.out() + import.err());
    }
    return peak;
}

/// The median, in microseconds, for one point chosen at random.
double time_lookups(const std::string& folder, std::uint64_t points) {
    const auto lookup = store::open_sqlite_nead(folder + "/nead.db").lookup;
    std::mt19937_64 random(1);
    std::vector<double> times(200'000);
    for (double& time : times) {
        const Mac mac = mac_of(random() % points);
        const Clock::time_point start = Clock::now();
        if (lookup->find({&mac, 1}).size() != 1) {
            throw std::runtime_error(format_mac(mac) + " was imported but is not found");
        }
        time = seconds_since(start) * 1e6;
    }
    std::ranges::sort(times);
    return times[times.size() / 2];
}

/// Returns the look-up time.
double measure(std::uint64_t points) {
    const TemporaryFolder folder;
    write_files(folder.path(), points);
    run_import("addresses", folder.path());
    Clock::time_point start = Clock::now();
    const double used_before = child_processor_seconds();
    const double peak = run_import("points", folder.path());
    const double rate = static_cast<double>(points) / seconds_since(start);
    const double processor_rate = static_cast<double>(points) / (child_processor_seconds() - used_before);
    const double lookup = time_lookups(folder.path(), points);
    start = Clock::now();
    const kit::RunningGateway gateway({.data_folder = folder.path()});
    fmt::print(
        "{} points: {:.0f} imported a second ({:.0f} a processor second), peak memory {:.0f} MB, file {} MB, "
        "look-up {:.1f} µs, start-up "
        "{:.2f} s\n",
        points, rate, processor_rate, peak, std::filesystem::file_size(folder.path() + "/nead.db") >> 20,
        lookup, seconds_since(start));
    return lookup;
}

}  // namespace
}  // namespace haligate

int main(int argc, char** argv) try {
    using namespace haligate;
    const std::int64_t points = argc > 1 ? parse_integer(argv[1]).value_or(0) : 10'000'000;
    if (points <= 0) {
        throw std::runtime_error("give a number of points");
    }
    const double baseline = measure(baseline_points);
    const double full = measure(static_cast<std::uint64_t>(points));
    fmt::print("a look-up takes {:.2f} times as long\n", full / baseline);
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
