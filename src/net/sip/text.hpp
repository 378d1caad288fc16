#pragma once

#include <string>

#include "haligate/base/text.hpp"
#include "net/sip/message.hpp"

namespace haligate::net::sip {

/// For the record, less any credentials.
inline std::string text_of(const std::string& first_line, const Message& message) {
    constexpr std::size_t usual_head = 1024;
    std::string text;
    text.reserve(usual_head + message.body.size());
    text.append(first_line).append("\r\n");
    for (const auto& [name, value] : message.headers) {
        if (!equals_ignoring_case(name, "Authorization") &&
            !equals_ignoring_case(name, "Proxy-Authorization")) {
            text.append(name).append(": ").append(value).append("\r\n");
        }
    }
    text.append("\r\n").append(message.body);
    return text;
}

inline std::string text_of(const Request& request) {
    return text_of(request.method + ' ' + request.uri + " SIP/2.0", request);
}

}  // namespace haligate::net::sip
