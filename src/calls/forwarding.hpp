#pragma once

#include "calls/calls.hpp"

namespace haligate::calls {

/// A port: location servers that may know a caller of whom there has been no report.
class Forwarder {
public:
    virtual ~Forwarder() = default;
    /// Calls `done` once, no more than a round trip after `patience` has run out.
    virtual void forward(const CallPtr& call, Want want, Duration patience,
                         std::function<void(Locator::Result)> done) = 0;
};

}  // namespace haligate::calls
