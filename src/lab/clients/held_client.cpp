#include "lab/clients/held_client.hpp"

namespace haligate::lab {

HeldExchange ask_held(const HeldQuery& query) {
    HeldExchange exchange;
    net::HttpRequest http;
    if (query.request) {
        exchange.sent = held::write_request(*query.request);
        http = net::post(held::media_type, exchange.sent);
    }
    http.headers.emplace_back("Accept", held::media_type);
    if (!query.user.empty()) {
        http.authorise(query.user, query.password);
    }
    exchange.received = net::fetch(query.url, http, query.transport);
    if (exchange.received.status == 200) {
        exchange.response = held::read_response(exchange.received.body, exchange.losses);
    }
    return exchange;
}

}  // namespace haligate::lab
