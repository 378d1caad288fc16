#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "haligate/codec/e2.hpp"
#include "net/endpoint.hpp"
#include "net/http/fetch.hpp"

namespace haligate::lab {

struct E2Target {
    net::Endpoint endpoint;
    /// Nothing for plain TCP.
    std::optional<net::TlsSettings> tls;
    /// For connecting, and for each answer.
    Duration timeout = net::FetchOptions().timeout;
    e2::Wire wire = e2::Wire();
};

struct E2Exchange {
    /// Empty if the answer bears no id that send() gave out.
    std::string sent;
    std::string received;
    e2::Message answer;
    Losses losses;
};

/// Plays an ALI on one connection to any GMLC. It blocks, and is for one thread. Whatever waits throws
/// net::Unreachable if time runs out or the connection ends, and BadInput if what comes is not E2.
class E2Client {
public:
    /// Connects.
    explicit E2Client(E2Target target);
    ~E2Client();

    /// Sends a request and waits for its answer.
    E2Exchange ask(const e2::Request& request) { return receive(send(request)); }

    /// Returns the transaction id without waiting, so that transactions can overlap.
    std::uint32_t send(const e2::Request& request);
    /// For seeing how a server takes a fragment or a broken package.
    void send_bytes(std::string_view bytes);
    /// The answer to that transaction, or given none, the earliest answer that has not been taken.
    E2Exchange receive(std::optional<std::uint32_t> transaction_id = {});

private:
    class State;
    std::unique_ptr<State> state_;
};

}  // namespace haligate::lab
