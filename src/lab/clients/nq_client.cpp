#include "lab/clients/nq_client.hpp"

namespace haligate::lab {

NqExchange ask_nq(const NqQuery& query) {
    net::Url url = net::Url::parse(query.url);
    url.target = nq::write_target(url.target, query.query);
    if (query.identifier) {
        const std::string mac = format_mac(query.query.reference_point);
        url.target.replace(url.target.find(mac), mac.size(), net::percent_encode(*query.identifier));
    }
    net::HttpRequest request{.headers = {{"accept", std::string(held::media_type)}}};
    if (!query.user.empty()) {
        request.authorise(query.user, query.password);
    }

    net::EventLoop loop;
    net::HttpClient client(loop, {.version = query.version, .tls = query.transport.tls});
    net::HttpResult result;
    client.send(url, std::move(request), query.transport.timeout, [&](net::HttpResult ended) {
        result = std::move(ended);
        loop.stop();
    });
    loop.run();
    if (!result.response) {
        throw net::Unreachable(result.failure);
    }

    NqExchange exchange{url.target, std::move(*result.response)};
    if (exchange.received.status == 200) {
        exchange.answer = nq::read_answer(exchange.received.body, exchange.losses);
    }
    return exchange;
}

}  // namespace haligate::lab
