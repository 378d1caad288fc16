#pragma once

#include <memory>
#include <span>
#include <string>

#include "calls/call.hpp"

namespace haligate::calls {

/// The calls that go by each key. Among many calls, a look-up spends its time waiting for memory, so this
/// follows as few pointers as it can. It grows a small part at a time, so that no bid waits for it to rehash.
class KeyIndex {
public:
    KeyIndex();
    ~KeyIndex();

    /// Replaces the earlier state of the same call, if that is under this key.
    void put(const std::string& key, const CallPtr& call);
    void remove(const std::string& key, const Call& call);
    /// The latest to take the key is last. Valid until the next change.
    std::span<const CallPtr> under(const std::string& key) const;

private:
    struct Shards;
    std::unique_ptr<Shards> shards_;
};

}  // namespace haligate::calls
