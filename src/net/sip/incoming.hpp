#pragma once

#include "net/sip/leg.hpp"
#include "net/sip/udp_port.hpp"

namespace haligate::net::sip {

/// A request that is owed an answer. Most of those on UDP are answered so soon that they need none of
/// sofia-sip's transactions: until the answer has reached the peer, it repeats the request (RFC 3261 clause
/// 8.2.7).
class Incoming final : public Transaction {
public:
    /// For the request that is being delivered. It takes over `message` and `incoming`, which like `leg` is
    /// null outside a dialog.
    static std::shared_ptr<Incoming> make(const std::shared_ptr<Stack>& stack, msg_t* message,
                                          nta_incoming_t* incoming, std::weak_ptr<Leg> leg);
    /// For a dialog: gives `handler` each request that is admitted.
    static Leg::Receive passed_to(Handler handler);
    /// Sends 100 Trying to each INVITE that has waited long enough. Returns the time for the next.
    static Duration reassure_callers(Stack& stack, Duration now);
    ~Incoming() override;

    /// Refuses it if it is beyond a limit.
    bool admit();
    /// For a CANCEL that sofia-sip knows no transaction for.
    void cancel_invite();

    const Request& request() const override { return request_; }
    const Peer& peer() const override { return peer_; }
    void respond(Response response) override;
    std::shared_ptr<Dialog> accept(Response response, Handler handler) override;
    void on_cancel(Task task) override { cancelled_ = std::move(task); }

private:
    Incoming(std::shared_ptr<Stack> stack, msg_t* message, nta_incoming_t* incoming, std::weak_ptr<Leg> leg);

    const sip_t& sip() const { return *sip_object(message_.get()); }
    /// Leaves repeats, CANCEL and ACK to sofia-sip from now on.
    void begin_transaction();
    const char* tag();
    void settle();

    std::shared_ptr<Stack> stack_;
    MessageRef message_;
    tport_t* transport_;
    std::shared_ptr<Connections::Line> connection_;
    /// Either this or `arrival_` is set.
    nta_incoming_t* incoming_;
    UdpPort::Arrival arrival_;
    std::weak_ptr<Leg> leg_;
    Request request_;
    Peer peer_;
    /// Null once there has been a final response.
    std::shared_ptr<Account> account_;
    const char* tag_ = nullptr;
    Task cancelled_;
};

}  // namespace haligate::net::sip
