#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "haligate/location/scan.hpp"
#include "report.hpp"

/// Invented reference points. Neither identities nor addresses come in any order, and point N is in room N.
namespace haligate::bench {

/// A point's building is its number modulo the count of buildings.
inline constexpr std::uint64_t points_per_building = 20;

Mac mac_of(std::uint64_t point);

/// A data folder under `cache` that holds the first `count` points. It is built, and its import reported,
/// only if it is not there yet.
std::string cached_nead(const std::string& cache, std::uint64_t count, Report& report);

/// `haligate import points`, at work on the server's core.
class PointImport {
public:
    /// Imports `count` points, from number `first` on, once their addresses are in.
    PointImport(const std::string& data_folder, std::uint64_t first, std::uint64_t count);

    kit::Process& process() { return *process_; }

private:
    TemporaryFolder files_;
    std::unique_ptr<kit::Process> process_;
};

}  // namespace haligate::bench
