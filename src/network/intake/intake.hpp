#pragma once

#include <vector>

#include "calls/calls.hpp"
#include "calls/location_uris.hpp"
#include "net/access.hpp"
#include "net/http/message.hpp"
#include "routing/router.hpp"

namespace haligate::network {

/// The JSON intake: `/v1/calls` and what lies beneath it (docs/intake.md).
class Intake {
public:
    /// Room for a scan of several thousand transmitters.
    static constexpr std::size_t longest_body = std::size_t{256} * 1024;

    /// `router` is null if the gateway does not route.
    Intake(calls::Calls& calls, const calls::LocationUris& uris, std::vector<net::Client> clients,
           routing::Router* router = nullptr);

    void handle(const net::HttpRequest& request, const net::Respond& respond) const;

private:
    void route(const net::HttpRequest& request, const net::Client& client, const net::Respond& respond) const;
    calls::Calls::Done route_and_acknowledge(const net::HttpRequest& request, calls::Report& report,
                                             const net::Respond& respond) const;
    calls::Calls::Done acknowledge(int status, Losses losses, net::Respond respond) const;

    calls::Calls& calls_;
    const calls::LocationUris& uris_;
    std::vector<net::Client> clients_;
    routing::Router* router_;
};

}  // namespace haligate::network
