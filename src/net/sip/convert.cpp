#include <algorithm>

#include <sofia-sip/msg_header.h>

#include "haligate/base/text.hpp"
#include "net/sip/stack.hpp"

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

// As "unknown" headers, sofia-sip neither parses nor respells them.
Content::Content(Message& message) : headers_(message.headers.size()) {
    for (std::size_t i = 0; i < headers_.size(); ++i) {
        auto& [name, value] = message.headers[i];
        // Whatever a value holds, it must stay one header.
        std::ranges::replace_if(value, [](char c) { return c == '\r' || c == '\n' || c == '\0'; }, ' ');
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

}  // namespace haligate::net::sip
