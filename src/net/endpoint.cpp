#include "net/endpoint.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"

namespace haligate::net {
namespace {

bool is_unreserved(char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '-' || c == '.' || c == '_' || c == '~';
}

}  // namespace

Endpoint Endpoint::parse(std::string_view text, std::uint16_t default_port) {
    text = trim(text);
    const std::size_t colon = text.rfind(':');
    const bool has_port = colon != std::string_view::npos && !text.ends_with(']');
    std::string_view host = has_port ? text.substr(0, colon) : text;
    const bool is_bracketed = host.starts_with('[') && host.ends_with(']');
    if (is_bracketed) {
        host = host.substr(1, host.size() - 2);
    }
    const std::int64_t port = has_port ? parse_integer(text.substr(colon + 1)).value_or(-1) : default_port;
    const bool is_host = !host.empty() && std::ranges::all_of(host, [&](char c) {
        return is_unreserved(c) || (is_bracketed && c == ':');
    });
    if (!is_host || port < 0 || port > 65535 || (!has_port && port == 0)) {
        throw BadInput(quote(text) + " is not a host and port, such as 192.0.2.1:9210 or [2001:db8::1]:9210");
    }
    return {to_lower(host), static_cast<std::uint16_t>(port)};
}

std::string Endpoint::text() const {
    return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                               : fmt::format("[{}]:{}", host, port);
}

Url Url::parse(std::string_view text) {
    text = trim(text);
    Url url{.is_secure = starts_ignoring_case(text, "https://")};
    const bool is_printable = std::ranges::all_of(text, [](char c) { return c > ' ' && c <= '~'; });
    if (!is_printable || (!url.is_secure && !starts_ignoring_case(text, "http://"))) {
        throw BadInput(quote(text) + " is not an http or https URL");
    }
    text = text.substr(0, text.find('#')).substr(text.find("//") + 2);
    const std::size_t end = std::min(text.find_first_of("/?"), text.size());
    url.endpoint = Endpoint::parse(text.substr(0, end), url.is_secure ? 443 : 80);
    url.target = std::string(text.substr(end).starts_with('/') ? "" : "/").append(text.substr(end));
    return url;
}

std::string Url::origin() const {
    return (is_secure ? "https://" : "http://") + endpoint.text();
}

std::string percent_encode(std::string_view text) {
    std::string out;
    for (const char c : text) {
        out += is_unreserved(c) ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
    }
    return out;
}

std::string percent_decode(std::string_view text) {
    std::string out(text.substr(0, text.find('%')));
    for (std::size_t i = out.size(); i < text.size(); ++i) {
        const auto octet = text[i] == '%' ? from_hex(text.substr(i + 1, 2)) : std::nullopt;
        if (octet && octet->size() == 1) {
            out += *octet;
            i += 2;
        } else {
            out += text[i];
        }
    }
    return out;
}

}  // namespace haligate::net
