#include "net/sip/sofia.hpp"

#include <algorithm>
#include <array>
#include <system_error>

#include <fcntl.h>
#include <fmt/core.h>
#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/su_strlst.h>

#include "haligate/base/text.hpp"

namespace haligate::net::sip {
namespace {

/// `encode` works as snprintf does.
template <typename Encode>
std::string encoded(Encode encode) {
    std::array<char, 512> usual;  // left unset: it is written before it is read
    const auto size = static_cast<std::size_t>(std::max<issize_t>(encode(usual.data(), usual.size()), 0));
    if (size < usual.size()) {
        return {usual.data(), size};
    }
    std::string text(size, '\0');
    encode(text.data(), size + 1);
    return text;
}

void read_content(const sip_t& sip, const msg_common_t& first_line, Message& message) {
    message.headers.reserve(16);
    for (const msg_header_t* header = first_line.h_succ; header != nullptr; header = header->sh_succ) {
        const char* name = header->sh_class->hc_name;
        if (header->sh_class == sip_unknown_class) {
            const auto* unknown = reinterpret_cast<const sip_unknown_t*>(header);
            message.headers.emplace_back(unknown->un_name,
                                         trim(unknown->un_value != nullptr ? unknown->un_value : ""));
        } else if (header->sh_class->hc_hash > 0) {  // the rest are the blank line, the body and errors
            message.headers.emplace_back(name, encoded([&](char* out, std::size_t room) {
                                             return msg_header_field_e(out, static_cast<isize_t>(room),
                                                                       header, 0);
                                         }));
        }
    }
    for (const sip_payload_t* piece = sip.sip_payload; piece != nullptr; piece = piece->pl_next) {
        message.body.append(piece->pl_data, piece->pl_len);
    }
}

}  // namespace

Endpoint to_endpoint(const su_sockaddr_t& address) {
    const std::uint16_t port = ntohs(address.su_port);
    if (address.su_family == AF_INET) {  // inet_ntop() would cost as much as refusing a request does
        const auto* octets = reinterpret_cast<const unsigned char*>(&address.su_sin.sin_addr);
        return {fmt::format("{}.{}.{}.{}", octets[0], octets[1], octets[2], octets[3]), port};
    }
    std::array<char, INET6_ADDRSTRLEN> host{};
    inet_ntop(AF_INET6, &address.su_sin6.sin6_addr, host.data(), host.size());
    return {host.data(), port};
}

Transport transport_of(const tport_t* transport) {
    if (tport_has_tls(transport) != 0) {
        return Transport::tls;
    }
    return tport_is_reliable(transport) != 0 ? Transport::tcp : Transport::udp;
}

Peer sender_of(msg_t* message, tport_t* transport) {
    Peer peer{.endpoint = to_endpoint(*msg_addr(message)),
              .has_certificate = tport_is_verified(transport) != 0};
    if (peer.has_certificate) {
        const su_strlst_t* names = tport_delivered_from_subjects(transport, message);
        for (usize_t i = 0; i < su_strlst_len(names); ++i) {
            peer.certificate_names.emplace_back(su_strlst_item(names, i));
        }
    }
    return peer;
}

Request read_request(const sip_t& sip) {
    const sip_request_t& line = *sip.sip_request;
    Request request{.method = line.rq_method_name, .uri = encoded([&](char* out, std::size_t room) {
                                                       return url_e(out, static_cast<isize_t>(room),
                                                                    line.rq_url);
                                                   })};
    read_content(sip, *line.rq_common, request);
    return request;
}

Response read_response(const sip_t& sip) {
    const sip_status_t& line = *sip.sip_status;
    Response response{.status = line.st_status,
                      .reason = line.st_phrase != nullptr ? line.st_phrase : "",
                      .is_local = nta_sip_is_internal(&sip) != 0};
    read_content(sip, *line.st_common, response);
    return response;
}

void keep_on_one_line(std::vector<Header>& headers) {
    for (auto& [name, value] : headers) {
        std::ranges::replace_if(value, [](char c) { return c == '\r' || c == '\n' || c == '\0'; }, ' ');
    }
}

// As "unknown" headers, sofia-sip neither parses nor respells them.
Content::Content(Message& message) : headers_(message.headers.size()) {
    keep_on_one_line(message.headers);
    for (std::size_t i = 0; i < headers_.size(); ++i) {
        const auto& [name, value] = message.headers[i];
        sip_unknown_t& header = headers_[i];
        sip_unknown_init(&header);
        header.un_name = name.c_str();
        header.un_value = value.c_str();
        header.un_next = i + 1 < headers_.size() ? &headers_[i + 1] : nullptr;
    }
    sip_payload_init(&body_);
    body_.pl_data = message.body.data();
    body_.pl_len = static_cast<usize_t>(message.body.size());
}

// epoll takes each descriptor only once, hence the copy.
SocketWatch::SocketWatch(su_root_t* root, int descriptor, Task on_readable)
    : root_(root), copy_(fcntl(descriptor, F_DUPFD_CLOEXEC, 0)), on_readable_(std::move(on_readable)) {
    if (copy_ < 0) {
        throw std::system_error(errno, std::generic_category(), "cannot watch a SIP socket");
    }
    su_wait_t wait{};
    su_wait_create(&wait, copy_, SU_WAIT_IN);
    const auto wake = [](su_root_magic_t*, su_wait_t*, void* task) {
        run_guarded(*static_cast<Task*>(task));
        return 0;
    };
    registration_ = su_root_register(root, &wait, wake, &on_readable_, 0);
}

SocketWatch::~SocketWatch() {
    su_root_deregister(root_, registration_);
    close(copy_);
}

}  // namespace haligate::net::sip
