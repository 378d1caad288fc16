#pragma once

#include "net/sip/connections.hpp"
#include "net/sip/stack.hpp"

namespace haligate::net::sip {

/// A dialog, as one of sofia-sip's legs and the way by which its requests go.
class Leg final : public Dialog, public std::enable_shared_from_this<Leg> {
public:
    /// Takes over a request of the peer's.
    using Receive =
        std::function<void(const std::shared_ptr<Stack>&, const std::shared_ptr<Leg>&, nta_incoming_t*)>;

    /// `addresses` give our end as From, and the peer's as To. `uri` is the first request's.
    Leg(std::shared_ptr<Stack> stack, const tagi_t* addresses, Transport transport, std::string_view uri,
        Receive receive);
    ~Leg() override;

    const std::string& contact() const { return contact_; }

    void begin_towards(const Destination& destination);
    /// Learns where to send from a request of the peer's that we have accepted.
    void follow_request(const sip_t& sip, tport_t* transport, const Endpoint& source);

    void send(Request request, Done done) override;

private:
    static int on_request(void* leg, nta_leg_t* /*leg*/, nta_incoming_t* incoming, const sip_t* sip);

    /// Empty if sofia-sip can tell by itself.
    std::string next_hop() const;
    void follow_response(const sip_t& sip, nta_outgoing_t* outgoing);
    void use_connection(tport_t* transport);

    std::shared_ptr<Stack> stack_;
    nta_leg_t* leg_;
    std::string contact_;
    bool is_secure_;
    Receive receive_;
    bool is_established_ = false;
    /// A proxy has asked, by Record-Route, to stay on the path.
    bool is_routed_ = false;
    std::shared_ptr<Connections::Line> connection_;
    /// Null if we began the dialog.
    std::shared_ptr<Account> account_;
    /// If set, where requests go when there is no connection, instead of the route or the peer's Contact.
    std::string hop_;
};

}  // namespace haligate::net::sip
