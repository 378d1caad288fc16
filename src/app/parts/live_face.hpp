#pragma once

#include "net/http/message.hpp"
#include "support/live.hpp"

namespace haligate::app {

/// Hands each request to the version in force of a face that has no state, and so is made anew by a reload.
template <typename Face>
net::HttpHandler handler_of_live(const Live<Face>& face) {
    return [&face](const net::HttpRequest& request, const net::Respond& respond) {
        face->handle(request, respond);
    };
}

}  // namespace haligate::app
