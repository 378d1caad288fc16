#pragma once

#include "haligate/base/error.hpp"
#include "haligate/codec/diameter.hpp"
#include "haligate/codec/explanation.hpp"
#include "haligate/codec/lcs.hpp"

/// SLg, between a GMLC and an MME or SGSN: 3GPP TS 29.172. A request is written without its Session-Id and
/// identifiers, which are the sending node's to choose.
namespace haligate::slg {

inline constexpr std::uint32_t application = 16777255;
inline constexpr std::uint32_t provide_location = 8388620;
inline constexpr std::uint32_t location_report = 8388621;

inline constexpr diameter::Result user_unknown{5001, diameter::vendor_3gpp};
inline constexpr diameter::Result lcs_client_unknown{4226, diameter::vendor_3gpp};

/// A report that says neither what happened nor to whom, with what its answer should hold.
class BadReport : public BadInput {
public:
    BadReport(const std::string& cause, diameter::Result code, diameter::Avp avp)
        : BadInput(cause), result(code), failed(std::move(avp)) {}

    diameter::Result result;
    diameter::Avp failed;
};

// For `orientation_step`, see gad::read().

/// Throws BadReport. Any other bad AVP is left out and named in `losses`.
lcs::Report read_report(const diameter::Message& request, Losses& losses, int orientation_step = 1);
diameter::Message write_report(const lcs::Report& report, const diameter::Origin& from,
                               const diameter::Origin& to, Losses& losses);

/// Asks for an emergency caller's current location.
diameter::Message write_request(const Identities& caller, const lcs::Quality& quality,
                                const diameter::Origin& from, const diameter::Origin& to);
/// Whom a request or a report is about.
Identities read_caller(const diameter::Message& request, Losses& losses);

lcs::Answer read_answer(const diameter::Message& answer, Losses& losses, int orientation_step = 1);
diameter::Message write_answer(const lcs::Answer& answer, const diameter::Message& request,
                               const diameter::Origin& own, Losses& losses);

/// Whether the bytes begin with a Diameter header that bears their own length.
bool looks_like_diameter(std::string_view octets);
/// The header and every AVP, for people to read. One that SLg does not use is shown by its code.
Explanation explain(std::string_view octets);

}  // namespace haligate::slg
