#pragma once

#include <optional>
#include <string>

#include "haligate/codec/held.hpp"
#include "net/http/fetch.hpp"

namespace haligate::lab {

struct HeldQuery {
    std::string url;
    /// Without one, the URL is dereferenced by GET.
    std::optional<held::Request> request;
    /// For HTTP Basic, if there is a user.
    std::string user;
    std::string password;
    net::FetchOptions transport;
};

struct HeldExchange {
    std::string sent;
    net::HttpResponse received;
    /// Read from `received` if its status is 200.
    held::Response response;
    Losses losses;
};

/// Asks any HELD server, and blocks until it answers. Throws net::Unreachable, or BadInput if the answer is
/// not HELD.
HeldExchange ask_held(const HeldQuery& query);

}  // namespace haligate::lab
