#pragma once

#include <string>

#include "haligate/codec/mlp.hpp"
#include "net/http/fetch.hpp"

namespace haligate::lab {

struct MlpServer {
    std::string url;
    mlp::Credentials client;
    mlp::Dialect dialect;
    net::FetchOptions transport;
};

struct MlpExchange {
    std::string sent;
    net::HttpResponse received;
    /// The eme_lia or gem. After a report that was acknowledged, it is empty.
    mlp::Response response;
    Losses losses;

    /// Nothing failed: not the message as a whole, and not any position in the answer.
    bool succeeded() const;
};

// These block until any MLP server answers. They throw net::Unreachable, or BadInput if the answer is not
// MLP.

MlpExchange ask_mlp(const MlpServer& server, const mlp::Request& request);
/// Sends an emerep, as the network would. It has no hdr if the client has no id.
MlpExchange report_mlp(const MlpServer& server, mlp::Trigger trigger, const Identities& caller,
                       const Location& location = {});

}  // namespace haligate::lab
