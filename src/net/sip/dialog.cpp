#include <utility>

#include <fmt/core.h>
#include <sofia-sip/hostdomain.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "net/sip/stack.hpp"

namespace haligate::net::sip {
namespace {

std::string hop_uri(const Endpoint& endpoint, Transport transport) {
    return fmt::format("sip:{};transport={}", endpoint.text(), name_of(transport));
}

bool is_direct(const sip_t& request) {
    return request.sip_via->v_next == nullptr;
}

bool has_numeric_contact(const sip_t& sip) {
    return sip.sip_contact != nullptr && host_is_ip_address(sip.sip_contact->m_url->url_host) != 0;
}

int on_response(void* stack, nta_outgoing_t* outgoing, const sip_t* sip) {
    if (sip->sip_status->st_status >= 200) {
        const auto waiting = static_cast<Stack*>(stack)->pending.extract(outgoing);
        run_guarded([&] { waiting.mapped()(outgoing, *sip); });
        nta_outgoing_destroy(outgoing);
    }
    return 0;
}

class Leg final : public Dialog, public std::enable_shared_from_this<Leg> {
public:
    /// `addresses` give our end as From, and the peer's as To. `uri` is the first request's.
    Leg(std::shared_ptr<Stack> stack, const tagi_t* addresses, Transport transport, std::string_view uri,
        Handler handler)
        : stack_(std::move(stack)),
          leg_(nta_leg_tcreate(stack_->agent, on_request, this, TAG_NEXT(addresses))),
          contact_(stack_->contact(transport, uri)),
          is_secure_(transport == Transport::tls),
          handler_(std::move(handler)) {
        if (leg_ == nullptr) {
            throw BadInput(quote(uri) + " is not a SIP URI");
        }
    }

    ~Leg() override {
        if (stack_->agent != nullptr) {
            use_connection(nullptr);
            nta_leg_destroy(leg_);
        }
    }

    const std::string& contact() const { return contact_; }

    void begin_towards(const Destination& destination) {
        nta_leg_tag(leg_, nullptr);
        hop_ = hop_uri(destination.next_hop, destination.transport);
    }

    /// Learns where to send from a request of the peer's that we have accepted.
    void follow_request(const sip_t& sip, tport_t* transport, const Endpoint& source) {
        if (!std::exchange(is_established_, true)) {
            nta_leg_rtag(leg_, sip.sip_from->a_tag);
            is_routed_ = sip.sip_record_route != nullptr;
        }
        nta_leg_server_route(leg_, sip.sip_record_route, sip.sip_contact);
        // A proxy that did not ask to stay on the path would not know what to do with our requests.
        use_connection(is_routed_ || is_direct(sip) ? transport : nullptr);
        hop_.clear();
        if (!is_routed_ && is_direct(sip) && !has_numeric_contact(sip)) {
            // The peer's address is at hand, so its location need not wait for the DNS, or fail with it.
            const char* port = sip.sip_contact != nullptr ? sip.sip_contact->m_url->url_port : nullptr;
            const auto named =
                static_cast<std::uint16_t>(parse_integer(port != nullptr ? port : "").value_or(0));
            const bool needs_mapping =
                stack_->port(is_secure_).is_dual_stack && host_is_ip4_address(source.host.c_str()) != 0;
            hop_ = hop_uri({(needs_mapping ? "::ffff:" : "") + source.host, named != 0 ? named : source.port},
                           transport_of(transport));
        }
    }

