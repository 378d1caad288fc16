#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <variant>

#include "routing/boundaries.hpp"
#include "routing/cells.hpp"

/// What routing needs from the world.
namespace haligate::routing {

/// When each ESRK was given back; nothing for one that is on loan.
using EsrkLedger = std::map<std::string, std::optional<Time>>;

/// For one thread at a time. It blocks, and throws if storage fails.
class Store {
public:
    virtual ~Store() = default;

    /// Changes with each import, and is 0 before the first.
    virtual std::int64_t generation() = 0;
    /// In the order of their import.
    virtual std::vector<Boundary> boundaries() = 0;
    virtual std::vector<Cell> cells() = 0;
    /// Tells an import that waits for it that calls are routed on this generation.
    virtual void acknowledge(std::int64_t generation) = 0;

    virtual EsrkLedger ledger() = 0;
    virtual void amend_ledger(const EsrkLedger& changes) = 0;
};

using Place = std::variant<CivicAddress, Shape>;

// These two must not block. Each calls `done` once, on the router's thread, within a time limit of its own.

/// A server that knows who serves a place.
class Mapper {
public:
    /// The likeliest PSAP comes first. If there is none, `failure` says why.
    using Done = std::function<void(std::vector<Psap> psaps, std::string failure)>;

    virtual ~Mapper() = default;
    virtual void find(const Place& place, const std::string& service, Done done) = 0;
};

using Geocoder = std::function<void(const CivicAddress&, std::function<void(std::optional<Geocode>)> done)>;

}  // namespace haligate::routing
