#pragma once

#include "calls/calls.hpp"
#include "calls/directory.hpp"

namespace haligate::calls {

/// The live call that a network's report is about, or null if it is about a new one. Releases get lost, so
/// neither an ESRK nor a number proves that two reports belong together. In doubt they do not: to join them
/// would show one call's location for another.
CallPtr same_call(const Directory& directory, Trigger trigger, const Report& report, Time now);

}  // namespace haligate::calls