    void send(Request request, Done done) override {
        request.headers.emplace_back("Contact", contact_);
        const Content content(request);
        if (connection_ != nullptr && tport_is_clear_to_send(connection_) == 0) {
            use_connection(nullptr);
        }
        const std::string chosen = connection_ == nullptr ? next_hop() : "";
        const char* hop = chosen.empty() ? nullptr : chosen.c_str();
        // What began on TLS stays on TLS, whatever the peer's Contact says.
        nta_outgoing_t* outgoing = nta_outgoing_tcreate(
            leg_, on_response, stack_.get(), URL_STRING_MAKE(hop), sip_method_code(request.method.c_str()),
            request.method.c_str(), nullptr, SIPTAG_UNKNOWN(content.headers()),
            SIPTAG_PAYLOAD(content.body()), TAG_IF(connection_, NTATAG_TPORT(connection_)),
            TAG_IF(is_secure_, TPTAG_IDENT(ident_of(true))), TAG_END());
        if (outgoing == nullptr) {
            stack_->post([done = std::move(done)] {
                done({.status = 503, .reason = "No usable address", .is_local = true});
            });
            return;
        }
        msg_t* sent = nta_outgoing_getrequest(outgoing);
        // RFC 3261 clause 17.1.3 matches a response by its branch. sofia-sip would compare To tags as well,
        // and so miss one that appends a second. This forgets only its own note of the tag, not the header's
        // text.
        sip_object(sent)->sip_to->a_tag = nullptr;
        stack_->show(true, sent);
        stack_->pending[outgoing] = [stack = stack_.get(), weak = weak_from_this(), done = std::move(done)](
                                        nta_outgoing_t* answered, const sip_t& sip) {
            const Response response = read_response(sip);
            if (!response.is_local) {
                stack->show(false, nta_outgoing_getresponse(answered));
            }
            if (const auto self = weak.lock(); self && response.is_success()) {
                self->follow_response(sip, answered);
            }
            done(response);
        };
    }

private:
    static int on_request(void* leg, nta_leg_t* /*leg*/, nta_incoming_t* incoming, const sip_t* sip);

    /// Empty if sofia-sip can tell by itself.
    std::string next_hop() const {
        if (!hop_.empty() || !stack_->port(is_secure_).is_dual_stack) {
            return hop_;
        }
        // It does not know that a socket on [::] reaches IPv4 too, unless the address is in IPv6's form.
        const sip_route_t* route = nullptr;
        const sip_contact_t* target = nullptr;
        nta_leg_get_route(leg_, &route, &target);
        if (route == nullptr && target == nullptr) {
            return "";
        }
        const url_t* url = route != nullptr ? route->r_url : target->m_url;
        if (host_is_ip4_address(url->url_host) == 0) {
            return "";
        }
        return fmt::format("{}:[::ffff:{}]:{};{}", url->url_scheme, url->url_host, url_port(url),
                           url->url_params != nullptr ? url->url_params : "lr");
    }

    void follow_response(const sip_t& sip, nta_outgoing_t* outgoing) {
        if (std::exchange(is_established_, true)) {
            return;
        }
        nta_leg_rtag(leg_, sip.sip_to->a_tag);
        nta_leg_client_route(leg_, sip.sip_record_route, sip.sip_contact);
        is_routed_ = sip.sip_record_route != nullptr;
        tport_t* transport = nta_outgoing_transport(outgoing);
        use_connection(transport);
        tport_decref(&transport);
        if (is_routed_ || has_numeric_contact(sip)) {
            hop_.clear();
        }
    }

    void use_connection(tport_t* transport) {
        const bool is_usable =
            tport_is_secondary(transport) != 0 && (!is_secure_ || transport_of(transport) == Transport::tls);
        tport_t* earlier = std::exchange(connection_, is_usable ? tport_ref(transport) : nullptr);
        tport_decref(&earlier);
    }

    std::shared_ptr<Stack> stack_;
    nta_leg_t* leg_;
    std::string contact_;
    bool is_secure_;
    Handler handler_;
    bool is_established_ = false;
    /// A proxy has asked, by Record-Route, to stay on the path.
    bool is_routed_ = false;
    /// Holding it keeps it from the idle limit.
    tport_t* connection_ = nullptr;
    /// If set, where requests go when there is no connection, instead of the route or the peer's Contact.
    std::string hop_;
};

class Incoming final : public Transaction {
public:
    /// `leg` is empty outside a dialog.
    static TransactionPtr make(const std::shared_ptr<Stack>& stack, nta_incoming_t* incoming,
                               std::weak_ptr<Leg> leg) {
        return {new Incoming(stack, incoming, std::move(leg)), [stack](Incoming* dropped) {
                    std::shared_ptr<Incoming> last(dropped);
                    if (!stack->is_current()) {
                        stack->post([last = std::move(last)] {});
                    }
                }};
    }

    ~Incoming() override {
        if (stack_->agent != nullptr) {
            tport_decref(&transport_);
            nta_incoming_destroy(incoming_);
        }
    }

    const Request& request() const override { return request_; }
    const Peer& peer() const override { return peer_; }

