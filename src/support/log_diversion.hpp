#pragma once

#include "support/log.hpp"

namespace haligate::log {

using Listener = void (*)(Level level, std::string_view event, Fields fields);

/// From now on events go to `listener`, on the thread that has them, and not to the log. Null ends that.
void divert(Listener listener);

}  // namespace haligate::log
