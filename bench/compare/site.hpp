#pragma once

#include <memory>
#include <string>
#include <vector>

#include "kit/running_gateway.hpp"
#include "load.hpp"
#include "machine.hpp"

namespace haligate::bench {

/// A gateway under load: the lab profile, with records and logging as they are by default. A rebid
/// may wait for longer than any measurement lasts.
class Site {
public:
    struct Options {
        /// A data folder to start from. The gateway is given a copy.
        std::string data;
        /// TOML.
        std::string config;
        /// A PostgreSQL URL, or empty for SQLite.
        std::string store;
        std::vector<int> cores = server_core();
    };

    /// Call N has house number N, and its numbers are made from N.
    struct Call {
        std::string id;
        /// The secret part of its location URIs.
        std::string token;
    };

    explicit Site(const Options& options);

    kit::RunningGateway& gateway() { return *gateway_; }
    const std::vector<Call>& calls() const { return calls_; }
    double start_up_seconds() const { return start_up_seconds_; }
    /// Until it had nothing left to do.
    double settling_seconds() const { return settling_seconds_; }

    /// The intake routes the calls that are opened afterwards.
    void import_boundaries(const std::string& geojson);
    /// Each has an address, a position and a pressure, and is acknowledged as durable.
    Tally open_calls(std::size_t count);

    // Requests that visit every call, in a scattered order, before any comes round again. An answer is right
    // only if it has that call's house number.
    Workload held(std::size_t connections) const;
    Workload mlp(std::size_t connections) const;
    Workload e2(std::size_t connections) const;
    /// Scans of whole buildings, among that many points. A right answer has the point's own room.
    Workload nq(std::size_t connections, std::uint64_t points) const;

private:
    std::uint64_t call_for(std::uint64_t request) const;

    TemporaryFolder data_;
    std::unique_ptr<kit::RunningGateway> gateway_;
    double start_up_seconds_ = 0;
    double settling_seconds_ = 0;
    bool has_boundaries_ = false;
    std::vector<Call> calls_;
};

/// Visits every number below `count` before any comes round again.
std::uint64_t scattered(std::uint64_t number, std::uint64_t count);

std::string http_get(std::string_view path);
std::string http_post(std::string_view path, std::string_view body);

}  // namespace haligate::bench
