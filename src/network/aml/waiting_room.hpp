#pragma once

#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "calls/ports.hpp"

namespace haligate::network {

/// A handset's fix on its way to a call.
struct AmlArrival {
    Identities caller;
    /// Unlike a call's fix, it may have no time.
    calls::Fix fix;
    calls::Party from;
    /// The message as it came, and what of it was unusable.
    std::string message;
    Losses losses;
};

/// Messages that came before their calls. They are stored, as calls that have yet to open, because the
/// sender has been told that they are safe. It takes no lock of its own.
class WaitingRoom {
public:
    struct Entry {
        std::string id;
        Time expires;
        AmlArrival arrival;
    };

    /// Takes up what `store` holds.
    explicit WaitingRoom(calls::CallStore& store);

    /// A message that is here already is not added again. Calls `done` later, once it is stored.
    void add(AmlArrival arrival, Time expires, calls::CallStore::Done done);
    /// Takes out those that may be this caller's and that `fits`, oldest first. They stay in the store.
    std::vector<Entry> take(const Identities& caller, const std::function<bool(const AmlArrival&)>& fits);
    /// Takes out the oldest, if it has expired by then.
    std::optional<Entry> take_expired(Time now);
    /// Removes from the store what was taken out. Any thread may call it.
    void forget(const std::string& id) const { store_.erase(id, {}); }

    std::size_t size() const { return entries_.size(); }

private:
    std::uint64_t seat(Entry entry);
    Entry unseat(std::uint64_t turn);
    std::vector<std::uint64_t> turns_of(const Identities& caller) const;

    calls::CallStore& store_;
    std::map<std::uint64_t, Entry> entries_;
    std::unordered_multimap<std::string, std::uint64_t> index_;
    std::uint64_t turns_ = 0;
};

}  // namespace haligate::network
