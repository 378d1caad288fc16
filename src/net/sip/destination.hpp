#pragma once

#include <optional>
#include <string>

#include "net/sip/transaction.hpp"

namespace haligate::net::sip {

/// Where a request for this sip: or sips: URI goes. `chosen` overrides its `transport` parameter. Throws
/// BadInput.
Destination destination_of(const std::string& uri, std::optional<Transport> chosen = std::nullopt);

}  // namespace haligate::net::sip
