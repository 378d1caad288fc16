#pragma once

#include <memory>

#include "calls/ports.hpp"
#include "store/home.hpp"
#include "support/alarms.hpp"

namespace haligate::store {

/// Live calls in a PostgreSQL database that several nodes share (docs/nodes.md). Each node holds every call
/// in memory, and the database carries the changes between them.
std::unique_ptr<calls::CallStore> open_shared_calls(const Home& home, Alarms& alarms);

}  // namespace haligate::store
