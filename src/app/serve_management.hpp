#pragma once

#include <string_view>

#include "app/gateway.hpp"
#include "manage/http/server.hpp"

namespace haligate::app {

/// As Gateway::serve_http(), for a face whose handlers block: binds the listener of section `name`, names it
/// in the ready line, and starts and stops it with the gateway.
net::Url serve_management(Gateway& gateway, std::string_view name, std::uint16_t default_port,
                          manage::Service service);

/// The same service, but answering 503 while the gateway is overloaded or stopping.
manage::Service shed_first(Gateway& gateway, manage::Service service);

}  // namespace haligate::app
