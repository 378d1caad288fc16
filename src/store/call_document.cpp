#include "store/call_document.hpp"

#include <algorithm>
#include <array>

#include "haligate/base/error.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/location/geometry.hpp"
#include "records/fix_document.hpp"
#include "support/log.hpp"

namespace haligate::store {
namespace {

using calls::Call;
using calls::FixPtr;
using records::read_time;

/// Each names an entry of "fixes", as the route's does, because they are often the same fix.
constexpr std::array<std::pair<std::string_view, FixPtr Call::*>, 3> roles{
    {{"initial", &Call::initial}, {"latest", &Call::latest}, {"cell_fix", &Call::cell}}};

json::Value write_node(const calls::ServingNode& node) {
    return json::Object{{"face", node.face}, {"name", node.name}, {"realm", node.realm}, {"via", node.via}};
}

calls::ServingNode read_node(const json::Value& stored) {
    return {stored["face"].text(), stored["name"].text(), stored["realm"].text(), stored["via"].text()};
}

using calls::Route;

constexpr std::array<std::pair<std::string_view, std::string Route::*>, 6> route_texts{
    {{"uri", &Route::uri},
     {"name", &Route::name},
     {"cell_uri", &Route::cell_uri},
     {"lent_esrk", &Route::lent_esrk},
     {"session", &Route::session},
     {"notifier", &Route::notifier}}};
constexpr std::array<std::pair<std::string_view, std::vector<std::string> Route::*>, 2> route_lists{
    {{"alternates", &Route::alternates}, {"reasons", &Route::reasons}}};

json::Value write_route(const Route& route) {
    json::Value out = json::Object{{"basis", route.basis_name()},
                                   {"took_ms", route.took.count()},
                                   {"decided", format_time(route.decided)},
                                   {"associated", write_place(route.associated)}};
    for (const auto& [name, member] : route_texts) {
        out.set(name, route.*member);
    }
    for (const auto& [name, member] : route_lists) {
        out.set(name, route.*member);
    }
    return out;
}

Route read_route(const json::Value& stored, FixPtr fix) {
    Route route{.fix = std::move(fix),
                .associated = read_place(stored["associated"]),
                .took = Duration(static_cast<Duration::rep>(stored["took_ms"].number().value_or(0))),
                .decided = parse_time(stored["decided"].text()).value_or(Time())};
    if (const auto* basis = std::ranges::find(Route::basis_names, stored["basis"].text());
        basis != Route::basis_names.end()) {
        route.basis = static_cast<Route::Basis>(basis - Route::basis_names.begin());
    }
    for (const auto& [name, member] : route_texts) {
        route.*member = stored[name].text();
    }
    for (const auto& [name, member] : route_lists) {
        for (const json::Value& item : stored[name].items()) {
            (route.*member).push_back(item.text());
        }
    }
    return route;
}

}  // namespace

json::Value write_place(const calls::AssociatedLocation& place) {
    return json::to_json(
        Location{.civic = place.civic,
                 .geodetic = place.point ? std::optional(Geodetic{Point{*place.point}}) : std::nullopt});
}

calls::AssociatedLocation read_place(const json::Value& stored) {
    Losses losses;
    Location location = json::read_location(stored, losses);
    return {std::move(location.civic),
            location.geodetic ? std::optional(centre_of(location.geodetic->shape)) : std::nullopt};
}

std::string write_call(const Call& call) {
    json::Value out = json::to_json(call.identities);
    out.set("id", call.id).set("token", call.token).set("revision", call.revision);
    out.set("started", format_time(call.started)).set("expires", format_time(call.expires));
    out.set("renewed", format_time(call.renewed));
    out.set("opened_with_fix", call.opened_with_fix).set("superseded", call.superseded);
    if (!call.former_esrk.empty()) {
        out.set("former_esrk", call.former_esrk);
    }
    if (call.was_asked) {
        out.set("was_asked", true);
    }
    if (!call.serving_node.face.empty()) {
        out.set("serving_node", write_node(call.serving_node));
    }
    if (!call.report_digests.empty()) {
        out.set("report_digests", call.report_digests);
    }
    std::vector<FixPtr> distinct;
    json::Array fixes;
    const auto refer = [&](json::Value& from, std::string_view name, const FixPtr& fix) {
        if (fix) {
            const auto index = static_cast<std::size_t>(std::ranges::find(distinct, fix) - distinct.begin());
            if (index == distinct.size()) {
                distinct.push_back(fix);
                fixes.push_back(records::write_fix(*fix));
            }
            from.set(name, index);
        }
    };
    for (const auto& [name, role] : roles) {
        refer(out, name, call.*role);
    }
    if (call.route) {
        json::Value route = write_route(*call.route);
        refer(route, "fix", call.route->fix);
        out.set("route", std::move(route));
    }
    return json::write(out.set("fixes", std::move(fixes)));
}

Call read_call(std::string_view document) {
    const json::Value stored = json::parse(document);
    Losses losses;
    Call call{.id = stored["id"].text(),
              .token = stored["token"].text(),
              .identities = json::read_identities(stored, losses),
              .former_esrk = stored["former_esrk"].text(),
              .started = read_time(stored["started"]),
              .expires = read_time(stored["expires"]),
              .renewed = parse_time(stored["renewed"].text()).value_or(read_time(stored["started"])),
              .revision = static_cast<std::uint64_t>(stored["revision"].number().value_or(0)),
              .opened_with_fix = stored["opened_with_fix"].flag().value_or(false),
              .superseded = stored["superseded"].flag().value_or(false),
              .was_asked = stored["was_asked"].flag().value_or(false),
              .serving_node = read_node(stored["serving_node"])};
    for (const json::Value& digest : stored["report_digests"].items()) {
        call.report_digests.push_back(digest.text());
    }
    std::vector<FixPtr> fixes;
    for (const json::Value& fix : stored["fixes"].items()) {
        fixes.push_back(records::read_fix(fix));
    }
    const auto referred = [&](const json::Value& reference) {
        const double index = reference.number().value_or(-1);
        return index >= 0 && index < static_cast<double>(fixes.size())
                   ? fixes[static_cast<std::size_t>(index)]
                   : nullptr;
    };
    for (const auto& [name, role] : roles) {
        call.*role = referred(stored[name]);
    }
    if (const json::Value& route = stored["route"]; route.is_object()) {
        call.route = std::make_shared<const Route>(read_route(route, referred(route["fix"])));
    }
    return call;
}

calls::CallPtr read_stored_call(std::string_view id, std::string_view document) {
    try {
        return std::make_shared<const Call>(read_call(document));
    } catch (const BadInput& error) {
        log::error("a stored call is damaged", {{"call", id}, {"cause", error.what()}});
        return nullptr;
    }
}

}  // namespace haligate::store
