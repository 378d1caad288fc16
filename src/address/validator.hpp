#pragma once

#include <optional>
#include <string>
#include <vector>

#include "haligate/location/civic.hpp"
#include "haligate/location/geodetic.hpp"

namespace haligate::address {

/// An address as a person gave it: in fields, on one line, or some of each. The elements need not be in
/// their right fields: RD may hold "12 Main St Apt 4".
struct TypedAddress {
    CivicAddress fields;
    /// Such as "12 n main st #4, Logan UT".
    std::string line;

    bool empty() const { return fields.empty() && line.empty(); }
    bool operator==(const TypedAddress&) const = default;
};

struct Validation {
    enum class Outcome { valid, invalid, unavailable };
    Outcome outcome = Outcome::invalid;

    /// If valid: the authority's address in CLDXF, with the subaddress elements that were given.
    CivicAddress civic;
    /// If valid. A LoST server may give none.
    std::optional<Geocode> geocode;
    /// If valid: the same text for every floor and unit of one building, however it was typed.
    std::string building;

    /// If invalid: the wrong or missing elements; at least one.
    std::vector<CivicField> invalid_fields;
    /// If invalid: up to five whole addresses that would be valid, the likeliest first. They carry the
    /// subaddress elements that were given.
    std::vector<CivicAddress> alternatives;
    /// If not valid: the cause, as a sentence for the person who typed it.
    std::string reason;

    bool is_valid() const { return outcome == Outcome::valid; }
};

/// Validates and geocodes (ATIS-0700028 8.2.1). A near miss is never changed to another address.
/// Any thread may use it. It blocks, and reports a failure of its source as `unavailable`, not by throwing.
class Validator {
public:
    virtual ~Validator() = default;

    virtual Validation validate(const TypedAddress& typed) = 0;
};

}  // namespace haligate::address
