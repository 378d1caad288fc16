#include "psap/held/held_face.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"

namespace haligate::psap {
namespace {

using calls::Failure;
using held::Type;

/// i3 wants a location URI to last over 30 minutes from when it is handed out.
constexpr Duration shortest_uri_life = std::chrono::minutes(31);

net::HttpResponse document(std::string_view media_type, std::string body) {
    return {
        200, std::string(media_type) + ";charset=utf-8", std::move(body), {{"cache-control", "no-store"}}};
}

net::HttpResponse error_response(const held::Error& error) {
    return document(held::media_type, held::write_error(error));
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

}  // namespace

HeldSettings HeldSettings::read(const settings::Table& table) {
    HeldSettings s;
    for (const settings::Table& client : net::client_tables(table)) {
        s.clients.push_back({net::Client::read(client), client.flag("by_identity", false)});
    }
    s.routing_wait = table.duration("routing_wait", s.routing_wait);
    s.dispatch_wait = table.duration("dispatch_wait", s.dispatch_wait);
    s.default_wait = table.duration("default_wait", s.default_wait);
    return s;
}

HeldFace::HeldFace(HeldSettings settings, calls::Calls& calls, const calls::LocationUris& uris,
                   const mapping::Methods& methods, const Scheduler& clock)
    : settings_(std::move(settings)), calls_(calls), uris_(uris), methods_(methods), clock_(clock) {}

void HeldFace::handle(const net::HttpRequest& http, const net::Respond& respond) const {
    const auto is_admitted = [&](bool by_identity) {
        return std::ranges::any_of(settings_.clients, [&](const HeldSettings::Client& client) {
            return (client.by_identity || !by_identity) && client.rule.admits(http);
        });
    };
    try {
        if (!is_admitted(false)) {
            respond(net::unauthorised(http));
        } else if (http.method != "POST" && http.method != "GET" && http.method != "HEAD") {
            respond(net::HttpResponse::method_not_allowed("GET, POST"));
        } else if (http.path().starts_with(calls::LocationUris::held_path)) {
            dereference(http, respond);
        } else if (http.method != "POST") {
            respond(unknown_uri());
        } else if (is_admitted(true)) {
            ask_by_identity(http, respond);
        } else {
            // RFC 6155 clause 4.3 uses this code for a requester without the right, too.
            respond(error_response({"badIdentifier", "This client may only dereference location URIs."}));
        }
    } catch (const held::Error& error) {
        respond(error_response(error));
    }
}

void HeldFace::dereference(const net::HttpRequest& http, const net::Respond& respond) const {
    const calls::CallPtr call =
        calls_.find_by_token(std::string(http.path().substr(calls::LocationUris::held_path.size())));
    if (!call) {
        respond(unknown_uri());
        return;
    }
    Query query{.is_dereference = true};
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
    bid(call, std::move(query), respond);
}

void HeldFace::ask_by_identity(const net::HttpRequest& http, const net::Respond& respond) const {
    Query query{held::read_request(http.body)};
    const std::optional<Identities>& device = query.request.device;
    if (!device || !device->names_a_call()) {
        throw held::Error{"badIdentifier",
                          "Name the caller in a device element, by uri, msisdn, imsi or imei."};
    }
    calls::CallPtr call = calls_.find(*device);
    if (!call && !device->msisdn.empty()) {
        call = calls_.find({.esrk = device->msisdn});  // all that a legacy gateway may know
    }
    if (!call) {
        throw held::Error{"locationUnknown", "This device has no emergency call in progress."};
    }
    const bool gives_uri = query.request.types.empty() || asks_for(query.request, Type::uri);
    if (gives_uri && call->expires < clock_.now() + shortest_uri_life &&
        calls_.settings().lifetime >= shortest_uri_life) {
        // An empty report starts the call's lifetime afresh.
        calls_.update(call->id, {}, [this, call, query, respond](const calls::Receipt& receipt) {
            bid(receipt.call ? receipt.call : call, query, respond);
        });
        return;
    }
    bid(call, std::move(query), respond);
}

void HeldFace::bid(const calls::CallPtr& call, Query query, const net::Respond& respond) const {
    const held::Request& request = query.request;
    if (asks_only_for_uri(request)) {
        respond(answer(query, {.call = call}));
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
    calls_.bid(call, refresh ? calls::Want::fresh : calls::Want::latest, patience,
               [this, query = std::move(query), respond](const calls::Answer& found) {
                   respond(answer(query, found));
               });
}

net::HttpResponse HeldFace::answer(const Query& query, const calls::Answer& found) const {
    const held::Request& request = query.request;
    if (found.failure == Failure::released) {
        return query.is_dereference ? unknown_uri() : error_response(error_for(found.failure));
    }
    const bool gives_uri = !query.is_dereference && (request.types.empty() || asks_for(request, Type::uri));
    const bool uri_will_do = asks_only_for_uri(request) || (asks_for(request, Type::uri) && !request.exact);
    if (!found.fix && !uri_will_do) {
        return error_response(error_for(found.failure));
    }
    xml::Writer presence(query.wants_bare_pidf ? xml::declaration : "");
    if (found.fix) {
        const Location& location = found.fix->location;
        try {
            Losses losses;
            pidf::write(presence, location,
                        {.entity = calls::presence_entity(*found.call),
                         .kinds = kinds_to_give(request, location),
                         .circle_only = request.purpose == held::Purpose::routing},
                        methods_, losses);
        } catch (const held::Error& error) {
            return error_response(error);
        }
    }
    if (query.wants_bare_pidf) {
        return document(pidf::media_type, presence.finish());
    }
    return document(held::media_type,
                    held::write_response(presence.finish(),
                                         gives_uri ? uris_.all(*found.call) : std::vector<std::string>(),
                                         found.call->expires));
}

}  // namespace haligate::psap
