#include "net/sip/incoming.hpp"

#include <utility>

#include <sofia-sip/sip_status.h>
#include <sofia-sip/su_string.h>

namespace haligate::net::sip {
namespace {

/// RFC 3261 clause 17.2.1.
constexpr Duration time_before_trying(200);

constexpr std::size_t most_owed = 40'000;
/// sofia-sip keeps the times at which to repeat requests in a list, which it walks for each new one.
constexpr std::size_t most_awaited_of_one_peer = 2000;

/// Such a request is answered at once, and to refuse it would only keep the load up.
bool ends_work(const sip_t& sip) {
    const sip_method_t method = sip.sip_request->rq_method;
    return method == sip_method_cancel || (method == sip_method_subscribe && sip.sip_to->a_tag != nullptr &&
                                           sip.sip_expires != nullptr && sip.sip_expires->ex_delta == 0);
}

}  // namespace

std::shared_ptr<Incoming> Incoming::make(const std::shared_ptr<Stack>& stack, msg_t* message,
                                         nta_incoming_t* incoming, std::weak_ptr<Leg> leg) {
    std::shared_ptr<Incoming> made(
        new Incoming(stack, message, incoming, std::move(leg)), [](Incoming* dropped) {
            if (const std::shared_ptr<Stack> home = dropped->stack_; home->is_current()) {
                delete dropped;
            } else {
                home->post([last = std::shared_ptr<void>(dropped, [](Incoming* moved) { delete moved; })] {});
            }
        });
    if (made->request_.method == "INVITE") {
        stack->fresh_invites.emplace_back(stack->clock.uptime() + time_before_trying, made);
    }
    return made;
}

Leg::Receive Incoming::passed_to(Handler handler) {
    return [handler = std::move(handler)](const std::shared_ptr<Stack>& stack,
                                          const std::shared_ptr<Leg>& leg, nta_incoming_t* incoming) {
        const auto transaction = make(stack, nta_incoming_getrequest(incoming), incoming, leg);
        if (transaction->admit()) {
            handler(transaction);
        }
    };
}

Incoming::Incoming(std::shared_ptr<Stack> stack, msg_t* message, nta_incoming_t* incoming,
                   std::weak_ptr<Leg> leg)
    : stack_(std::move(stack)),
      message_(message, msg_destroy),
      transport_(tport_delivered_by(nta_agent_tports(stack_->agent), message)),
      connection_(stack_->connections->use(transport_)),
      incoming_(incoming),
      leg_(std::move(leg)),
      request_(read_request(sip())),
      peer_(sender_of(message, transport_)),
      account_(stack_->account_of(peer_.endpoint)) {
    ++account_->owed;
    ++stack_->owed;
    if (incoming_ == nullptr && !connection_) {
        arrival_ = stack_->udp->take_arrival();
    }
    if (incoming_ == nullptr && !arrival_.datagram) {
        begin_transaction();
    }
    stack_->show(false, msg_ref_create(message));
}

Incoming::~Incoming() {
    if (stack_->agent != nullptr) {
        Incoming::respond({.status = 500});
        nta_incoming_destroy(incoming_);
    }
}

Duration Incoming::reassure_callers(Stack& stack, Duration now) {
    for (auto& waiting = stack.fresh_invites; !waiting.empty(); waiting.pop_front()) {
        if (const std::shared_ptr<Incoming> invite = waiting.front().second.lock();
            invite && invite->account_) {
            if (waiting.front().first > now) {
                return waiting.front().first;
            }
            invite->respond({.status = 100});
        }
    }
    return Duration::max();
}

bool Incoming::admit() {
    if (msg_size(message_.get()) > longest_message) {
        respond(refusal(413, "A message may have at most 65,535 bytes."));
    } else if (ends_work(sip())) {
        return true;
    } else if (stack_->owed > most_owed || account_->owed > share_of(most_owed)) {
        ++stack_->refused;
        respond(too_busy("Too many requests are waiting for their answers."));
    } else if (request_.method == "SUBSCRIBE" && account_->awaited >= most_awaited_of_one_peer) {
        ++stack_->refused;
        respond(too_busy("Too many NOTIFYs to this peer have not been answered."));
    }
    return account_ != nullptr;
}

void Incoming::cancel_invite() {
    for (const auto& [time, weak] : stack_->fresh_invites) {
        const std::shared_ptr<Incoming> invite = weak.lock();
        if (invite && invite->peer_.endpoint.host == peer_.endpoint.host &&
            su_strmatch(invite->sip().sip_call_id->i_id, sip().sip_call_id->i_id) != 0 &&
            su_casematch(invite->sip().sip_via->v_branch, sip().sip_via->v_branch) != 0) {
            tag_ = su_strdup(msg_home(message_.get()), invite->tag());
            respond({});
            if (invite->account_ && invite->cancelled_) {
                stack_->post(std::exchange(invite->cancelled_, {}));
            }
            invite->respond({.status = 487});
            return;
        }
    }
    // One that comes too late changes nothing, but is still answered with 200 (RFC 3261 clause 9.2).
    const UdpPort::Memory* answered =
        arrival_.datagram ? stack_->udp->memory_of_invite(*arrival_.datagram) : nullptr;
    if (answered == nullptr) {
        respond(refusal(481, "There is no such transaction."));
        return;
    }
    if (!answered->tag.empty()) {
        tag_ = su_strdup(msg_home(message_.get()), answered->tag.c_str());
    }
    respond({});
}

void Incoming::respond(Response response) {
    if (!account_) {
        return;
    }
    if (const auto leg = leg_.lock(); leg && response.is_success()) {
        leg->follow_request(sip(), transport_, peer_.endpoint);
        response.headers.emplace_back("Contact", leg->contact());
    }
    if (const char* usual = sip_status_phrase(response.status); response.reason.empty() && usual != nullptr) {
        response.reason = usual;
    }
    if (response.status >= 200) {
        settle();
    } else if (incoming_ == nullptr) {
        begin_transaction();  // the peer will stop repeating its request, so we must repeat the answer
    }
    if (incoming_ == nullptr) {
        keep_on_one_line(response.headers);
        const std::string& sent = stack_->udp->answer(arrival_, response, tag());
        if (stack_->trace) {
            stack_->trace(true, sent);
        }
        return;
    }
    const Content content(response);
    nta_incoming_treply(incoming_, response.status, response.reason.c_str(),
                        SIPTAG_UNKNOWN(content.headers()), SIPTAG_PAYLOAD(content.body()), TAG_END());
    stack_->show(true, nta_incoming_getresponse(incoming_));
}

std::shared_ptr<Dialog> Incoming::accept(Response response, Handler handler) {
    // Tagged from the start, the leg cannot be mistaken for the dialog of a later request with no To tag.
    su_home_t* home = msg_home(message_.get());
    sip_to_t* local = sip_to_dup(home, sip().sip_to);
    sip_to_tag(home, local, tag());
    const std::array<tagi_t, 5> addresses{{{SIPTAG_CALL_ID(sip().sip_call_id)},
                                           {SIPTAG_FROM(local)},
                                           {SIPTAG_TO(sip().sip_from)},
                                           {NTATAG_REMOTE_CSEQ(sip().sip_cseq->cs_seq)},
                                           {TAG_END()}}};
    auto leg = std::make_shared<Leg>(stack_, addresses.data(), transport_of(transport_), request_.uri,
                                     passed_to(std::move(handler)));
    leg_ = leg;
    respond(std::move(response));
    return leg;
}

void Incoming::begin_transaction() {
    incoming_ = nta_incoming_create(stack_->agent, nullptr, msg_ref_create(message_.get()), nullptr,
                                    NTATAG_TPORT(transport_), TAG_END());
    if (const UdpPort::Arrival arrival = std::move(arrival_); arrival.memory) {
        arrival.memory->is_passed_on = true;
    }
    const auto heard = [](void* self, nta_incoming_t*, const sip_t* sip) {
        auto& invite = *static_cast<Incoming*>(self);
        if (sip != nullptr && sip->sip_request->rq_method == sip_method_cancel && invite.account_) {
            invite.settle();  // sofia-sip sends the 487
            if (invite.cancelled_) {
                invite.stack_->post(std::exchange(invite.cancelled_, {}));
            }
        }
        return 0;
    };
    nta_incoming_bind(incoming_, heard, this);
}

const char* Incoming::tag() {
    if (tag_ == nullptr) {
        tag_ = incoming_ != nullptr ? nta_incoming_tag(incoming_, nullptr)
                                    : nta_agent_newtag(msg_home(message_.get()), nullptr, stack_->agent);
    }
    return tag_;
}

void Incoming::settle() {
    --std::exchange(account_, nullptr)->owed;
    --stack_->owed;
}

}  // namespace haligate::net::sip
