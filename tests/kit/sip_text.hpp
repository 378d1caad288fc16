#pragma once

#include <string>
#include <string_view>

#include "haligate/base/text.hpp"
#include "kit/raw_socket.hpp"

/// SIP as text, sharing no code with the agent.
namespace haligate::kit {

/// Each of `headers` ends in CRLF. Requests with the same `id` belong to one transaction.
inline std::string sip_request(const std::string& method, const std::string& uri, const std::string& id,
                               const std::string& headers = "", const std::string& body = "",
                               const std::string& transport = "TCP") {
    return method + " " + uri + " SIP/2.0\r\nVia: SIP/2.0/" + transport + " psap.invalid;branch=z9hG4bK" +
           id + "\r\nf: <sip:psap@psap.invalid>;tag=1\r\nTo: <" + uri + ">\r\nCall-ID: " + id +
           "\r\nCSeq: 1 " + method + "\r\nContact: <sip:psap@psap.invalid>\r\n" + headers +
           "Content-Length: " + std::to_string(body.size()) + "\r\n\r\n" + body;
}

/// The next message, head and body.
inline std::string receive_sip(RawSocket& socket) {
    const std::string head = socket.receive_until("\r\n\r\n");
    constexpr std::string_view name = "Content-Length:";
    const std::size_t at = head.find(name);
    const std::string_view length =
        at == std::string::npos ? "0" : split(std::string_view(head).substr(at + name.size())).at(0);
    return head + socket.receive(static_cast<std::size_t>(parse_integer(length).value()));
}

}  // namespace haligate::kit
