#pragma once

#include <string_view>

#include "kit/running_gateway.hpp"

namespace haligate::kit {

/// Replaces the gateway's configuration file, sends SIGHUP, and waits for the log to say whether it was
/// taken.
bool reload(RunningGateway& gateway, std::string_view config);

}  // namespace haligate::kit
