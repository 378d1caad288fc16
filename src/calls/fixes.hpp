#pragma once

#include "calls/call.hpp"
#include "calls/settings.hpp"

namespace haligate::calls {

/// Puts a fix in its place among the call's, by when it was taken, except that a much coarser fix yields to a
/// recent, better one that it agrees with. True if the latest has changed.
bool add_fix(Call& call, Fix fix, const CoarseFixRule& rule);

/// As add_fix(), for a fix that was added before with another address, or none. It takes that one's place.
bool revise_fix(Call& call, Fix fix, const CoarseFixRule& rule);

}  // namespace haligate::calls
