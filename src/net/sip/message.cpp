#include "net/sip/message.hpp"

#include <algorithm>
#include <sstream>

#include <Poco/Exception.h>
#include <Poco/Net/MessageHeader.h>
#include <Poco/Net/MultipartReader.h>
#include <Poco/StreamCopier.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "net/endpoint.hpp"

namespace haligate::net::sip {

std::string_view name_of(Transport transport) {
    if (transport == Transport::udp) {
        return "udp";
    }
    return transport == Transport::tcp ? "tcp" : "tls";
}

std::optional<std::string_view> Message::header(std::string_view name) const {
    const auto found = std::ranges::find_if(
        headers, [&](const Header& candidate) { return equals_ignoring_case(candidate.first, name); });
    return found == headers.end() ? std::nullopt : std::optional<std::string_view>(found->second);
}

std::vector<std::string_view> Message::headers_named(std::string_view name) const {
    std::vector<std::string_view> values;
    for (const auto& [candidate, value] : headers) {
        if (equals_ignoring_case(candidate, name)) {
            values.emplace_back(value);
        }
    }
    return values;
}

std::string Message::media_type() const {
    return to_lower(main_value(header("Content-Type").value_or("")));
}

std::vector<Message> Message::parts() const {
    if (!media_type().starts_with("multipart/")) {
        return {*this};
    }
    std::vector<Message> found;
    try {
        const std::string boundary(parameter(*header("Content-Type"), "boundary").value_or(""));
        // Without its closing line, Poco would spoil the last part.
        const bool is_open = body.find("--" + boundary) != std::string::npos &&
                             body.find("--" + boundary + "--") == std::string::npos;
        std::istringstream in(is_open && !boundary.empty() ? body + "\r\n--" + boundary + "--\r\n" : body);
        Poco::Net::MultipartReader reader(in, boundary);
        while (reader.hasNextPart()) {
            Poco::Net::MessageHeader head;
            reader.nextPart(head);
            Message& part = found.emplace_back();
            part.headers.assign(head.begin(), head.end());
            Poco::StreamCopier::copyToString(reader.stream(), part.body);
        }
    } catch (const Poco::Exception& error) {
        throw BadInput("the multipart body cannot be read: " + error.message());
    }
    return found;
}

Response refusal(int status, std::string_view cause, std::vector<Header> headers) {
    std::string text = to_ascii(cause);
    std::ranges::replace(text, '"', '\'');
    std::ranges::replace(text, '\\', '/');
    headers.emplace_back("Warning", "399 haligate \"" + text + '"');
    return {{std::move(headers)}, status};
}

Response too_busy(std::string_view cause) {
    Response response = refusal(503, cause, {{"Retry-After", "1"}});
    response.reason = "Service Unavailable";
    return response;
}

std::string_view main_value(std::string_view header) {
    return trim(header.substr(0, header.find(';')));
}

std::optional<std::string_view> parameter(std::string_view header, std::string_view name) {
    for (std::size_t start = header.find(';'), end = 0; start != std::string_view::npos; start = end) {
        end = header.find(';', start + 1);
        const std::string_view piece = header.substr(start + 1, end - start - 1);
        const std::size_t equals = piece.find('=');
        if (equals_ignoring_case(trim(piece.substr(0, equals)), name)) {
            const std::string_view value =
                equals == std::string_view::npos ? "" : trim(piece.substr(equals + 1));
            const bool is_quoted = value.size() >= 2 && value.starts_with('"') && value.ends_with('"');
            return is_quoted ? value.substr(1, value.size() - 2) : value;
        }
    }
    return std::nullopt;
}

std::string user_of(std::string_view uri) {
    const std::size_t at = uri.find('@');
    if (at == std::string_view::npos ||
        (!starts_ignoring_case(uri, "sip:") && !starts_ignoring_case(uri, "sips:"))) {
        return "";
    }
    const std::size_t start = uri.find(':') + 1;
    return percent_decode(uri.substr(start, at - start));
}

}  // namespace haligate::net::sip
