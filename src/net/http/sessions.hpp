#pragma once

#include <memory>

#include "net/http/message.hpp"

namespace haligate::net {

inline constexpr std::size_t longest_http_header = 16'384;

std::shared_ptr<StreamHandler> http1_session(Connection& connection,
                                             std::shared_ptr<const HttpService> service);
std::shared_ptr<StreamHandler> http2_session(Connection& connection,
                                             std::shared_ptr<const HttpService> service);

inline HttpResponse body_too_long(const HttpService& service) {
    return HttpResponse::plain(413,
                               "The body is longer than " + std::to_string(service.longest_body) + " bytes.");
}

/// Runs the handler. The session's `answer(exchange, response)` is then called on its own loop, if it still
/// lives, and must ignore a second answer to the same exchange.
template <typename Session>
void handle(const HttpService& service, HttpRequest& request, Session& session, Connection& connection,
            std::uint64_t exchange) {
    Scheduler& loop = connection.loop();
    request.peer = &connection.peer();
    request.loop = &loop;
    const auto respond = [weak = session.weak_from_this(), &loop, exchange](HttpResponse response) {
        loop.dispatch([weak, exchange, response = std::move(response)]() mutable {
            if (const auto alive = weak.lock()) {
                alive->answer(exchange, std::move(response));
            }
        });
    };
    bool handled = false;
    run_guarded([&] {
        service.handler(request, respond);
        handled = true;
    });
    if (!handled) {
        respond(HttpResponse::plain(500, "The gateway failed on this request. Its log has the cause."));
    }
}

}  // namespace haligate::net
