#include "net/sip/leg.hpp"

#include <utility>

#include <fmt/core.h>
#include <sofia-sip/hostdomain.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"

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
        --static_cast<Stack*>(stack)->awaited;
    }
    return 0;
}

}  // namespace

Leg::Leg(std::shared_ptr<Stack> stack, const tagi_t* addresses, Transport transport, std::string_view uri,
         Receive receive)
    : stack_(std::move(stack)),
      leg_(nta_leg_tcreate(stack_->agent, on_request, this, TAG_NEXT(addresses))),
      contact_(stack_->contact(transport, uri)),
      is_secure_(transport == Transport::tls),
      receive_(std::move(receive)) {
    if (leg_ == nullptr) {
        throw BadInput(quote(uri) + " is not a SIP URI");
    }
}

Leg::~Leg() {
    if (stack_->agent != nullptr) {
        nta_leg_destroy(leg_);
    }
}

void Leg::begin_towards(const Destination& destination) {
    nta_leg_tag(leg_, nullptr);
    hop_ = hop_uri(destination.next_hop, destination.transport);
    if (const auto address = parameter(destination.uri, "maddr")) {
        hop_.append(";maddr=").append(*address);
    }
}

void Leg::follow_request(const sip_t& sip, tport_t* transport, const Endpoint& source) {
    if (!std::exchange(is_established_, true)) {
        nta_leg_rtag(leg_, sip.sip_from->a_tag);
        is_routed_ = sip.sip_record_route != nullptr;
        account_ = stack_->account_of(source);
    }
    nta_leg_server_route(leg_, sip.sip_record_route, sip.sip_contact);
    // A proxy that did not ask to stay on the path would not know what to do with our requests.
    use_connection(is_routed_ || is_direct(sip) ? transport : nullptr);
    hop_.clear();
    if (!is_routed_ && is_direct(sip) && !has_numeric_contact(sip)) {
        // The peer's address is at hand, so its location need not wait for the DNS, or fail with it.
        const char* port = sip.sip_contact != nullptr ? sip.sip_contact->m_url->url_port : nullptr;
        const auto named = static_cast<std::uint16_t>(parse_integer(port != nullptr ? port : "").value_or(0));
        const bool needs_mapping =
            stack_->port(is_secure_).is_dual_stack && host_is_ip4_address(source.host.c_str()) != 0;
        hop_ = hop_uri({(needs_mapping ? "::ffff:" : "") + source.host, named != 0 ? named : source.port},
                       transport_of(transport));
    }
}

void Leg::send(Request request, Done done) {
    request.headers.emplace_back("Contact", contact_);
    const Content content(request);
    if (connection_ && tport_is_clear_to_send(connection_->transport) == 0) {
        connection_.reset();
    }
    tport_t* connection = connection_ ? connection_->transport : nullptr;
    const std::string chosen = connection == nullptr ? next_hop() : "";
    const char* hop = chosen.empty() ? nullptr : chosen.c_str();
    // What began on TLS stays on TLS, whatever the peer's Contact says.
    nta_outgoing_t* outgoing = nta_outgoing_tcreate(
        leg_, on_response, stack_.get(), URL_STRING_MAKE(hop), sip_method_code(request.method.c_str()),
        request.method.c_str(), nullptr, SIPTAG_UNKNOWN(content.headers()), SIPTAG_PAYLOAD(content.body()),
        TAG_IF(connection, NTATAG_TPORT(connection)), TAG_IF(is_secure_, TPTAG_IDENT(ident_of(true))),
        TAG_END());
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
    ++stack_->awaited;
    if (account_) {
        ++account_->awaited;
    }
    stack_->pending[outgoing] = [stack = stack_.get(), account = account_, weak = weak_from_this(),
                                 done = std::move(done)](nta_outgoing_t* answered, const sip_t& sip) {
        if (account) {
            --account->awaited;
        }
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

std::string Leg::next_hop() const {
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

void Leg::follow_response(const sip_t& sip, nta_outgoing_t* outgoing) {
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

void Leg::use_connection(tport_t* transport) {
    const bool is_usable = !is_secure_ || transport_of(transport) == Transport::tls;
    connection_ = is_usable ? stack_->connections->use(transport) : nullptr;
}

int Leg::on_request(void* leg, nta_leg_t* /*leg*/, nta_incoming_t* incoming, const sip_t* sip) {
    const sip_method_t method = sip->sip_request->rq_method;
    if (method == sip_method_ack || method == sip_method_cancel) {
        return 481;  // they match no transaction; sofia-sip knows not to send this for an ACK
    }
    const auto self = static_cast<Leg*>(leg)->shared_from_this();  // the handler may drop the dialog
    run_guarded([&] { self->receive_(self->stack_, self, incoming); });
    return 0;
}

}  // namespace haligate::net::sip
