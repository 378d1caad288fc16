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
                               const std::string& transport = "TCP",
                               const std::string& sender = "psap.invalid") {
    return method + " " + uri + " SIP/2.0\r\nVia: SIP/2.0/" + transport + " " + sender + ";branch=z9hG4bK" +
           id + "\r\nf: <sip:psap@psap.invalid>;tag=1\r\nTo: <" + uri + ">\r\nCall-ID: " + id +
           "\r\nCSeq: 1 " + method + "\r\nContact: <sip:psap@" + sender + ">\r\n" + headers +
           "Content-Length: " + std::to_string(body.size()) + "\r\n\r\n" + body;
}

/// The rest of the first line that starts with this name and a colon. Empty if there is none.
inline std::string sip_header(std::string_view message, const std::string& name) {
    const std::size_t found = message.find("\r\n" + name + ": ");
    const std::size_t start = found + name.size() + 4;
    return found == std::string::npos ? ""
                                      : std::string(message.substr(start, message.find('\r', start) - start));
}

/// A To header with no tag is given "peer".
inline std::string sip_response(std::string_view request, const std::string& status = "200 OK",
                                const std::string& headers = "") {
    const std::string to = sip_header(request, "To");
    return "SIP/2.0 " + status + "\r\nVia: " + sip_header(request, "Via") +
           "\r\nFrom: " + sip_header(request, "From") + "\r\nTo: " + to +
           (to.find(";tag=") == std::string::npos ? ";tag=peer" : "") +
           "\r\nCall-ID: " + sip_header(request, "Call-ID") + "\r\nCSeq: " + sip_header(request, "CSeq") +
           "\r\n" + headers + "Content-Length: 0\r\n\r\n";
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
