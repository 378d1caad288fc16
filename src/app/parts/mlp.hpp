#pragma once

#include <vector>

#include "app/gateway.hpp"
#include "net/access.hpp"

namespace haligate::app {

/// Lets the intake's listener take an emerep from the intake's own clients. All else goes to `others`.
net::HttpHandler taking_emerep(Gateway& gateway, const Live<std::vector<net::Client>>& live,
                               net::HttpHandler others);

}  // namespace haligate::app
