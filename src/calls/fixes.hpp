#pragma once

#include "calls/call.hpp"

namespace haligate::calls {

/// Puts a fix in its place among the call's, by when it was taken. True if it is now the latest.
bool add_fix(Call& call, Fix fix);

}  // namespace haligate::calls
