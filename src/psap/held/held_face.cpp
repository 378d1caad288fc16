#include "psap/held/held_face.hpp"

#include <algorithm>

#include "calls/route.hpp"
#include "haligate/base/text.hpp"

namespace haligate::psap {
namespace {

using calls::Failure;
using held::Type;

/// i3 wants a location URI to last over 30 minutes from when it is handed out.
constexpr Duration shortest_uri_life = std::chrono::minutes(31);

net::HttpResponse document(std::string_view media_type, std::string body) {
    return net::HttpResponse::uncached(200, std::string(media_type) + ";charset=utf-8", std::move(body));
}

net::HttpResponse unknown_uri() {
    return net::HttpResponse::plain(404, "No live call has this location URI.");
}

held::Error error_for(Failure failure) {
    switch (failure) {
        case Failure::released:
            return {"notLocatable", "The call has ended."};
        case Failure::unknown_subscriber:
            return {"notLocatable", "The network does not know this caller."};
        case Failure::refused:
            return {"notLocatable", "The network refuses to locate this caller."};
        case Failure::congestion:
            return {"generalLisError", "There are too many requests. Try again."};
        case Failure::system:
            return {"generalLisError", "The location server has failed."};
        case Failure::absent_subscriber:
            return {"locationUnknown", "The network cannot reach the phone."};
        default:
            return {"locationUnknown", "No location is known for this call yet."};
    }
}

/// The weight that an Accept header gives a type by name (RFC 9110 clause 12.5.1).
double weight_of(std::string_view media_type, std::string_view accept) {
    for (const std::string_view range : split(accept, ",")) {
        const std::vector<std::string_view> parts = split(range, "; ");
        if (!parts.empty() && equals_ignoring_case(parts.front(), media_type)) {
            const bool is_weighted = starts_ignoring_case(parts.back(), "q=");
            return is_weighted ? parse_number(parts.back().substr(2)).value_or(1) : 1;
        }
    }
    return 0;
}

bool asks_for(const held::Request& request, Type type) {
    return std::ranges::find(request.types, type) != request.types.end();
}

bool asks_only_for_uri(const held::Request& request) {
    return request.types.size() == 1 && asks_for(request, Type::uri);
}

/// Those asked for that are held, in the order asked (RFC 5985 clause 6.2). Throws if an exact request fails.
std::vector<pidf::Kind> kinds_to_give(const held::Request& request, const Location& location) {
    std::vector<pidf::Kind> kinds;
    for (const Type type : request.types) {
        const pidf::Kind kind = type == Type::civic ? pidf::Kind::civic : pidf::Kind::geodetic;
        if (type != Type::uri && pidf::holds(location, kind)) {
            kinds.push_back(kind);
        } else if (type != Type::uri && request.exact) {
            throw held::Error{"cannotProvideLiType",
                              "No " + std::string(name_of(type)) + " location is held for this call."};
        }
    }
    // Another type is better than none, and is allowed unless the request is exact.
    return kinds.empty() ? pidf::Options().kinds : kinds;
}

/// All about a request that shapes the document, as bits. It names no type twice, so they take six at most.
calls::Memo::Key variant_of(const held::Request& request, bool is_bare_pidf, bool gives_uri) {
    calls::Memo::Key bits = 0;
    for (const Type type : request.types) {
        bits = bits << 2U | (static_cast<unsigned>(type) + 1);
    }
    for (const bool flag :
         {request.exact, request.purpose == held::Purpose::routing, is_bare_pidf, gives_uri}) {
        bits = bits << 1U | (flag ? 1U : 0U);
    }
    return bits;
}

/// What routed the call; null if nothing did. Only here does an Associated Location become a location that
/// can be sent (ATIS-0700042 6.1).
calls::FixPtr routing_fix(const calls::Call& call) {
    if (!call.route || call.route->associated.empty()) {
        return call.route ? call.route->fix : nullptr;
    }
    const auto& [civic, point] = call.route->associated;
    const Location location{.time = call.started,
                            .civic = civic,
                            .method = "Cell",
                            .geodetic = point ? std::optional(Geodetic{Point{*point}}) : std::nullopt};
    return std::make_shared<const calls::Fix>(
        calls::Fix{location, call.started, "The cell's Associated Location."});
}

}  // namespace

HeldSettings HeldSettings::read(const settings::Table& table) {
    HeldSettings s;
    for (const settings::Table& client : net::client_tables(table)) {
        s.clients.push_back({net::Client::read(client), client.flag("by_identity", false),
                             client.flag("forward_unknown", false)});
    }
    s.routing_wait = table.duration("routing_wait", s.routing_wait);
    s.dispatch_wait = table.duration("dispatch_wait", s.dispatch_wait);
    s.default_wait = table.duration("default_wait", s.default_wait);
    return s;
}

HeldFace::HeldFace(HeldSettings settings, calls::Calls& calls, const calls::LocationUris& uris,
                   const mapping::Methods& methods)
    : settings_(std::move(settings)), calls_(calls), uris_(uris), methods_(methods) {}

void HeldFace::handle(const net::HttpRequest& http, const net::Respond& respond) const {
    const bool is_dereference = http.path().starts_with(calls::LocationUris::held_path);
    const HeldSettings::Client* client = nullptr;
    for (const HeldSettings::Client& known : settings_.clients) {
        const bool would_be_better = client == nullptr || (!is_dereference && !client->by_identity);
        client = would_be_better && http.is_from(known.rule) ? &known : client;
    }
    if (client == nullptr) {
        respond(net::unauthorised(http));
        return;
    }
    if (http.method != "POST" && http.method != "GET" && http.method != "HEAD") {
        respond(net::HttpResponse::method_not_allowed("GET, POST"));
        return;
    }
    Query query{.respond = respond,
                .record = {.kind = calls::Record::Kind::query,
                           .time = calls_.now(),
                           .party = {"held", client->rule.id, http.peer->endpoint.host},
                           .received = http.method == "POST" ? http.body : http.method},
                .is_dereference = is_dereference};
    try {
        if (is_dereference || http.method != "POST") {
            dereference(http, query);
        } else if (client->by_identity) {
            ask_by_identity(http, query, client->forwards_unknown);
        } else {
            // RFC 6155 uses this code for a requester without the right, too.
            refuse(query, {"badIdentifier", "This client may only dereference location URIs."});
        }
    } catch (const held::Error& error) {
        refuse(query, error);
    }
}

void HeldFace::dereference(const net::HttpRequest& http, Query& query) const {
    if (query.is_dereference) {
        query.record.call =
            calls_.find_by_token(std::string(http.path().substr(calls::LocationUris::held_path.size())));
    }
    const calls::CallPtr call = query.record.call;
    if (!call) {
        finish(query, "unknown URI", unknown_uri());
        return;
    }
    if (http.method == "POST") {
        query.request = held::read_request(http.body);
    } else {
        const std::string_view accept = http.header("accept");
        query.may_refresh = false;  // RFC 6753 clause 3.2: a GET has no side effects
        query.wants_bare_pidf = weight_of(pidf::media_type, accept) > weight_of(held::media_type, accept);
    }
    // RFC 6753 clause 3.1: a location URI never yields another.
    if (std::erase(query.request.types, Type::uri) > 0 && query.request.exact) {
        throw held::Error{"cannotProvideLiType", "A location URI cannot be had by dereferencing one."};
    }
    bid(call, std::move(query));
}

void HeldFace::ask_by_identity(const net::HttpRequest& http, Query& query, bool may_forward) const {
    query.request = held::read_request(http.body);
    const std::optional<Identities>& device = query.request.device;
    if (!device) {
        throw held::Error{"badIdentifier",
                          "Name the caller in a device element, by uri, msisdn, imsi or imei."};
    }
    calls::CallPtr call = calls_.find(*device);
    if (!call && !device->msisdn.empty()) {
        call = calls_.find({.esrk = device->msisdn});  // all that a legacy gateway may know
    }
    const bool needs_uri =
        asks_only_for_uri(query.request) || (query.request.exact && asks_for(query.request, Type::uri));
    if (!call && may_forward && !needs_uri) {
        call = calls_.unreported(*device);
        std::erase(query.request.types, Type::uri);
    }
    if (!call) {
        throw device->names_a_call()
            ? held::Error{"locationUnknown", "This device has no emergency call in progress."}
            : held::Error{"badIdentifier", "The device has no usable uri, msisdn, imsi or imei."};
    }
    const bool gives_uri = query.request.types.empty() || asks_for(query.request, Type::uri);
    if (gives_uri && !call->is_forwarded && call->expires < calls_.now() + shortest_uri_life &&
        calls_.settings().lifetime >= shortest_uri_life) {
        // An empty report starts the call's lifetime afresh.
        calls_.update(call->id, {.from = query.record.party},
                      [this, call, query](const calls::Receipt& receipt) {
                          bid(receipt.call ? receipt.call : call, query);
                      });
        return;
    }
    bid(call, std::move(query));
}

void HeldFace::bid(const calls::CallPtr& call, Query query) const {
    const held::Request& request = query.request;
    if (asks_only_for_uri(request)) {
        answer(query, {.call = call});
        return;
    }
    if (const calls::FixPtr fix = request.purpose == held::Purpose::routing ? routing_fix(*call) : nullptr) {
        answer(query, {.call = call, .fix = fix});
        return;
    }
    Duration patience = settings_.default_wait;
    bool refresh = query.may_refresh;
    if (request.purpose == held::Purpose::routing) {
        patience = settings_.routing_wait;
        refresh = !call->is_located();
    } else if (request.purpose == held::Purpose::dispatch || request.response_time) {
        patience = std::min(request.response_time.value_or(Duration::max()), settings_.dispatch_wait);
        refresh = patience > Duration::zero();
    }
    const std::string client = query.record.party.id;
    calls_.bid_for(
        client, call, refresh ? calls::Want::fresh : calls::Want::latest, patience,
        [this, query = std::move(query)](const calls::Answer& found) mutable { answer(query, found); });
}

void HeldFace::answer(Query& query, const calls::Answer& found) const {
    const held::Request& request = query.request;
    query.record.call = found.call;
    if (found.failure == Failure::released && query.is_dereference) {
        finish(query, "unknown URI", unknown_uri());
        return;
    }
    const bool uri_will_do = asks_only_for_uri(request) || (asks_for(request, Type::uri) && !request.exact);
    if (found.failure == Failure::released || (!found.fix && !uri_will_do)) {
        refuse(query, error_for(found.failure));
        return;
    }
    const bool gives_uri = !query.is_dereference && (request.types.empty() || asks_for(request, Type::uri));
    std::shared_ptr<const calls::Rendered> rendered;
    try {
        rendered =
            calls::render_once(found, memo_key_ | variant_of(request, query.wants_bare_pidf, gives_uri),
                               [&] { return render(query, found, gives_uri); });
    } catch (const held::Error& error) {
        refuse(query, error);
        return;
    }
    query.record.fix = found.fix;
    query.record.losses = rendered->losses;
    finish(query, found.fix ? "location" : "location URI",
           document(query.wants_bare_pidf ? pidf::media_type : held::media_type, rendered->bytes));
}

calls::Rendered HeldFace::render(const Query& query, const calls::Answer& found, bool gives_uri) const {
    calls::Rendered rendered;
    xml::Writer presence(query.wants_bare_pidf ? xml::declaration : "");
    if (found.fix) {
        const Location& location = found.fix->location;
        pidf::write(presence, location,
                    {.entity = calls::presence_entity(*found.call),
                     .kinds = kinds_to_give(query.request, location),
                     .circle_only = query.request.purpose == held::Purpose::routing},
                    methods_, rendered.losses);
    }
    const std::vector<std::string> uris = gives_uri ? uris_.all(*found.call) : std::vector<std::string>();
    rendered.bytes = query.wants_bare_pidf
                         ? presence.finish()
                         : held::write_response(presence.finish(), uris, found.call->expires);
    return rendered;
}

void HeldFace::refuse(Query& query, const held::Error& error) const {
    finish(query, error.code, document(held::media_type, held::write_error(error)));
}

void HeldFace::finish(Query& query, std::string outcome, net::HttpResponse response) const {
    query.record.outcome = std::move(outcome);
    query.record.sent = response.body;
    query.record.took = calls_.now() - query.record.time;
    query.respond(std::move(response));
    calls_.record(std::move(query.record));
}

}  // namespace haligate::psap
