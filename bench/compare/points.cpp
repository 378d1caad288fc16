#include "points.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <thread>

#include <fmt/core.h>

#include "kit/paths.hpp"
#include "machine.hpp"

namespace haligate::bench {
namespace {

constexpr std::uint64_t buildings_per_street = 200;

/// HNO, RD, STS, A3, A2, A1 and country.
std::string address_of(std::uint64_t building) {
    std::string street = "Oak";
    for (std::uint64_t rest = building / buildings_per_street; rest > 0; rest /= 26) {
        street += static_cast<char>('a' + rest % 26);
    }
    return fmt::format("{},{},Road,Testbed,Example,IL,US", building % buildings_per_street + 1, street);
}

std::vector<std::string> import_command(const std::string& kind, const TemporaryFolder& files,
                                        const std::string& data_folder) {
    return {kit::program(), "import",   kind, fmt::format("{}/{}.csv", files.path(), kind),
            "--data",       data_folder};
}

void write_files(const TemporaryFolder& files, std::uint64_t first, std::uint64_t count) {
    constexpr std::uint64_t scattering_prime = 15'485'863;
    const std::uint64_t buildings = count / points_per_building;
    if (buildings == 0) {
        throw std::invalid_argument("too few points for one building");
    }
    std::ofstream addresses(files.path() + "/addresses.csv");
    addresses << "HNO,RD,STS,A3,A2,A1,country,Latitude,Longitude\n";
    for (std::uint64_t i = 0; i < buildings; ++i) {
        addresses << fmt::format("{},41.{:06},-88.{:03}\n", address_of(i), i / 1000 * 500, i % 1000);
    }
    std::ofstream points(files.path() + "/points.csv");
    points << "MAC,HNO,RD,STS,A3,A2,A1,country,FLR,ROOM,PLC\n";
    for (std::uint64_t i = first; i < first + count; ++i) {
        points << fmt::format("{},{},{},{},CMM\n", format_mac(mac_of(i)),
                              address_of(i * scattering_prime % buildings), i % 9 + 1, i);
    }
}

void require_success(kit::Process& import) {
    if (import.wait(std::chrono::hours(1)) != 0) {
        throw std::runtime_error("an import failed: " + import.out() + import.err());
    }
}

/// Returns the most memory that it was seen to hold.
double await_end(kit::Process& import) {
    double most = 0;
    for (; import.is_running(); std::this_thread::sleep_for(Duration(100))) {
        try {
            most = std::max(most, import.resident_megabytes());
        } catch (const std::exception&) {
            break;  // it has just ended
        }
    }
    require_success(import);
    return most;
}

}  // namespace

/// Scatters the numbers over all 48 bits. Each step can be undone, so no two collide.
Mac mac_of(std::uint64_t point) {
    constexpr std::uint64_t mask = (1ULL << 48) - 1;
    const std::uint64_t mixed = (point + 1) * 0x9E37'79B9'7F4BULL & mask;
    return {(mixed ^ mixed >> 24) * 0xBF58'476D'1CE5ULL & mask};
}

PointImport::PointImport(const std::string& data_folder, std::uint64_t first, std::uint64_t count) {
    write_files(files_, first, count);
    const Pinned pinned(server_core());
    kit::Process addresses(import_command("addresses", files_, data_folder));
    require_success(addresses);
    process_ = std::make_unique<kit::Process>(import_command("points", files_, data_folder));
}

std::string cached_nead(const std::string& cache, std::uint64_t count, Report& report) {
    std::string folder = fmt::format("{}/nead-{}", cache, count);
    if (std::filesystem::exists(folder)) {
        return folder;
    }
    const std::string points = grouped(static_cast<double>(count));
    fmt::print(stderr, "Importing {} reference points into {}, for this run and later ones.\n", points,
               folder);
    const std::string unfinished = folder + ".unfinished";
    std::filesystem::remove_all(unfinished);
    PointImport import(unfinished, 0, count);
    const Clock::time_point start = Clock::now();
    const double megabytes = await_end(import.process());
    report.state(
        fmt::format("Importing {} reference points", points),
        fmt::format("{} a second, in at most {:.0f} MB; a file of {} MB",
                    grouped(static_cast<double>(count) / seconds_since(start)), megabytes,
                    grouped(static_cast<double>(std::filesystem::file_size(unfinished + "/nead.db")) / 1e6)));
    std::filesystem::rename(unfinished, folder);
    return folder;
}

}  // namespace haligate::bench