    void respond(Response response) override {
        if (nta_incoming_status(incoming_) >= 200) {
            return;
        }
        if (const auto leg = leg_.lock(); leg && response.is_success()) {
            leg->follow_request(sip(), transport_, peer_.endpoint);
            response.headers.emplace_back("Contact", leg->contact());
        }
        const Content content(response);
        nta_incoming_treply(incoming_, response.status,
                            response.reason.empty() ? nullptr : response.reason.c_str(),
                            SIPTAG_UNKNOWN(content.headers()), SIPTAG_PAYLOAD(content.body()), TAG_END());
        stack_->show(true, nta_incoming_getresponse(incoming_));
    }

    std::shared_ptr<Dialog> accept(Response response, Handler handler) override {
        // Tagged from the start, the leg cannot be mistaken for the dialog of a later request with no To tag.
        su_home_t* home = msg_home(message_.get());
        sip_to_t* local = sip_to_dup(home, sip().sip_to);
        sip_to_tag(home, local, nta_incoming_tag(incoming_, nullptr));
        const std::array<tagi_t, 5> addresses{{{SIPTAG_CALL_ID(sip().sip_call_id)},
                                               {SIPTAG_FROM(local)},
                                               {SIPTAG_TO(sip().sip_from)},
                                               {NTATAG_REMOTE_CSEQ(sip().sip_cseq->cs_seq)},
                                               {TAG_END()}}};
        auto leg = std::make_shared<Leg>(stack_, addresses.data(), transport_of(transport_), request_.uri,
                                         std::move(handler));
        leg_ = leg;
        respond(std::move(response));
        return leg;
    }

    void on_cancel(Task task) override {
        cancelled_ = std::move(task);
        const auto heard = [](void* self, nta_incoming_t*, const sip_t* sip) {
            if (sip != nullptr && sip->sip_request->rq_method == sip_method_cancel) {
                auto& transaction = *static_cast<Incoming*>(self);
                transaction.stack_->post(std::exchange(transaction.cancelled_, [] {}));
            }
            return 0;
        };
        nta_incoming_bind(incoming_, heard, this);
    }

private:
    Incoming(std::shared_ptr<Stack> stack, nta_incoming_t* incoming, std::weak_ptr<Leg> leg)
        : stack_(std::move(stack)),
          incoming_(incoming),
          message_(nta_incoming_getrequest(incoming), msg_destroy),
          transport_(nta_incoming_transport(stack_->agent, incoming, message_.get())),
          leg_(std::move(leg)),
          request_(read_request(sip())),
          peer_(sender_of(message_.get(), transport_)) {
        stack_->show(false, nta_incoming_getrequest(incoming));
    }

    const sip_t& sip() const { return *sip_object(message_.get()); }

    std::shared_ptr<Stack> stack_;
    nta_incoming_t* incoming_;
    MessageRef message_;
    tport_t* transport_;
    std::weak_ptr<Leg> leg_;
    Request request_;
    Peer peer_;
    Task cancelled_;
};

int Leg::on_request(void* leg, nta_leg_t* /*leg*/, nta_incoming_t* incoming, const sip_t* sip) {
    const sip_method_t method = sip->sip_request->rq_method;
    if (method == sip_method_ack || method == sip_method_cancel) {
        return 481;  // they match no transaction; sofia-sip knows not to send this for an ACK
    }
    const auto self = static_cast<Leg*>(leg)->shared_from_this();  // the handler may drop the dialog
    run_guarded([&] { self->handler_(Incoming::make(self->stack_, incoming, self)); });
    return 0;
}

}  // namespace

TransactionPtr make_transaction(const std::shared_ptr<Stack>& stack, nta_incoming_t* incoming) {
    return Incoming::make(stack, incoming, {});
}

std::shared_ptr<Dialog> Agent::begin_dialog(const Destination& destination, Handler handler) {
    const std::string from = '<' + destination.from + '>';
    const std::string to = '<' + destination.uri + '>';
    const std::array<tagi_t, 3> addresses{
        {{SIPTAG_FROM_STR(from.c_str())}, {SIPTAG_TO_STR(to.c_str())}, {TAG_END()}}};
    auto leg = std::make_shared<Leg>(stack_, addresses.data(), destination.transport, destination.uri,
                                     std::move(handler));
    leg->begin_towards(destination);
    return leg;
}

}  // namespace haligate::net::sip
