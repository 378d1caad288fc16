#pragma once

#include <vector>

#include "calls/calls.hpp"
#include "calls/location_uris.hpp"
#include "net/access.hpp"

namespace haligate::network {

/// The JSON intake: `/v1/calls` and what lies beneath it (docs/intake.md).
class Intake {
public:
    /// Room for a scan of several thousand transmitters.
    static constexpr std::size_t longest_body = std::size_t{256} * 1024;

    Intake(calls::Calls& calls, const calls::LocationUris& uris, std::vector<net::Client> clients);

    void handle(const net::HttpRequest& request, const net::Respond& respond) const;

private:
    void route(const net::HttpRequest& request, const net::Client& client, const net::Respond& respond) const;
    calls::Calls::Done acknowledge(int status, Losses losses, net::Respond respond) const;

    calls::Calls& calls_;
    const calls::LocationUris& uris_;
    std::vector<net::Client> clients_;
};

}  // namespace haligate::network
