#pragma once

namespace haligate::net {

/// A one-to-one SCTP socket for Diameter, which can then be used as a TCP one is. Throws BadInput if the
/// kernel has no SCTP.
int open_sctp(int family);

}  // namespace haligate::net
