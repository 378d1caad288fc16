#include "network/slg/slg_face.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/octets.hpp"
#include "haligate/codec/slg.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

using calls::ServingNode;
using diameter::Message;
using Verdict = CoreCalls::Verdict;

constexpr std::size_t most_remembered = 16'384;

/// The T flag: a link failed, and the sender cannot tell whether this arrived (RFC 6733 clause 3).
bool is_retransmitted(std::string_view octets) {
    return (from_big_endian(octets.substr(4, 1)) & 0x10U) != 0;
}

/// Of what a retransmission keeps, whichever way it travels.
std::size_t fingerprint_of(const Message& request) {
    return std::hash<std::string>()(to_big_endian(request.end_to_end, 4)
                                        .append(request.avps.text(diameter::tag::origin_host))
                                        .append(request.avps.text(diameter::tag::session_id)));
}

ServingNode sender_of(const net::DiameterArrival& request) {
    const diameter::Origin origin = origin_of(request.message);
    const diameter::Origin& neighbour = request.neighbour;
    const bool is_relayed = !origin.host.empty() && !equals_ignoring_case(origin.host, neighbour.host);
    return {slg_face, clean_text(is_relayed ? origin.host : neighbour.host),
            clean_text(origin.realm.empty() ? neighbour.realm : origin.realm),
            is_relayed ? clean_text(neighbour.host) : ""};
}

/// No node, after a handover to a circuit switch: only MAP could reach that.
ServingNode serving_after(const lcs::Report& report, const ServingNode& sender) {
    const lcs::Node& target = report.target;
    if (report.event != lcs::Event::handover || target.kind == lcs::Node::Kind::unstated) {
        return sender;
    }
    return target.name.empty() ? ServingNode()
                               : ServingNode{slg_face, target.name,
                                             target.realm.empty() ? sender.realm : target.realm, sender.via};
}

Message acknowledgement(const Message& request, const diameter::Origin& own, Verdict verdict) {
    switch (verdict) {
        case Verdict::accepted:
            break;
        case Verdict::no_call:
            return answer_to(request, own, slg::lcs_client_unknown, "only emergency calls are served");
        case Verdict::congested:
            return answer_to(request, own, diameter::result::too_busy,
                             "the gateway is overloaded, or holds as many calls as it may");
        case Verdict::not_stored:
            return answer_to(request, own, diameter::result::out_of_space,
                             "the report is in use, but could not be stored");
    }
    return answer_to(request, own, diameter::result::success);
}

}  // namespace

SlgFace::SlgFace(SlgSettings settings, calls::Calls& calls, Scheduler& scheduler, const MakeNode& make_node)
    : core_(settings.core, calls, scheduler),
      orientation_steps_(std::move(settings.orientation_steps)),
      node_(make_node(std::move(settings.node),
                      {[this](net::DiameterArrival request, const net::DiameterReply& reply) {
                          serve(std::move(request), reply);
                      }})) {}

Envelope SlgFace::envelope_of(net::DiameterArrival& arrival) const {
    return {{slg_face, node_->peer(arrival.peer).client.id, arrival.address.text()},
            std::move(arrival.octets)};
}

void SlgFace::use(const std::map<std::string, int>& orientation_steps) {
    // A removed client's last messages may still be on their way through.
    const auto next = std::make_shared<std::map<std::string, int>>(orientation_steps);
    next->insert(orientation_steps_->begin(), orientation_steps_->end());
    orientation_steps_.replace(next);
}

int SlgFace::orientation_step_of(const Envelope& envelope) const {
    return orientation_steps_->at(envelope.from.id);
}

void SlgFace::note_accepted(std::size_t request) {
    const std::scoped_lock lock(mutex_);
    accepted_.push_back(request);
    if (accepted_.size() > most_remembered) {
        accepted_.pop_front();
    }
}

bool SlgFace::was_accepted(std::size_t request) {
    const std::scoped_lock lock(mutex_);
    return std::ranges::find(accepted_, request) != accepted_.end();
}

void SlgFace::serve(net::DiameterArrival request, const net::DiameterReply& reply) {
    const diameter::Origin& own = node_->settings().own;
    if (request.message.command != slg::location_report) {
        reply(answer_to(request.message, own, diameter::result::command_unsupported));
        return;
    }
    // Its call may be over, and its words alone would reopen that, or release the caller's next one.
    if (is_retransmitted(request.octets) && was_accepted(fingerprint_of(request.message))) {
        reply(acknowledgement(request.message, own, Verdict::accepted));
        return;
    }
    try {
        Envelope envelope = envelope_of(request);
        lcs::Report report =
            slg::read_report(request.message, envelope.losses, orientation_step_of(envelope));
        const ServingNode sender = sender_of(request);
        ServingNode serving = serving_after(report, sender);
        core_.take(std::move(report), sender, std::move(serving), std::move(envelope),
                   [this, &own, reply, message = std::move(request.message)](Verdict verdict) {
                       if (verdict == Verdict::accepted) {
                           note_accepted(fingerprint_of(message));
                       }
                       reply(acknowledgement(message, own, verdict));
                   });
    } catch (const slg::BadReport& error) {
        log::warning("refused a Location-Report",
                     {{"peer", request.address.text()}, {"cause", error.what()}});
        Message answer = answer_to(request.message, own, error.result, error.what());
        answer.avps.add(diameter::tag::failed_avp, diameter::Avps{{error.failed}});
        reply(answer);
    }
}

bool SlgFace::can_locate(const calls::Call& call) const {
    return call.serving_node.face == slg_face;
}

bool SlgFace::reaches(const calls::Call& call) const {
    return node_->reaches(call.serving_node.name, call.serving_node.via);
}

void SlgFace::locate(const calls::CallPtr& call, std::function<void(Result)> done) {
    const ServingNode& node = call->serving_node;
    const diameter::Origin& own = node_->settings().own;
    // An AMF may name the target MME without its realm, which a request must have.
    diameter::Message request = slg::write_request(call->identities, core_.settings().quality, own,
                                                   {node.name, node.realm.empty() ? own.realm : node.realm});
    CoreCalls::Answered answered = core_.await(call, std::move(done), request.octets());
    node_->request(
        std::move(request), node.via, core_.longest_wait(),
        [this, id = call->id, host = node.name,
         answered = std::move(answered)](net::DiameterOutcome outcome) {
            if (!outcome.answer) {
                log::warning("the serving MME is out of reach", {{"call", id}, {"host", host}});
                answered({.failure = outcome.is_congested ? lcs::Failure::congestion : lcs::Failure::system},
                         {{slg_face}});
                return;
            }
            Envelope envelope = envelope_of(*outcome.answer);
            lcs::Answer answer =
                slg::read_answer(outcome.answer->message, envelope.losses, orientation_step_of(envelope));
            if (answer.failure != lcs::Failure::none) {
                log::warning(
                    "the serving MME gave no fix",
                    {{"call", id}, {"result", std::to_string(result_of(outcome.answer->message).code)}});
            }
            answered(std::move(answer), std::move(envelope));
        });
}

}  // namespace haligate::network
