#pragma once

#include <deque>
#include <mutex>

#include "calls/audience.hpp"
#include "calls/calls.hpp"
#include "calls/cluster.hpp"
#include "calls/directory.hpp"
#include "calls/lifetimes.hpp"
#include "calls/merge.hpp"

namespace haligate::calls {

/// All that Calls holds. Ports and timers reach it through weak pointers, so they may outlive it.
class Calls::State : public std::enable_shared_from_this<State> {
public:
    State(Settings chosen, Scheduler& clock, CallStore& call_store)
        : settings(std::move(chosen)),
          scheduler(clock),
          store(call_store),
          directory(settings.country_code) {}

    /// Runs `change` under the lock, and then the callbacks that it deferred.
    void transact(const std::function<void(Deferred&)>& change);

    void record(Record entry) const;

    /// Wraps a callback so that it does nothing once the calls are gone.
    template <typename Function>
    auto if_alive(Function function) {
        return [weak = weak_from_this(), function = std::move(function)](auto&&... arguments) mutable {
            if (const auto state = weak.lock()) {
                function(*state, std::forward<decltype(arguments)>(arguments)...);
            }
        };
    }

    // reports.cpp. These need the lock.
    CallPtr create(const Identities& identities);
    /// Changes and stores a call, if there is one, and tells nobody.
    void amend(const CallPtr& call, const std::function<void(Call&)>& edit);
    void end(const CallPtr& call, Audience::Origin origin, Deferred& deferred);
    // This takes it.
    void look_up_and_apply(const std::string& id, Report report, Event event, Done done, Task applied = {});

    // keys.cpp. It needs the lock.
    enum class Claim { this_call_wins, later_call_wins };
    /// Leaves each key of this call with one call alone.
    void settle_keys(const std::string& id, Claim claim);

    // expiry.cpp. The first two need the lock.
    /// Adds or replaces a call that was renewed `age` ago.
    void admit(const CallPtr& call, Duration age);
    void renew(Call& call);
    void expire_calls();

    // replica.cpp
    void take_in(const std::vector<Cluster::Change>& changes);
    /// Keeps a release of no known call, which a node that is out of touch may hold. It needs the lock.
    void keep_unmatched(const Report& release);
    /// Has another node ask the location server, and uses `fallback`, which may be null, if none can.
    void relay_attempt(Locator* fallback, const CallPtr& call);

    // bids.cpp. The first four need the lock.
    Locator* locator_for(const Call& call) const;
    /// By a location server of this node, or perhaps of another.
    bool is_locatable(const Call& call) const;
    /// False if no location server can locate the call. One attempt serves all who ask meanwhile.
    bool ask(const CallPtr& call, Deferred& deferred);
    void wait(const std::string& id, Want want, Duration patience, std::function<void(const Answer&)> done);
    /// Acknowledges a report, and only then asks: a node expects its answer before our question.
    CallStore::Done then_locate(const std::string& id, CallStore::Done acknowledge);
    void attempt(Locator& locator, const CallPtr& call);
    void end_attempt(const std::string& id, Failure failure);

    // forwarding.cpp
    void forward(const CallPtr& call, Want want, Duration patience, std::function<void(const Answer&)> done);

    const Settings settings;
    Scheduler& scheduler;
    CallStore& store;
    AddressFinder* finder = nullptr;
    Recorder* recorder = nullptr;
    Forwarder* forwarder = nullptr;
    Cluster* cluster = nullptr;
    std::vector<Locator*> locators;
    /// Calls that ran out while the gateway was down, until their end can be recorded.
    std::vector<CallPtr> lapsed;

    mutable std::mutex mutex;
    Directory directory;
    Lifetimes lifetimes;
    Audience audience;
    bool lets_bids_wait = true;

private:
    void apply(const std::string& id, const Report& report, Fix fix, Record entry, Event event,
               const Done& done, bool is_revision);
    void keep(const std::shared_ptr<Call>& call, const Call& before, bool is_final, const Done& done,
              Deferred& deferred);
    /// True if the call is new, or has other keys than before.
    bool adopt(const Cluster::Change& change, Deferred& deferred);
    void adopt_end(const std::string& id, Deferred& deferred);
    void replay_releases(const std::vector<Cluster::Change>& changes);
    void state_expiry(Call& call) const;
    void notice_clock_step();

    /// The time of day at an uptime of zero.
    Time clock_origin_ = scheduler.now() - scheduler.uptime();
    /// Their `expires` is from before the clock was stepped.
    std::vector<CallPtr> misdated_;
    std::deque<std::pair<Report, Time>> unmatched_;
    Timer expiry_timer_;
};

}  // namespace haligate::calls
