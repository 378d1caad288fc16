#include "network/lrf/lrf_face.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "calls/cluster.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/held.hpp"
#include "net/http/fetch.hpp"
#include "net/sip/destination.hpp"
#include "net/sip/text.hpp"
#include "network/lrf/invite.hpp"

namespace haligate::network {
namespace {

namespace sip = net::sip;

/// A call that was routed for another dialog, and has been silent for this long, is over: nobody told us.
constexpr Duration longest_silence = std::chrono::minutes(2);

/// The sender's own address, at the port that its Via names (RFC 3261 clause 18.2.2, RFC 3581).
std::string notifier_of(const sip::Transaction& transaction) {
    const std::string_view via = transaction.request().header("Via").value_or("");
    const std::vector<std::string_view> words = split(sip::main_value(via), " /");
    const std::string transport = words.size() == 4 ? to_lower(words[2]) : "";
    net::Endpoint endpoint = transaction.peer().endpoint;
    try {
        if (!transport.empty() && (transport != "udp" || !sip::parameter(via, "rport"))) {
            endpoint.port = net::Endpoint::parse(words[3], transport == "tls" ? 5061 : 5060).port;
        }
    } catch (const BadInput&) {
        return "";
    }
    return transport.empty() ? "" : fmt::format("sip:{};transport={}", endpoint.text(), transport);
}

/// The first that is on an approved server.
std::optional<net::Url> choose_reference(const Invite& invite, const LrfSettings& settings, Losses& losses) {
    for (const std::string& reference : invite.references) {
        try {
            net::Url url = net::Url::parse(reference);
            if (std::ranges::count(settings.reference_origins, to_lower(url.origin())) > 0) {
                return url;
            }
            losses.dropped("location reference", quote(url.origin()) + " is not in routing.references.from");
        } catch (const BadInput&) {
            losses.dropped("location reference", "it is not an http or https URL");
        }
    }
    return std::nullopt;
}

/// Throws BadInput.
Location read_dereferenced(const net::HttpResult& result, Losses& losses) {
    if (!result.response || result.response->status != 200) {
        throw BadInput(result.response ? fmt::format("its HTTP status was {}", result.response->status)
                                       : result.failure);
    }
    held::Response response = held::read_response(result.response->body, losses);
    if (!response.document.location.has_place()) {
        throw BadInput(response.error ? "its server answered " + quote(response.error->code)
                                      : "it gave no location");
    }
    return std::move(response.document.location);
}

/// For the call that `named` finds: it is surely still this caller's, and has all that they say.
bool knows_all(const calls::Call& call, const Identities& named, Time now) {
    const auto lacks = [&](std::string Identities::* key) {
        return !(named.*key).empty() && (call.identities.*key).empty();
    };
    const auto differs = [&](std::string Identities::* key) {
        return !(named.*key).empty() && named.*key != call.identities.*key;
    };
    return call.former_esrk.empty() && (!call.latest || now - call.latest->received <= longest_silence) &&
           !lacks(&Identities::msisdn) && !differs(&Identities::imsi) && !differs(&Identities::imei) &&
           !differs(&Identities::uri) && !differs(&Identities::cell);
}

/// As it stands in a URI.
std::string host_of(const net::Endpoint& endpoint) {
    const std::string text = endpoint.text();
    return text.substr(0, text.rfind(':'));
}

std::string read_domain(const settings::Table& table, std::string_view key) {
    std::string domain = table.text(key, "");
    if (domain.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-:[]") !=
        std::string::npos) {
        table.fail(key, "expected a domain name or an address");
    }
    return domain;
}

}  // namespace

LrfSettings LrfSettings::read(const settings::Table& table) {
    LrfSettings s;
    for (const settings::Table& client : net::client_tables(table)) {
        s.clients.push_back({net::Client::read(client, false), client.flag("dialog_events", true),
                             client.text("subscribe_to", ""), client.flag("trust_from", false)});
        try {
            if (std::string& uri = s.clients.back().subscribe_to; !uri.empty()) {
                uri = net::sip::destination_of(routing::checked_uri(uri)).uri;
            }
        } catch (const BadInput& error) {
            client.fail("subscribe_to", error.what());
        }
    }
    const settings::Table references = table.table("references");
    for (const std::string& origin : references.texts("from")) {
        try {
            s.reference_origins.push_back(to_lower(net::Url::parse(origin).origin()));
        } catch (const BadInput& error) {
            references.fail("from", error.what());
        }
    }
    s.reference_timeout = references.duration("timeout", s.reference_timeout);
    if (references.has("tls")) {
        s.reference_tls = net::TlsSettings::read(references.table("tls"), false);
    }
    s.needs_routing_permission = table.flag("obey_geolocation_routing", s.needs_routing_permission);
    s.esrk_hold = table.duration("esrk_hold", s.esrk_hold);
    s.tel_domain = read_domain(table, "tel_domain");
    s.ioi = read_domain(table, "ioi");
    return s;
}

struct LrfFace::Exchange {
    sip::TransactionPtr transaction;
    routing::Router::Request request;
    /// For the record of the answer.
    Losses losses;
    bool opened_call = false;
    /// Empty while a location reference is being fetched.
    std::optional<routing::Router::Controls> routing;
};

LrfFace::LrfFace(LrfSettings settings, calls::Calls& calls, routing::Router& router,
                 const calls::LocationUris& uris, sip::Agent& agent, net::EventLoop& loop)
    : settings_(std::move(settings)),
      calls_(calls),
      router_(router),
      uris_(uris),
      agent_(agent),
      references_(loop, {.version = net::HttpClient::Version::http1, .tls = settings_.reference_tls}),
      dialogs_(agent, calls, router.lender(), "sip:lrf@" + uris.sip_authority, settings_.esrk_hold),
      own_host_(host_of(net::Endpoint::parse(uris.sip_authority))) {
    calls.observe([this](calls::Event event, const calls::CallPtr& call) {
        if (event == calls::Event::released && call->route && !call->route->notifier.empty()) {
            agent_.post([this, id = call->id] { dialogs_.forget(id); });
        }
    });
}

void LrfFace::resume() {
    follow_all();
    if (calls_.cluster() != nullptr) {
        watch_nodes(0);
    }
}

void LrfFace::reconfigure(LrfSettings settings) {
    settings_ = std::move(settings);
}

void LrfFace::stop_waiting() {
    for (const auto& [address, exchange] : exchanges_) {
        if (!exchange->routing) {
            exchange->losses.dropped("location reference", "the gateway was stopping");
            route(exchange);
        }
        exchange->routing->hurry();
    }
}

/// A node takes its subscriptions with it, and nothing says which calls were its own.
void LrfFace::watch_nodes(std::size_t present_before) {
    const auto present = static_cast<std::size_t>(
        std::ranges::count(calls_.cluster()->nodes(), true, &calls::Cluster::Node::is_present));
    // While the store is out of reach no node is present, and that says nothing of the others.
    if (present > 0 && present < present_before) {
        follow_all();
    }
    node_watch_ = agent_.after(std::chrono::seconds(1),
                               [this, last = present > 0 ? present : present_before] { watch_nodes(last); });
}

void LrfFace::follow_all() {
    for (const calls::CallPtr& call : calls_.all()) {
        if (call->route) {
            dialogs_.follow(call->id, *call->route);
        }
    }
}

void LrfFace::handle(const sip::TransactionPtr& transaction) {
    const auto client = std::ranges::find_if(settings_.clients, [&](const LrfSettings::Client& known) {
        return known.rule.admits(transaction->peer());
    });
    if (client == settings_.clients.end()) {
        transaction->respond(sip::refusal(403, "This peer is not a client of the LRF."));
        return;
    }
    const sip::Request& request = transaction->request();
    calls::Report report{.from = {"lrf", client->rule.id, transaction->peer().endpoint.host},
                         .message = text_of(request)};
    Invite invite = read_invite(request, client->trusts_from, report.losses);
    // Under a flood, every call is still routed, on what is at hand.
    const bool may_wait = exchanges_.size() < settings_.most_waiting;
    const bool may_route = invite.allows_routing || !settings_.needs_routing_permission;
    const std::optional<net::Url> reference = invite.locations.empty() && may_wait && may_route
                                                  ? choose_reference(invite, settings_, report.losses)
                                                  : std::nullopt;

    const auto exchange =
        std::make_shared<Exchange>(Exchange{transaction,
                                            {.cell = invite.identities.cell,
                                             .service = invite.service,
                                             .offered = std::move(invite.locations),
                                             .may_route_on_offered = may_route,
                                             .wait = may_wait ? Duration::max() : Duration::zero(),
                                             .session = invite.session,
                                             .from = report.from,
                                             .arrived = calls_.now()}});
    exchanges_.emplace(exchange.get(), exchange);
    if (request.method == "INVITE") {
        if (client->dialog_events) {
            exchange->request.notifier =
                client->subscribe_to.empty() ? notifier_of(*transaction) : client->subscribe_to;
        }
        transaction->on_cancel([this, weak = std::weak_ptr(exchange)] {
            if (const ExchangePtr live = weak.lock()) {
                cancel(*live);
            }
        });
    }
    report.identities = std::move(invite.identities);
    join_call(*exchange, std::move(report));
    if (reference) {
        fetch_reference(exchange, *reference);
    } else {
        route(exchange);
    }
}

void LrfFace::join_call(Exchange& exchange, calls::Report report) {
    const calls::CallPtr known = calls_.find(report.identities);
    if (known && known->route && !known->route->notifier.empty() &&
        exchange.transaction->request().method != "INVITE") {
        exchange.request.session = known->route->session;  // a text during a voice call follows that call
    }
    const bool is_over = known && known->route && !known->route->session.empty() &&
                         known->route->session != exchange.request.session &&
                         calls_.now() - (known->expires - calls_.settings().lifetime) > longest_silence;
    exchange.opened_call = !known || is_over;
    // Only a call that the LRF alone has heard of can expect nothing from anyone else.
    exchange.request.is_reported = !exchange.opened_call && (!known->route || known->route->session.empty());
    if (!exchange.opened_call && knows_all(*known, report.identities, calls_.now())) {
        // The usual case, in which the call is stored once, with its route.
        exchange.request.call_id = known->id;
        calls_.record({.kind = calls::Record::Kind::reported,
                       .call = known,
                       .party = std::move(report.from),
                       .received = std::move(report.message),
                       .losses = std::move(report.losses)});
        return;
    }
    // With no scan to look up, this runs before the report returns, so routing need not wait for the disk.
    const auto id = std::make_shared<std::string>();
    report.amend = [id](const calls::Call& call) { *id = call.id; };
    if (is_over) {
        calls_.open(std::move(report), {});
    } else {
        calls_.report(calls::Trigger::origination, std::move(report), {});
    }
    exchange.request.call_id = *id;
}

void LrfFace::fetch_reference(const ExchangePtr& exchange, const net::Url& url) {
    net::HttpRequest post =
        net::post(held::media_type, held::write_request({.purpose = held::Purpose::routing}));
    post.headers.emplace_back("Accept", held::media_type);
    const auto take = [this, weak = std::weak_ptr(exchange)](const net::HttpResult& result) {
        if (const ExchangePtr live = weak.lock(); live && !live->routing) {
            try {
                live->request.offered.push_back(read_dereferenced(result, live->losses));
                live->request.is_offered_for_routing = true;
            } catch (const BadInput& error) {
                live->losses.dropped("location reference", error.what());
            }
            route(live);
        }
    };
    references_.send(
        url, std::move(post), std::min(settings_.reference_timeout, router_.decider().settings().wait),
        [this, take](net::HttpResult result) { agent_.post(std::bind_front(take, std::move(result))); });
}

void LrfFace::route(const ExchangePtr& exchange) {
    exchange->routing = router_.route(
        exchange->request,
        [this, weak = std::weak_ptr(exchange)](const calls::Route& route, const calls::Receipt& receipt) {
            const bool is_the_calls = receipt.call && receipt.call->route.get() == &route;
            agent_.post(
                [this, weak, call = receipt.call,
                 route = is_the_calls ? receipt.call->route : std::make_shared<const calls::Route>(route)] {
                    if (const ExchangePtr live = weak.lock()) {
                        answer(*live, *route, call);
                    }
                });
        });
}

void LrfFace::answer(Exchange& exchange, const calls::Route& route, const calls::CallPtr& call) {
    const net::Peer& peer = exchange.transaction->peer();
    Redirect redirect{
        .tel_domain = settings_.tel_domain.empty() ? host_of(peer.endpoint) : settings_.tel_domain,
        .ioi = settings_.ioi.empty() ? own_host_ : settings_.ioi};
    if (call) {
        redirect.location_uri = uris_.held_url.empty() ? uris_.sip(*call) : uris_.held(*call);
        redirect.esrk = call->identities.esrk;
    }
    sip::Response response = write_redirect(exchange.transaction->request(), route, redirect);
    calls::Record record{.time = calls_.now(),
                         .call = call,
                         .party = exchange.request.from,
                         .outcome = "300",
                         .sent = text_of("SIP/2.0 300 Multiple Choices", response),
                         .losses = std::move(exchange.losses)};
    exchange.transaction->respond(std::move(response));
    calls_.record(std::move(record));
    exchanges_.erase(&exchange);
    if (call) {
        dialogs_.follow(call->id, route);
    }
}

/// A call that someone else has reported, or that another request has routed, is not this one's to end.
void LrfFace::cancel(Exchange& exchange) {
    if (exchange.routing) {
        exchange.routing->cancel();
    }
    const calls::CallPtr call = calls_.find_by_id(exchange.request.call_id);
    calls_.record({.call = call, .party = exchange.request.from, .outcome = "cancelled"});
    exchanges_.erase(&exchange);
    const bool is_awaited = std::ranges::any_of(exchanges_, [&](const auto& other) {
        return other.second->request.call_id == exchange.request.call_id;
    });
    if (call && exchange.opened_call && !is_awaited && call->serving_node.face.empty() &&
        (!call->route || call->route->session == exchange.request.session)) {
        calls_.release(call->id, {}, exchange.request.from);
    }
}

}  // namespace haligate::network
