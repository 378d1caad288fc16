#pragma once

#include <string>

#include "haligate/codec/json.hpp"
#include "haligate/codec/lcs.hpp"

/// Namf_Location, between a GMLC and an AMF: 3GPP TS 29.518, with the types of TS 29.571 and 29.572.
namespace haligate::namf {

inline constexpr std::string_view media_type = "application/json";
inline constexpr std::string_view problem_media_type = "application/problem+json";

/// NotifiedPosInfo. Throws BadInput if it says neither what happened nor to whom; any other bad member is
/// left out and named in `losses`.
lcs::Report read_notification(const json::Value& body, Losses& losses);
json::Value write_notification(const lcs::Report& report);

/// The path of provide-pos-info beneath an AMF's API root. Empty without an IMSI or an IMEI.
std::string request_path(const Identities& caller);
/// RequestPosInfo for an emergency caller's current location.
json::Value write_request(const Identities& caller, const lcs::Quality& quality);
/// Whom a request or a notification is about.
Identities read_caller(const json::Value& body, Losses& losses);

/// An HTTP status, with ProvidePosInfo or ProblemDetails.
struct Response {
    int status = 200;
    std::string body;
};

lcs::Answer read_answer(const Response& response, Losses& losses);
Response write_answer(const lcs::Answer& answer);

/// ProblemDetails (TS 29.571 clause 5.2.4.1).
Response write_problem(int status, std::string_view cause, std::string_view detail);

}  // namespace haligate::namf
