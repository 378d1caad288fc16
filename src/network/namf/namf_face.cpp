#include "network/namf/namf_face.hpp"

#include <algorithm>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/namf.hpp"
#include "net/http/fetch.hpp"
#include "net/listen_settings.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

using calls::ServingNode;
using Verdict = CoreCalls::Verdict;

net::HttpResponse problem(int status, std::string_view cause, std::string_view detail) {
    return {status, std::string(namf::problem_media_type), namf::write_problem(status, cause, detail).body};
}

net::HttpResponse acknowledgement(Verdict verdict) {
    switch (verdict) {
        case Verdict::accepted:
            break;
        case Verdict::no_call:
            return problem(403, "UNSPECIFIED", "Only emergency calls are served.");
        case Verdict::congested:
            return problem(503, "NF_CONGESTION",
                           "The gateway is overloaded, or holds as many calls as it may.");
        case Verdict::not_stored:
            return problem(500, "INSUFFICIENT_RESOURCES", "The report is in use, but could not be stored.");
    }
    return {.status = 204};
}

}  // namespace

std::vector<AmfSettings> AmfSettings::read_all(const settings::Table& section) {
    std::vector<AmfSettings> amfs;
    for (const settings::Table& client : net::client_tables(section)) {
        AmfSettings& amf =
            amfs.emplace_back(AmfSettings{net::Client::read(client), client.text("instance", "")});
        if (client.has("url")) {
            amf.url = net::read_url(client, "url");
        }
        if (client.has("tls")) {
            if (!amf.url || !amf.url->is_secure) {
                client.fail("tls", "this is for an https url");
            }
            amf.tls = net::TlsSettings::read(client.table("tls"), false);
        }
    }
    return amfs;
}

NamfSettings NamfSettings::read(const settings::Table& table) {
    return {CoreSettings::read(table), AmfSettings::read_all(table)};
}

NamfFace::NamfFace(NamfSettings settings, calls::Calls& calls, net::EventLoop& loop, Alarms& alarms)
    : core_(settings.core, calls, loop),
      alarms_(alarms),
      loop_(loop),
      amfs_(reach(std::move(settings.amfs))) {}

Task NamfFace::prepare(std::vector<AmfSettings> amfs) {
    return [this, next = std::make_shared<std::vector<Amf>>(reach(std::move(amfs)))] { amfs_.replace(next); };
}

std::vector<NamfFace::Amf> NamfFace::reach(std::vector<AmfSettings> amfs) const {
    std::vector<Amf> reached;
    for (AmfSettings& amf : amfs) {
        const net::HttpClient::Options options{
            .version = net::HttpClient::Version::http2, .tls = amf.tls, .most_requests = 65'536};
        auto http = amf.url ? std::make_unique<net::HttpClient>(loop_, options) : nullptr;
        reached.push_back({std::move(amf), std::move(http)});
    }
    return reached;
}

void NamfFace::handle(const net::HttpRequest& request, const net::Respond& respond) const {
    const std::vector<Amf>& amfs = *amfs_;
    const auto amf =
        std::ranges::find_if(amfs, [&](const Amf& one) { return request.is_from(one.settings.client); });
    if (amf == amfs.end()) {
        respond(net::unauthorised(request));
        return;
    }
    if (request.method != "POST") {
        respond(net::HttpResponse::method_not_allowed("POST"));
        return;
    }
    const ServingNode sender{namf_face, amf->settings.client.id};
    Envelope envelope{{namf_face, sender.name, request.peer->endpoint.text()}, request.body};
    try {
        lcs::Report report = namf::read_notification(json::parse(request.body), envelope.losses);
        ServingNode serving = serving_after(report, sender);
        core_.take(std::move(report), sender, std::move(serving), std::move(envelope),
                   [respond](Verdict verdict) { respond(acknowledgement(verdict)); });
    } catch (const BadInput& error) {
        log::warning("refused an unreadable location notification",
                     {{"peer", request.peer->endpoint.text()}});
        respond(problem(400, "INVALID_MSG_FORMAT", error.what()));
    }
}

ServingNode NamfFace::serving_after(const lcs::Report& report, const ServingNode& sender) const {
    using Kind = lcs::Node::Kind;
    const lcs::Node& target = report.target;
    const std::vector<Amf>& amfs = *amfs_;
    const auto named = std::ranges::find_if(amfs, [&](const Amf& amf) {
        return target.kind == Kind::amf && equals_ignoring_case(amf.settings.instance, target.name);
    });
    if (named != amfs.end()) {
        return {namf_face, named->settings.client.id};
    }
    if (report.event != lcs::Event::handover || target.kind == Kind::unstated) {
        return sender;
    }
    // An AMF that is not listed, like a circuit switch, is beyond our reach.
    return target.kind == Kind::diameter ? ServingNode{slg_face, target.name, target.realm} : ServingNode();
}

const NamfFace::Amf* NamfFace::find(const ServingNode& node) const {
    const std::vector<Amf>& amfs = *amfs_;
    const auto found = std::ranges::find_if(amfs, [&](const Amf& amf) {
        return node.face == namf_face && amf.settings.client.id == node.name && amf.http;
    });
    return found == amfs.end() ? nullptr : &*found;
}

bool NamfFace::can_locate(const calls::Call& call) const {
    return find(call.serving_node) != nullptr && !namf::request_path(call.identities).empty();
}

void NamfFace::locate(const calls::CallPtr& call, std::function<void(Result)> done) {
    const Amf* serving = find(call->serving_node);
    if (serving == nullptr) {  // a reload has removed it since can_locate()
        done({.failure = calls::Failure::system});
        return;
    }
    const Amf& amf = *serving;
    net::Url url = *amf.settings.url;
    url.target =
        url.target.substr(0, url.target.find_last_not_of('/') + 1) + namf::request_path(call->identities);
    const calls::Party party{namf_face, amf.settings.client.id, url.endpoint.text()};
    const std::string body = json::write(namf::write_request(call->identities, core_.settings().quality));
    amf.http->send(url, net::post(namf::media_type, body), core_.longest_wait(),
                   [this, party, id = call->id,
                    answered = core_.await(call, std::move(done), body)](net::HttpResult result) {
                       Envelope envelope{party};
                       lcs::Answer answer = read_answer(id, std::move(result), envelope);
                       answered(std::move(answer), std::move(envelope));
                   });
}

lcs::Answer NamfFace::read_answer(const std::string& call_id, net::HttpResult result,
                                  Envelope& envelope) const {
    const std::string alarm = "namf." + envelope.from.id;
    if (!result.response) {
        alarms_.raise({alarm, std::move(result.failure),
                       "Rebids for this AMF's callers get the last fix held.",
                       "Check the AMF, the network between, and its url in namf.client."});
        return {.failure = lcs::Failure::system};
    }
    alarms_.clear(alarm);
    const int status = result.response->status;
    envelope.message = std::move(result.response->body);
    lcs::Answer answer = namf::read_answer({status, envelope.message}, envelope.losses);
    if (answer.failure != lcs::Failure::none) {
        log::warning("the serving AMF gave no fix", {{"call", call_id}, {"status", std::to_string(status)}});
    }
    return answer;
}

}  // namespace haligate::network
