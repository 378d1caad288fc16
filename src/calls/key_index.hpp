#pragma once

#include <memory>
#include <span>
#include <string>

#include "calls/call.hpp"

namespace haligate::calls {

/// The calls that go by each key.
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
    struct Keys;
    std::unique_ptr<Keys> keys_;
};

}  // namespace haligate::calls
