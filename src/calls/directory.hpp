#pragma once

#include <string>
#include <vector>

#include "calls/key_index.hpp"
#include "support/text_map.hpp"

namespace haligate::calls {

/// Finds calls by every name that they go by. It takes no lock of its own.
class Directory {
public:
    explicit Directory(std::string country_code) : country_code_(std::move(country_code)) {}

    /// Adds the call, or replaces the earlier state of it.
    void put(const CallPtr& call);
    void remove(const std::string& id);

    CallPtr by_id(const std::string& id) const;
    CallPtr by_token(const std::string& token) const;
    /// See Calls::find().
    CallPtr find(const Identities& keys) const;
    CallPtr by_esrk(const std::string& esrk) const;
    /// More than one only while a key is changing hands.
    std::vector<CallPtr> sharing_esrk(const std::string& esrk) const;
    /// The calls that share a number, IMSI, IMEI or URI with `keys`, whatever else differs.
    std::vector<CallPtr> sharing_identity(const Identities& keys) const;
    /// Whether the two name different phones or subscribers.
    bool contradict(const Identities& a, const Identities& b) const;
    bool same_number(const std::string& a, const std::string& b) const;

    std::size_t size() const { return calls_.size(); }
    std::vector<CallPtr> all() const;

private:
    std::vector<std::string> caller_keys(const Identities& identities) const;
    std::vector<std::string> keys_of(const Call& call) const;
    std::vector<CallPtr> under(const std::string& key) const;
    std::vector<CallPtr> by_number(const Identities& keys) const;
    CallPtr latest_under(const std::string& key) const;
    void unlist(const Call& call);

    std::string country_code_;
    TextMap<CallPtr> calls_;
    KeyIndex index_;
};

}  // namespace haligate::calls
