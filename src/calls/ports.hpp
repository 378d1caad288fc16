#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "calls/call.hpp"
#include "calls/record.hpp"

/// What live calls need from the world. Any thread may call a port, a port must not block, and it may call
/// `done` from any thread.
namespace haligate::calls {

class Cluster;

/// Keeps calls across a restart. Changes to a call are stored in the order given. It is called with the
/// calls locked, so `done`, which may be empty, must run later and never within save() or erase().
class CallStore {
public:
    using Done = std::function<void(bool durable)>;

    virtual ~CallStore() = default;
    virtual std::vector<CallPtr> load() = 0;
    virtual void save(CallPtr call, Done done) = 0;
    virtual void erase(const std::string& id, Done done) = 0;
    /// For shutting down: blocks until every `done` given so far has run.
    virtual void flush() = 0;
    /// How long the oldest `done` that has not run has waited.
    virtual Duration lag() const { return {}; }
    /// Takes a change that a crash may lose, and stores it when there is time. False, without taking it,
    /// unless every other change to the call is durable and no other node reads the store.
    virtual bool save_at_leisure(const CallPtr& /*call*/) { return false; }

    /// Null unless other nodes share the store.
    virtual Cluster* cluster() { return nullptr; }
    /// Joins the other nodes, after Cluster::replicate_to(). It waits a little, but not for a database that
    /// is away.
    virtual void start() {}
    /// Writes what is unsent and leaves them. The replica hears no more, and later changes go to the local
    /// disk.
    virtual void stop() {}
};

/// What a scan says about the caller's address.
struct Finding {
    /// Empty if nothing can be claimed.
    CivicAddress civic;
    /// Such as "NEAD-DL1".
    std::string method;
    std::string explanation;
    /// For the record (ATIS-0500035 clause 8): transmitters looked up, addresses found, and the chosen one's
    /// geocode.
    std::size_t queried = 0;
    std::size_t found = 0;
    std::optional<Geocode> geocode;
};

class AddressFinder {
public:
    virtual ~AddressFinder() = default;
    /// `location` holds the scan and all that came with it. Calls `done` whatever fails, and again to revise.
    virtual void find(const Location& location, std::function<void(Finding)> done) = 0;
};

/// Why no fresh fix came.
enum class Failure {
    none,
    timeout,
    /// The call ended meanwhile.
    released,
    unknown_subscriber,
    absent_subscriber,
    refused,
    positioning_failed,
    congestion,
    system,
};

/// A location server that can be asked for a fresh fix.
class Locator {
public:
    struct Result {
        std::optional<Location> location;
        Failure failure = Failure::none;
        /// For the record: who answered, and with what message.
        Party from;
        std::string message;
        Losses losses;
        /// Identities that the server gave and the call lacks.
        Identities caller;
    };

    virtual ~Locator() = default;
    /// Called with the calls locked.
    virtual bool can_locate(const Call& call) const = 0;
    /// For a call that it can locate: whether this node has a link to the server now. If not, another node
    /// is asked first. Called with the calls locked.
    virtual bool reaches(const Call& /*call*/) const { return true; }
    /// Calls `done` once, within a time limit of its own.
    virtual void locate(const CallPtr& call, std::function<void(Result)> done) = 0;
};

}  // namespace haligate::calls
