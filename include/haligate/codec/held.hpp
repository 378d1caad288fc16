#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "haligate/codec/pidf.hpp"
#include "haligate/location/identity.hpp"

/// HELD: RFC 5985, with device identity (RFC 6155) and dereference (RFC 6753).
namespace haligate::held {

inline constexpr std::string_view media_type = "application/held+xml";
inline constexpr std::string_view xml_namespace = "urn:ietf:params:xml:ns:geopriv:held";

enum class Type { geodetic, civic, uri };
enum class Purpose { unstated, routing, dispatch };

std::string_view name_of(Type type);
std::optional<Type> type_named(std::string_view name);

struct Request {
    /// responseTime is either a purpose or a number of milliseconds.
    Purpose purpose = Purpose::unstated;
    std::optional<Duration> response_time;
    /// In the order asked. Empty means any.
    std::vector<Type> types;
    bool exact = false;
    /// Present if the request names a device, even by nothing that names a mobile call.
    std::optional<Identities> device;
};

/// An error of RFC 5985 clause 6.3, by its code. Thrown by read_request() for the server to send back.
struct Error {
    std::string code;
    std::string message;
};

struct Response {
    std::optional<Error> error;
    std::vector<std::string> uris;
    std::optional<Time> expires;
    pidf::Document document;
};

/// Sets the purpose or the time from a responseTime value. False if it is neither.
bool read_response_time(std::string_view text, Request& request);

Request read_request(std::string_view bytes);
std::string write_request(const Request& request);

/// Reads a locationResponse, an error or a bare PIDF-LO document. Throws BadInput for anything else.
Response read_response(std::string_view bytes, Losses& losses);
/// `presence` is that element as pidf::write() gives it, or empty.
std::string write_response(std::string_view presence, const std::vector<std::string>& uris = {},
                           Time expires = {});
std::string write_error(const Error& error);

}  // namespace haligate::held
