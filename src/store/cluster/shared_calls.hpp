#pragma once

#include <memory>

#include "calls/cluster.hpp"
#include "calls/ports.hpp"
#include "store/home.hpp"
#include "support/alarms.hpp"

namespace haligate::store {

/// Live calls in a PostgreSQL database that several nodes share (docs/nodes.md). Each node holds every call
/// in memory, and the database carries the changes between them.
class SharedCalls : public calls::CallStore, public calls::Cluster {
public:
    /// Joins the other nodes, after replicate_to(). It waits a little for that, but not for a database that
    /// is away.
    virtual void start() = 0;
    /// Writes what is unsent and leaves. The replica hears no more, and later changes go to the local disk.
    virtual void stop() = 0;
};

std::unique_ptr<SharedCalls> open_shared_calls(const Home& home, Alarms& alarms);

}  // namespace haligate::store
