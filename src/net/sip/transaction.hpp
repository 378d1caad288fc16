#pragma once

#include <functional>
#include <memory>

#include "net/connection.hpp"
#include "net/sip/message.hpp"

namespace haligate::net::sip {

class Transaction;
using TransactionPtr = std::shared_ptr<Transaction>;
using Handler = std::function<void(const TransactionPtr&)>;

/// Whom a dialog that we begin is with.
struct Destination {
    std::string uri;
    /// Our own URI.
    std::string from;
    /// Where the first request goes. A name is looked up in the DNS alone, never in /etc/hosts.
    Endpoint next_hop;
    Transport transport = Transport::udp;
};

/// How much of a limit one peer may take up, so that some is always left for the others.
constexpr std::size_t share_of(std::size_t limit) {
    return limit - limit / 4;
}

/// A dialog (RFC 3261 clause 12), for as long as it is kept. Use and drop it only on the agent's thread.
class Dialog {
public:
    using Done = std::function<void(const Response&)>;

    virtual ~Dialog() = default;

    /// Sends any request but INVITE, on the peer's own connection while there is one. `done` gets the final
    /// response, always later, and even if the dialog has gone by then.
    virtual void send(Request request, Done done) = 0;
};

/// A request that is owed an answer, now or later. Any thread may keep it, read it and drop it, but only the
/// agent's may answer. If it is dropped unanswered, the peer gets 500.
class Transaction {
public:
    virtual ~Transaction() = default;

    virtual const Request& request() const = 0;
    virtual const Peer& peer() const = 0;

    /// Does nothing after a final response. The agent repeats that response as needed, and takes its ACK.
    /// It also sends 100 Trying for an INVITE that is kept waiting.
    virtual void respond(Response response) = 0;
    /// Sends a 2xx that makes a dialog, whose later requests go to `handler`. The request must have a
    /// Contact.
    virtual std::shared_ptr<Dialog> accept(Response response, Handler handler) = 0;
    /// For an INVITE. By the time the task runs, the agent has answered the CANCEL, and the INVITE with 487.
    virtual void on_cancel(Task task) = 0;
};

}  // namespace haligate::net::sip
