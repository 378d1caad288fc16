#include "lab/clients/mlp_client.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "support/clock.hpp"

namespace haligate::lab {
namespace {

const mapping::Methods& methods() {
    static const mapping::Methods built_in;
    return built_in;
}

void read_answer(MlpExchange& exchange, const mlp::Dialect& dialect) {
    const net::HttpResponse& received = exchange.received;
    const auto not_mlp = [&](std::string_view cause) {
        return BadInput(fmt::format("the server answered HTTP {} with {}, which is no MLP answer: {}",
                                    received.status, quote(received.body), cause));
    };
    try {
        exchange.response =
            mlp::read_response(mlp::read_envelope(received.body), dialect, methods(), exchange.losses);
    } catch (const BadInput& error) {
        throw not_mlp(error.what());
    } catch (const mlp::Result& result) {
        throw not_mlp(result.add_info);
    }
}

}  // namespace

bool MlpExchange::succeeded() const {
    return received.status / 100 == 2 && !response.error &&
           std::ranges::none_of(response.positions,
                                [](const mlp::Position& one) { return one.error.has_value(); });
}

MlpExchange ask_mlp(const MlpServer& server, const mlp::Request& request) {
    MlpExchange exchange{mlp::write_request(request, server.dialect.version, server.client)};
    exchange.received = net::fetch(server.url, net::post(mlp::media_type, exchange.sent), server.transport);
    read_answer(exchange, server.dialect);
    return exchange;
}

MlpExchange report_mlp(const MlpServer& server, mlp::Trigger trigger, const Identities& caller,
                       const Location& location) {
    static const mapping::Etsi etsi;
    const mlp::Response report{
        .service = mlp::Service::emerep,
        .client = server.client.id.empty() ? std::nullopt : std::optional(server.client),
        .trigger = trigger,
        .positions = {{mlp::target_of(caller), location}}};
    MlpExchange exchange;
    exchange.sent =
        mlp::write_response(report, server.dialect, {methods(), etsi}, present_time(), exchange.losses);
    exchange.received = net::fetch(server.url, net::post(mlp::media_type, exchange.sent), server.transport);
    if (exchange.received.status / 100 != 2) {
        read_answer(exchange, server.dialect);
    }
    return exchange;
}

}  // namespace haligate::lab
