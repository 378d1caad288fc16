#pragma once

#include "net/diameter/free/settings.hpp"
#include "net/diameter/peer.hpp"

// The host's header must come first.
#include <freeDiameter/freeDiameter-host.h>
// Only this folder's sources may see the library.
#include <freeDiameter/libfdcore.h>

namespace haligate::net::free_diameter {

/// Experimental (RFC 6733 clause 11.2.1). It never leaves the process: see hollow_out().
inline constexpr command_code_t husk_command = 16'777'214;

/// Throws BadInput unless the library's status is 0.
void require(int status, std::string_view step);

/// Gives an initialised library our identity, listener, credentials, application and the peers to dial.
void configure(const DiameterSettings& node, const FreeDiameterSettings& own);

/// Of the certificate that a peer has shown: its common name, and alternative names of every kind in text.
std::vector<std::string> certificate_names(const peer_info& peer);

}  // namespace haligate::net::free_diameter
