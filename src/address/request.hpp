#pragma once

#include <optional>

#include "address/validator.hpp"
#include "address/words.hpp"

namespace haligate::address {

/// A typed address in one shape, whichever fields it came in.
struct Request {
    /// From the house number onwards, with no labels. They may run on into subaddresses and the town.
    Words words;
    /// How many of them are the house number, if that had a field of its own.
    std::optional<std::size_t> number_length;
    /// All but the number and the street.
    CivicAddress given;
};

/// Throws BadInput for text too long to be an address.
Request make_request(const TypedAddress& typed, const Vocabulary& vocabulary);

/// The request's words as elements, by their shape alone.
CivicAddress parse(const Request& request, const Vocabulary& vocabulary);

/// The house number is only a guess, as in "near 16" and "~16".
bool has_guessed_number(const Request& request);

/// A typed address in CLDXF's form, as far as that can be had without an authority's data. A street that is
/// all in RD is taken apart, unless `street_is_split` says that RD is only its name.
CivicAddress to_cldxf(const TypedAddress& typed, const Vocabulary& vocabulary, bool street_is_split = false);

bool is_street_element(CivicField field);
bool is_number_element(CivicField field);
/// From the country down to the neighbourhood and the postal code.
bool is_area_element(CivicField field);

/// Adds the elements of `more` that `address` lacks. Two different units, floors or the like are both kept.
void merge(CivicAddress& address, const CivicAddress& more, const Vocabulary& vocabulary);
/// Gives state, country, ZIP code and place type their standard spellings, where they have any.
void standardise_codes(CivicAddress& address, const Vocabulary& vocabulary);

/// The refusal of a place type that looks like a code of ATIS-0700028 Table 7.8 but is none. Other words
/// pass, since IANA's registry of place types is open.
std::optional<Validation> check_place_type(const CivicAddress& address, const Vocabulary& vocabulary);
/// The complete landmark name, from whichever elements hold it.
std::string landmark_of(const CivicAddress& address);
/// Validation::building for a validated address.
std::string building_key(const CivicAddress& address, const Vocabulary& vocabulary);

}  // namespace haligate::address
