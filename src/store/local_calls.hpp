#pragma once

#include <memory>
#include <string>

#include "calls/ports.hpp"
#include "store/schemas.hpp"
#include "support/alarms.hpp"

namespace haligate::store {

/// Live calls in a SQLite file of their own, so that no import can hold their lock. A thread commits all
/// that has gathered in one transaction. If that fails, it raises an alarm and tries again until it succeeds.
/// What is still unwritten at destruction gets one last try.
std::unique_ptr<calls::CallStore> open_local_calls(const std::string& folder, const Schema& schema,
                                                   Alarms& alarms);

}  // namespace haligate::store
