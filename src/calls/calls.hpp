#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "calls/call.hpp"
#include "calls/ports.hpp"
#include "calls/settings.hpp"
#include "support/scheduler.hpp"

namespace haligate::calls {

/// What the network says about a call. An empty location says nothing.
struct Report {
    Identities identities;
    Location location;
    /// Applied to the call with the report, for what only one kind of peer knows.
    std::function<void(Call&)> amend;
    /// For the record: who sent it, the message itself, and what of that was unusable.
    Party from;
    std::string message;
    Losses losses;
    /// See Fix::is_final.
    bool is_final = false;
};

enum class Trigger { origination, handover, release };

struct Receipt {
    /// Null if there is no such call, or if `congested`.
    CallPtr call;
    /// False if the store failed. The call is answered from memory, and stored when the store recovers.
    bool durable = false;
    /// The limit on live calls was reached.
    bool congested = false;
};

struct Answer {
    /// Never null. After Failure::released, its fixes must not be shown.
    CallPtr call;
    /// The fix wanted, or the best that is held. Null unless it has a place.
    FixPtr fix;
    /// The fix arrived while this bid waited.
    bool is_fresh = false;
    /// Set if the bid waited in vain, or could not wait.
    Failure failure = Failure::none;
};

enum class Event { opened, located, handed_over, released };

/// Calls back for as long as it is kept.
using Watch = std::shared_ptr<void>;

class Admission;
class Cluster;
class Forwarder;

/// The live calls. Any thread may use it, and nothing here blocks. A callback may run before the function
/// that took it returns, or later on any thread, but never with the calls locked.
class Calls {
public:
    using Done = std::function<void(const Receipt&)>;
    using Listener = std::function<void(Event, const CallPtr&)>;

    /// Takes up the calls that `store` holds.
    Calls(Settings settings, Scheduler& scheduler, CallStore& store);
    ~Calls();

    // Set these up before the first report.
    void use(AddressFinder& finder);
    void use(Recorder& recorder);
    void use(Forwarder& forwarder);
    void use(Cluster& cluster);
    /// The first that can locate a call is asked.
    void add_locator(Locator& locator);
    /// Hears of every call, at whichever node it changes.
    void observe(Listener listener);
    /// Hears only of changes made at this node, for what must be done once among all the nodes.
    void observe_own(Listener listener);

    // Each of these calls `done`, which may be empty, once the change is durable.

    /// Always a new call. It takes its ESRK and its caller's identities from any older call.
    void open(Report report, Done done);
    /// Joins the same caller's live call, or opens one; a release never opens one.
    void report(Trigger trigger, Report report, Done done);
    /// Adds the report's location and identities to a call.
    void update(const std::string& id, Report report, Done done);
    void release(const std::string& id, Done done, Party by = {});

    // Each of these gives null if there is no such live call.

    /// By ESRK if one is given, or else by whichever of the caller's identities is known. If they name
    /// different calls, or contradict the call's own, there is no answer rather than a wrong one.
    CallPtr find(const Identities& keys) const;
    CallPtr find_by_id(const std::string& id) const;
    CallPtr find_by_token(const std::string& token) const;
    std::vector<CallPtr> all() const;
    std::size_t size() const;

    /// Whether some location server can be asked for a fix.
    bool can_locate(const Call& call) const;

    /// For a trusted client that asks about a caller whom find() does not know: something to bid on, whose
    /// bid goes to the forwarder. Null if there is none. Nothing is kept, because we would never hear that
    /// the call had ended, or that its ESRK had passed to another caller.
    CallPtr unreported(const Identities& keys) const;

    /// Answers at once unless something better can be expected: no place is known yet, or a location server
    /// is at work on a fresh fix. Then it waits, for at most `patience`, and holds no thread. All the bids on
    /// one call share one attempt.
    void bid(const CallPtr& call, Want want, Duration patience, std::function<void(const Answer&)> done);

    /// For shutting down: answers each waiting bid with what is held, and lets no more wait.
    void stop_waiting();
    std::size_t waiting_bids() const;
    /// How long the oldest report that is not yet acknowledged has waited for the store.
    Duration store_lag() const;
    /// Null unless the store is shared.
    Cluster* cluster() const;

    /// A PSAP's bid: as bid(), unless it is shed, or the client with this id has its share of bids waiting.
    void bid_for(std::string_view client, const CallPtr& call, Want want, Duration patience,
                 std::function<void(const Answer&)> done);
    Admission& admission() const { return *admission_; }

    /// Hears of one call. Null if it has ended. An event already on its way may arrive after the watch goes.
    Watch watch(const std::string& id, Listener listener);

    /// Adds to the history of calls, if one is kept.
    void record(Record record) const;

    Time now() const;
    const Settings& settings() const;

private:
    class State;

    std::shared_ptr<State> state_;
    std::shared_ptr<Admission> admission_;
};

}  // namespace haligate::calls
