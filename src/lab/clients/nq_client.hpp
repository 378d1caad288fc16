#pragma once

#include <string>

#include "haligate/codec/nq.hpp"
#include "net/http/client.hpp"
#include "net/http/fetch.hpp"

namespace haligate::lab {

struct NqQuery {
    /// The NEAD's or ELS's own URL.
    std::string url;
    nq::Query query;
    /// For HTTP Basic, if there is a user.
    std::string user;
    std::string password;
    net::FetchOptions transport;
    net::HttpClient::Version version = net::HttpClient::Version::any;
    /// Sent in place of the reference point, for seeing how a server takes a bad one.
    std::optional<std::string> identifier;
};

struct NqExchange {
    /// The path and query.
    std::string sent;
    net::HttpResponse received;
    /// Read from `received` if its status is 200.
    nq::Answer answer;
    Losses losses;
};

/// Asks any NEAD or ELS, and blocks until it answers. Throws net::Unreachable, or BadInput if the answer is
/// not Nq's.
NqExchange ask_nq(const NqQuery& query);

}  // namespace haligate::lab
