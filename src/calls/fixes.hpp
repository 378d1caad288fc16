#pragma once

#include "calls/call.hpp"
#include "calls/settings.hpp"

namespace haligate::calls {

/// Puts a fix in its place among the call's, by when it was taken, except that a much coarser fix yields to a
/// recent, better one that it agrees with. True if the latest has changed.
bool add_fix(Call& call, Fix fix, const CoarseFixRule& rule);

/// A fix that arrived in what is now the future would shut out all that follow it. The clock has been set
/// back since, or another node's runs ahead. It is dated `arrival`, that of the report in hand.
void forget_future(Call& call, Time now, Time arrival);

/// As add_fix(), for a fix that was added before with another address, or none. It takes that one's place.
bool revise_fix(Call& call, Fix fix, const CoarseFixRule& rule);

}  // namespace haligate::calls
