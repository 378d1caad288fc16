#include "manage/admin/monitoring.hpp"

#include <algorithm>

#include "base/embedded.hpp"
#include "haligate/codec/json.hpp"

namespace haligate::embedded {
std::span<const EmbeddedFile> api_description();
}

namespace haligate::manage {
namespace {

using net::json_response;

json::Value time_or_null(const std::optional<Time>& time) {
    return time ? json::Value(format_time(*time)) : json::Value();
}

json::Value text_or_null(const std::string& text) {
    return text.empty() ? json::Value() : json::Value(text);
}

json::Value describe(const ListenerStatus& listener) {
    return json::Object{{"name", listener.name}, {"address", listener.address}};
}

json::Value describe(const PeerStatus& peer) {
    return json::Object{{"face", peer.face},
                        {"id", peer.id},
                        {"role", peer.is_server ? "server" : "client"},
                        {"address", peer.address},
                        {"state", name_of(peer.state)},
                        {"connections", peer.connections},
                        {"last_heard", time_or_null(peer.last_heard)},
                        {"messages", peer.messages},
                        {"failures", peer.failures},
                        {"fault", text_or_null(peer.fault)}};
}

json::Value describe(const Alarm& alarm) {
    return json::Object{{"id", alarm.id},
                        {"since", format_time(alarm.since)},
                        {"cause", alarm.cause},
                        {"effect", alarm.effect},
                        {"action", alarm.action}};
}

json::Value describe(const ReloadStatus& reloads) {
    return json::Object{{"succeeded", reloads.succeeded},
                        {"failed", reloads.failed},
                        {"last", time_or_null(reloads.last)},
                        {"fault", text_or_null(reloads.fault)},
                        {"restart_needed", reloads.restart_needed}};
}

template <typename Item>
json::Value describe(const std::vector<Item>& items) {
    json::Value list = json::Array();
    for (const Item& item : items) {
        list.push(describe(item));
    }
    return list;
}

net::HttpResponse status_of(const Watched& gateway) {
    const Status& status = gateway.status;
    return json_response(200, json::Object{{"version", gateway.version},
                                           {"started", format_time(status.started())},
                                           {"ready", status.is_ready()},
                                           {"live_calls", gateway.calls.size()},
                                           {"alarms", describe(gateway.alarms.active())},
                                           {"listeners", describe(status.listeners())},
                                           {"peers", describe(status.peers())},
                                           {"reloads", describe(status.reloads())}});
}

net::HttpResponse liveness_of(const Watched& gateway) {
    const bool is_alive = gateway.status.is_alive();
    return json_response(is_alive ? 200 : 503, json::Object{{"status", is_alive ? "alive" : "stuck"}});
}

net::HttpResponse readiness_of(const Watched& gateway) {
    const Status& status = gateway.status;
    if (status.is_ready()) {
        return json_response(200, json::Object{{"status", "ready"}});
    }
    const char* const otherwise = status.is_alive() ? "starting" : "stuck";
    return json_response(503, json::Object{{"status", status.is_draining() ? "draining" : otherwise}});
}

net::HttpResponse metrics_of(const Watched& gateway) {
    return {200, std::string(Exposition::media_type), write_metrics(gateway)};
}

net::HttpResponse api_of(const Watched& /*gateway*/) {
    return {200, "application/json", std::string(embedded::api_description().front().text)};
}

struct Route {
    std::string_view path;
    net::HttpResponse (*answer)(const Watched&);
    bool needs_client = false;
};

constexpr std::array routes{Route{"/healthz", liveness_of}, Route{"/readyz", readiness_of},
                            Route{"/openapi.json", api_of}, Route{"/metrics", metrics_of, true},
                            Route{"/v1/status", status_of, true}};

const Route* route_of(const net::HttpRequest& request) {
    const auto* const found = std::ranges::find(routes, request.path(), &Route::path);
    return found == routes.end() ? nullptr : found;
}

}  // namespace

Monitoring::Monitoring(const settings::Table& section, Watched gateway) : gateway_(gateway) {
    for (const settings::Table& client : net::client_tables(section)) {
        clients_.push_back(net::Client::read(client));
    }
}

std::vector<std::string_view> Monitoring::paths() {
    std::vector<std::string_view> paths(routes.size());
    std::ranges::transform(routes, paths.begin(), &Route::path);
    return paths;
}

bool Monitoring::serves(const net::HttpRequest& request) {
    return route_of(request) != nullptr;
}

net::HttpResponse Monitoring::handle(const net::HttpRequest& request) const {
    const Route* route = route_of(request);
    if (route == nullptr) {
        return net::HttpResponse::plain(404, "There is no such page. /openapi.json lists the routes.");
    }
    if (route->needs_client &&
        std::ranges::none_of(clients_, [&](const net::Client& client) { return request.is_from(client); })) {
        return net::unauthorised(request);
    }
    if (request.method != "GET" && request.method != "HEAD") {
        return net::HttpResponse::method_not_allowed("GET");
    }
    return route->answer(gateway_);
}

}  // namespace haligate::manage
