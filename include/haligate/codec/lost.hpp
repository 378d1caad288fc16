#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "haligate/base/losses.hpp"
#include "haligate/base/time.hpp"
#include "haligate/location/civic.hpp"
#include "haligate/location/geodetic.hpp"

/// LoST's findService (RFC 5222), for both client and server.
namespace haligate::lost {

inline constexpr std::string_view media_type = "application/lost+xml";
inline constexpr std::string_view xml_namespace = "urn:ietf:params:xml:ns:lost1";

struct FindService {
    /// A shape goes in the profile geodetic-2d, so without its altitude.
    std::variant<CivicAddress, Shape> location;
    std::string location_id = "location";
    std::string service = "urn:service:sos";
    bool recursive = false;
    bool validate_location = false;
    /// The servers that the request has passed through.
    std::vector<std::string> path;
};

struct Mapping {
    std::string service = "urn:service:sos";
    std::vector<std::string> uris;
    std::string display_name;
    std::string service_number;
    /// Absent for NO-CACHE, and Time::max() for NO-EXPIRATION.
    std::optional<Time> expires;
    Time last_updated;
    /// The name of the server that is the authority for it, and its identifier there.
    std::string source;
    std::string source_id;

    bool operator==(const Mapping&) const = default;
};

/// Elements that CivicField does not know are left out.
struct LocationValidation {
    std::vector<CivicField> valid;
    std::vector<CivicField> invalid;
    std::vector<CivicField> unchecked;

    bool operator==(const LocationValidation&) const = default;
};

/// An error or a warning of clause 13, by its element's name, such as "notFound". Thrown by read_request()
/// for the server to send back.
struct Problem {
    std::string code;
    std::string message;
    /// For locationProfileUnrecognized.
    std::string unsupported_profiles;

    bool operator==(const Problem&) const = default;
};

/// Errors, or else a redirect, or else mappings.
struct Response {
    /// The name of the server that answers.
    std::string source;
    std::vector<Problem> errors;
    /// The name of the server to ask instead. It is no URL (clause 13.3).
    std::string redirect;

    std::vector<Mapping> mappings;
    std::optional<LocationValidation> validation;
    std::vector<Problem> warnings;
    /// The servers that the request passed through. If empty, `source` alone is written.
    std::vector<std::string> path;
    std::string location_id;

    bool has_error(std::string_view code) const;
    bool has_warning(std::string_view code) const;
};

std::string write_request(const FindService& request, Losses& losses);
/// Takes the first location whose profile is known (clause 12.1).
FindService read_request(std::string_view bytes, Losses& losses);

std::string write_response(const Response& response);
/// Throws BadInput for anything but findServiceResponse, errors or redirect.
Response read_response(std::string_view bytes, Losses& losses);

}  // namespace haligate::lost
