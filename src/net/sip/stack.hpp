#pragma once

// For this folder alone: what its files share of sofia-sip.

#include <array>
#include <atomic>
#include <filesystem>
#include <map>
#include <mutex>
#include <thread>
#include <unordered_map>

#define SU_WAKEUP_ARG_T void
#define NTA_LEG_MAGIC_T void
#define NTA_INCOMING_MAGIC_T void
#define NTA_OUTGOING_MAGIC_T void
#include <sofia-sip/nta.h>
#include <sofia-sip/nta_tport.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/tport.h>

#include "net/sip/agent.hpp"

namespace haligate::net::sip {

using MessageRef = std::unique_ptr<msg_t, void (*)(msg_t*)>;

/// One of the agent's two listeners: UDP with TCP, or TLS.
struct Port {
    std::uint16_t number = 0;
    Endpoint advertised;
    std::size_t most_connections = 0;
    /// It is bound to [::], which takes IPv4 as well.
    bool is_dual_stack = false;
    /// How many have been found so far, on this round of Agent::watch_connections().
    std::size_t connections = 0;
};

/// The agent's state. Transactions and dialogs share it, because they may be dropped after the agent is.
struct Stack {
    Stack();
    ~Stack();

    /// Ends sofia-sip's agent, and with it every transaction and dialog.
    void close();
    /// From any thread. Once closed, it drops the task.
    void post(Task task);
    void wake() const;
    void run_posted();
    bool is_current() const { return owner == std::this_thread::get_id(); }

    Port& port(bool is_secure) { return ports[is_secure ? 1 : 0]; }
    /// Our Contact header, for a peer that asked for `uri` on this transport.
    std::string contact(Transport transport, std::string_view uri);
    /// Shows the message to the trace, if there is one, and releases it.
    void show(bool is_sent, msg_t* message) const;

    su_root_t* root = nullptr;
    /// Null once closed.
    nta_agent_t* agent = nullptr;
    std::array<Port, 2> ports;
    std::filesystem::directory_iterator descriptors;
    std::map<std::string, Handler> handlers;
    std::vector<Header> capabilities;
    Agent::Trace trace;
    /// Our requests that await a final response.
    std::unordered_map<nta_outgoing_t*, std::function<void(nta_outgoing_t*, const sip_t&)>> pending;

    std::thread thread;
    /// The one thread that may call sofia-sip now.
    std::atomic<std::thread::id> owner = std::this_thread::get_id();
    std::atomic<bool> stopping = false;

private:
    int wakeup_ = -1;
    int registration_ = 0;
    std::mutex mutex_;
    std::vector<Task> posted_;
    bool closed_ = false;
};

// transports.cpp

/// What sofia-sip calls a listener, so that a request is never sent on the other one.
inline const char* ident_of(bool is_secure) {
    return is_secure ? "secure" : "plain";
}

Transport transport_of(const tport_t* transport);
/// Who sent the message that is being delivered.
Peer sender_of(msg_t* message, tport_t* transport);

// convert.cpp

Request read_request(const sip_t& sip);
Response read_response(const sip_t& sip);

/// A message's headers and body in sofia-sip's form. It points into the message.
class Content {
public:
    explicit Content(Message& message);
    Content(const Content&) = delete;
    Content& operator=(const Content&) = delete;

    /// Each is null if there is none.
    const sip_unknown_t* headers() const { return headers_.empty() ? nullptr : headers_.data(); }
    const sip_payload_t* body() const { return body_.pl_len == 0 ? nullptr : &body_; }

private:
    std::vector<sip_unknown_t> headers_;
    sip_payload_t body_{};
};

// dialog.cpp

/// Takes over a request that belongs to no dialog.
TransactionPtr make_transaction(const std::shared_ptr<Stack>& stack, nta_incoming_t* incoming);

}  // namespace haligate::net::sip
