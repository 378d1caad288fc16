#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

/// SIP (RFC 3261), as plain values. Only this folder knows that sofia-sip carries them.
namespace haligate::net::sip {

enum class Transport { udp, tcp, tls };

/// "udp", "tcp" or "tls".
std::string_view name_of(Transport transport);

using Header = std::pair<std::string, std::string>;

/// A message, or one part of a multipart body. What is received has all its headers, by their full names.
/// What is to be sent has only those that the agent does not write itself, and they go out as they are.
struct Message {
    std::vector<Header> headers;
    std::string body;

    /// The first of that name, in any case.
    std::optional<std::string_view> header(std::string_view name) const;
    std::vector<std::string_view> headers_named(std::string_view name) const;
    /// In lower case, without parameters.
    std::string media_type() const;
    /// The parts of a multipart body (RFC 5621), or else the message itself. Throws BadInput.
    std::vector<Message> parts() const;
};

struct Request : Message {
    std::string method;
    /// Only of what is received: a dialog knows where its requests go.
    std::string uri;
};

struct Response : Message {
    int status = 200;
    /// If empty, the usual one is sent.
    std::string reason;
    /// Nobody answered: the agent made this up, as 408 for silence or 503 for a transport's failure.
    bool is_local = false;

    bool is_success() const { return status / 100 == 2; }
};

/// An error that names its cause in a Warning header (RFC 3261 clause 20.43).
Response refusal(int status, std::string_view cause, std::vector<Header> headers = {});
/// A 503 that says when to come back.
Response too_busy(std::string_view cause);

/// What stands before a header's parameters: "presence" in "presence;id=7".
std::string_view main_value(std::string_view header);
/// The value of a parameter of a header or a URI, without quotes. Empty if it stands without one.
std::optional<std::string_view> parameter(std::string_view header, std::string_view name);
/// The decoded user part of a sip: or sips: URI; otherwise empty.
std::string user_of(std::string_view uri);

}  // namespace haligate::net::sip
