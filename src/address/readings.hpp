#pragma once

#include <vector>

#include "address/gazetteer.hpp"
#include "address/request.hpp"

namespace haligate::address {

/// One way to divide the typed words into number, street and the rest, under which the street exists in the
/// town that is named. Every word is accounted for.
struct Reading {
    std::size_t number_length = 0;
    std::string number;
    /// The request's elements, with those that followed the street.
    CivicAddress given;
    std::vector<Claim> claims;
    /// The street in each of its areas; or several streets, if a type or a directional was left out.
    std::vector<const Street*> streets;
};

/// The best readings, which all take the same words for the number. A street's whole name beats a shortened
/// one; then the shortest number wins, so that "12 E Elm St" is on East Elm Street if there is one.
std::vector<Reading> find_readings(const Request& request, Gazetteer& gazetteer);

/// Whether those words are like the "12 E" of "12 E Elm St", which is seldom number 12E.
bool ends_in_directional(const Request& request, std::size_t number_length);

/// The key of the first words as a house number; without any, that of the milepost.
std::string typed_number(const Request& request, std::size_t length, const CivicAddress& given,
                         const Vocabulary& vocabulary);

}  // namespace haligate::address
