#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "haligate/codec/held.hpp"

/// The NEAD query interface Nq, and Na, which has the same messages (ATIS-0700028 7.3.1 and 7.3.2).
namespace haligate::nq {

inline constexpr std::string_view resource = "/GetAddress";

struct Query {
    Mac reference_point;
    std::optional<Mac> ue_mac;
    /// A UUID that the queries of one scan share. It may be empty.
    std::string corr_id;
};

/// A candidate dispatchable location.
struct Candidate {
    CivicAddress civic;
    std::optional<Geocode> geocode;
    Radio radio = Radio::wifi;
    bool from_els = false;

    /// The token of Table 7.1, such as "NEAD-WiFi".
    std::string_view method() const;
};

/// A candidate, or else an error with a code of Table 7.2 as RFC 5985 spells it.
struct Answer {
    std::optional<Candidate> candidate;
    held::Error error;
};

/// The path and query to ask for. `base` is the path and query of the server's URI, which may already end in
/// GetAddress.
std::string write_target(std::string_view base, const Query& query);

/// Also reads the flaws of the standard's examples. Throws BadInput if it is no answer at all.
Answer read_answer(std::string_view bytes, Losses& losses);
std::string write_answer(const Answer& answer, Time now);

}  // namespace haligate::nq
