#include "manage/admin/monitoring.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/unicode.hpp"

namespace haligate::manage {
namespace {

std::string gauge(std::string_view name, std::string_view help) {
    return fmt::format("# HELP {0} {1}\n# TYPE {0} gauge\n", name, help);
}

/// An alarm's id may hold a peer's name.
std::string label_value(std::string_view text) {
    std::string escaped;
    for (const char c : clean_text(text)) {
        escaped.append(c == '"' || c == '\\' ? "\\" : "").append(1, c);
    }
    return escaped;
}

}  // namespace

Monitoring::Monitoring(const settings::Table& section, const calls::Calls& calls, const Alarms& alarms)
    : calls_(calls), alarms_(alarms) {
    for (const settings::Table& client : net::client_tables(section)) {
        clients_.push_back(net::Client::read(client));
    }
}

net::HttpResponse Monitoring::handle(const net::HttpRequest& request) const {
    if (std::ranges::none_of(clients_, [&](const net::Client& client) { return client.admits(request); })) {
        return net::unauthorised(request);
    }
    if (request.path() != "/metrics") {
        return net::HttpResponse::plain(404, "There is no such page. Metrics are at /metrics.");
    }
    if (request.method != "GET" && request.method != "HEAD") {
        return net::HttpResponse::method_not_allowed("GET");
    }
    const std::vector<Alarm> alarms = alarms_.active();
    std::string body = gauge("haligate_live_calls", "Emergency calls in progress.");
    body += fmt::format("haligate_live_calls {}\n", calls_.size());
    body +=
        gauge("haligate_alarms", "Alarms that stand.") + fmt::format("haligate_alarms {}\n", alarms.size());
    body += gauge("haligate_alarm", "1 for each alarm that stands.");
    for (const Alarm& alarm : alarms) {
        body += fmt::format("haligate_alarm{{id=\"{}\"}} 1\n", label_value(alarm.id));
    }
    return {200, "text/plain; version=0.0.4; charset=utf-8", std::move(body)};
}

}  // namespace haligate::manage
