#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "address/vocabulary.hpp"

namespace haligate::address {

struct Word {
    /// As typed, less the punctuation around it.
    std::string text;
    /// By fold(), so a hyphenated word holds a space.
    std::string folded;
    const Term* term = nullptr;
    /// Where it began in the text.
    std::size_t offset = 0;
    bool follows_comma = false;
    /// It bears a sign that it is only a guess, as "~100" and "100?" do.
    bool is_doubted = false;
    /// What the parser takes it for.
    std::optional<CivicField> field;

    bool is_type() const { return !term->type.empty(); }
    bool is_directional() const { return !term->directional.empty(); }
    bool is_letter() const { return folded.size() == 1 && is_capital(folded[0]); }
    bool has_digit() const;
    /// "5th" or "Fifth".
    bool is_ordinal() const;
    bool is_fraction() const;
};

using Words = std::vector<Word>;
using Phrase = std::span<const Word>;

/// Splits at spaces and punctuation, and where people leave the space out: "Apt4", "#4", "48S 400E".
Words words_of(std::string_view text, const Vocabulary& vocabulary);

/// The folded words, with spaces between them.
std::string folded(Phrase words);

// Keys are the same for every way of typing one thing. The store is indexed by them.

/// "N 5 ST" for "North Fifth Street" and "n. 5th st".
std::string name_key(Phrase words, const Vocabulary& vocabulary);
std::string name_key(std::string_view text, const Vocabulary& vocabulary);
/// The same for "12A", "12 a" and "12-A". Keys sort in the order of their numbers.
std::string number_key(std::string_view house_number);
/// The first number in such a key; 0 if it has none.
long number_in(std::string_view key);
/// Of the house number, else of the milepost; empty if there is neither.
std::string number_key(const CivicAddress& address, const Vocabulary& vocabulary);
/// The identifier alone: "4B" for "Apt. 4-B" and "#4b".
std::string subaddress_key(std::string_view text, const Vocabulary& vocabulary);
/// Of the building and the unit together.
std::string part_key(const CivicAddress& address, const Vocabulary& vocabulary);

/// "1045" for a spreadsheet's "1045.0" or "1,045". Any other text stays as it is.
std::string without_number_format(std::string_view text, std::string_view group_separators);

/// "02139" or "02139-4307", with any zeros that a spreadsheet dropped. Nothing if it is no ZIP code.
std::optional<std::string> zip_code(std::string_view text);

}  // namespace haligate::address
