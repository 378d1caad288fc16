#pragma once

#include <map>
#include <mutex>

#include "calls/calls.hpp"
#include "haligate/codec/aml.hpp"
#include "network/aml/verdict.hpp"
#include "network/aml/waiting_room.hpp"

namespace haligate::network {

struct AmlSettings {
    AmlTolerance tolerance;
    /// How long a message waits for its call.
    Duration hold = std::chrono::minutes(2);
    /// Beyond this, the message that has waited longest makes room.
    std::size_t most_held = 10'000;

    static AmlSettings read(const settings::Table& table);
};

/// Brings handsets' messages to their calls, however they travelled. It never opens a call. Any thread may
/// use it.
class AmlReceiver {
public:
    /// Called once, at once or later, from any thread.
    using Done = std::function<void(bool durable)>;
    using Listener = std::function<void(const aml::Message&)>;

    /// `store` keeps the messages that wait. `heard`, which may be empty, is told of each readable message.
    AmlReceiver(AmlSettings settings, calls::Calls& calls, Scheduler& scheduler, calls::CallStore& store,
                Listener heard = {});

    // These throw BadInput, without calling `done`, for what is not AML or names no caller.

    void receive_sms(std::string_view sender, std::string_view user_data, calls::Party from, Done done);
    void receive_form(std::string_view body, calls::Party from, Done done);

    calls::Admission& admission() const { return calls_.admission(); }

private:
    void receive(const aml::Message& message, AmlArrival arrival, Done done);
    calls::CallPtr call_of(const Identities& caller) const;
    void join_waiting(const calls::Call& call);
    void apply(const calls::CallPtr& call, const AmlArrival& arrival, Done done);
    void enact(const AmlVerdict& verdict, const calls::CallPtr& call, const AmlArrival& arrival,
               Done done) const;
    void recheck(const std::string& call_id);
    void recheck_all();
    void give_up(const WaitingRoom::Entry& entry, const std::string& reason) const;
    void expire_waiting();

    AmlSettings settings_;
    calls::Calls& calls_;
    Scheduler& scheduler_;
    Listener heard_;

    /// Held from a failed search for a call until the message is seated, so that no call opens unseen
    /// between.
    std::mutex mutex_;
    WaitingRoom waiting_;
    /// By call, the last message that was used before the network had a position.
    std::map<std::string, AmlArrival> unchecked_;
    Timer expiry_timer_;
};

}  // namespace haligate::network
