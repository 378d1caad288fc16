#pragma once

#include <vector>

#include "app/command.hpp"
#include "haligate/location/identity.hpp"
#include "net/http/fetch.hpp"

/// What the `query` commands share.
namespace haligate::app {

/// Adds --msisdn, --imsi, --imei, --esrk and --esrd.
std::vector<Option> with_caller_options(std::vector<Option> options);
Identities read_caller(const Arguments& arguments);

/// Adds --ca, --cert, --key and --timeout.
std::vector<Option> with_transport_options(std::vector<Option> options);
net::FetchOptions read_transport(const Arguments& arguments);

/// Throws BadInput, with the start of the body, unless the status is 200.
void require_ok(const net::HttpResponse& received);

/// The same command, which also suggests the TLS options if a server may have hung up for want of them.
Command with_tls_advice(Command query);

}  // namespace haligate::app
