#pragma once

#include "app/gateway.hpp"
#include "manage/http/server.hpp"

namespace haligate::app {

/// The console's share of the admin listener. It needs the accounts that add_neam() keeps.
manage::Service make_console(Gateway& gateway);

}  // namespace haligate::app
