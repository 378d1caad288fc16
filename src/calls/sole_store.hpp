#pragma once

#include <string>

namespace haligate::calls {

/// What a CallStore can also say if no other node reads it.
class SoleStore {
public:
    virtual ~SoleStore() = default;
    /// Whether every change to this call so far is durable. It is called with the calls locked.
    virtual bool is_durable(const std::string& id) const = 0;
};

}  // namespace haligate::calls
