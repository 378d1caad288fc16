#pragma once

#include "calls/call.hpp"
#include "calls/settings.hpp"

namespace haligate::calls {

/// One state for a call that two nodes changed without hearing of each other. It has what either learnt, and
/// where they differ, what was reported later.
Call reconcile(const Call& ours, const Call& theirs, const CoarseFixRule& rule);

bool same_fix(const FixPtr& a, const FixPtr& b);

}  // namespace haligate::calls
