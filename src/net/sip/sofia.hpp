#pragma once

// For this folder alone: sofia-sip's headers, and its values in our terms.

#include <memory>
#include <vector>

#define SU_WAKEUP_ARG_T void
#define NTA_AGENT_MAGIC_T void
#define NTA_LEG_MAGIC_T void
#define NTA_INCOMING_MAGIC_T void
#define NTA_OUTGOING_MAGIC_T void
#include <sofia-sip/nta.h>
#include <sofia-sip/nta_tport.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/tport.h>

#include "net/connection.hpp"
#include "net/sip/message.hpp"

namespace haligate::net::sip {

/// All that a datagram can hold.
inline constexpr usize_t longest_message = 65'535;

using MessageRef = std::unique_ptr<msg_t, void (*)(msg_t*)>;

Endpoint to_endpoint(const su_sockaddr_t& address);
Transport transport_of(const tport_t* transport);
/// Who sent the message that is being delivered.
Peer sender_of(msg_t* message, tport_t* transport);

Request read_request(const sip_t& sip);
Response read_response(const sip_t& sip);

/// Whatever a value holds, it must stay one header.
void keep_on_one_line(std::vector<Header>& headers);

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

/// Runs a task whenever a descriptor is readable, even one that sofia-sip watches too.
class SocketWatch {
public:
    SocketWatch(su_root_t* root, int descriptor, Task on_readable);
    ~SocketWatch();
    SocketWatch(const SocketWatch&) = delete;
    SocketWatch& operator=(const SocketWatch&) = delete;

private:
    su_root_t* root_;
    int copy_;
    int registration_;
    Task on_readable_;
};

}  // namespace haligate::net::sip
