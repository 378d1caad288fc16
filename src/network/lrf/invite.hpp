#pragma once

#include <string>
#include <vector>

#include "calls/route.hpp"
#include "haligate/base/losses.hpp"
#include "net/sip/message.hpp"

/// The LRF's two messages: the E-CSCF's request, and the 300 that answers it (3GPP TS 24.229 clause 5.12).
namespace haligate::network {

struct Invite {
    /// They always name a call: for a caller with no identity, by a URI made from the Call-ID.
    Identities identities;
    std::string session;
    /// As routing::service_of() gives it.
    std::string service;
    std::vector<Location> locations;
    /// The Geolocation headers' URIs, other than cid: ones.
    std::vector<std::string> references;
    /// RFC 6442 clause 4.2: only "Geolocation-Routing: yes" allows it.
    bool allows_routing = false;
};

/// It never fails: what is unusable is left out, and named in `losses`. The phone writes From and
/// P-Preferred-Identity, so they name the caller only if `trusts_from` (RFC 3325 clause 5).
Invite read_invite(const net::sip::Request& request, bool trusts_from, Losses& losses);

struct Redirect {
    /// The reference that the PSAP will query by. Each is left out if it is empty.
    std::string location_uri;
    std::string esrk;
    /// A tel: URI cannot carry headers, so it becomes a SIP one in this domain.
    std::string tel_domain;
    /// Our network's name in P-Charging-Vector.
    std::string ioi;
};

net::sip::Response write_redirect(const net::sip::Request& request, const calls::Route& route,
                                  const Redirect& redirect);

}  // namespace haligate::network
