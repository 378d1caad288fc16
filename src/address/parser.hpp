#pragma once

#include <span>

#include "address/words.hpp"

/// Labels words by their shape and place alone, with no knowledge of which streets exist.
namespace haligate::address {

/// Labels what precedes the house number: subaddresses and a landmark. Returns how many words that is.
std::size_t label_head(std::span<Word> words, const Vocabulary& vocabulary);
/// Labels the house number, which takes so many words, and all that follows it.
void label_from_number(std::span<Word> words, std::size_t number_length, const Vocabulary& vocabulary);
/// Labels words that are known to be one street's whole name.
void label_street(std::span<Word> words);
/// Labels what follows the street: subaddresses, town, county, state, ZIP code and country.
void label_tail(std::span<Word> words, const Vocabulary& vocabulary);

/// The most words at the start that could be a house number, and the likeliest count.
std::size_t longest_number(Phrase words);
std::size_t likely_number(Phrase words);

/// The "SW" of "Oak Dr, SW, Atlanta", which belongs to the street in spite of the comma.
bool is_directional_apart(Phrase words, std::size_t at);

/// The words of the subaddress that begins at `at`, which are labelled; 0 if none does.
std::size_t label_subaddress(std::span<Word> words, std::size_t at, const Vocabulary& vocabulary);
/// Labels country, ZIP code and state among the last words that have no label yet.
void label_region(std::span<Word> words, const Vocabulary& vocabulary);

/// The labelled words as elements, with types and directionals spelt out.
CivicAddress assemble(Phrase words);
/// Sets HNP, HNO and HNS from "194-03 1/2".
void set_house_number(CivicAddress& address, std::string_view text);

}  // namespace haligate::address
