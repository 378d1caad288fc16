#include <algorithm>

#include "address/parser.hpp"
#include "haligate/base/text.hpp"

namespace haligate::address {
namespace {

using enum CivicField;

constexpr std::size_t longest_designator = 3;
constexpr std::size_t longest_region_name = 4;

std::size_t label(std::span<Word> words, std::size_t at, std::size_t count, CivicField field) {
    for (Word& word : words.subspan(at, count)) {
        word.field = field;
    }
    return count;
}

bool ends_phrase(Phrase words, std::size_t at) {
    return at >= words.size() || words[at].follows_comma;
}

bool is_full_zip(const Word& word) {
    return word.folded.size() >= 5 && is_digits(word.folded.substr(0, 5)) && zip_code(word.folded);
}

/// How many words from `at` on identify what the designator before them names.
std::size_t identifier_length(Phrase words, std::size_t at, const Designator& designator) {
    std::size_t end = at;
    while (!ends_phrase(words, end) && (words[end].folded == "#" || words[end].folded == "NO")) {
        ++end;
    }
    if (ends_phrase(words, end)) {
        return 0;
    }
    const Word& word = words[end++];
    const bool is_short = word.has_digit() || word.folded.size() <= 2 || word.term->number > 0 ||
                          word.folded.find(' ') != std::string::npos;
    if (!designator.is_numbered && !(designator.is_weak && is_short)) {
        return 0;
    }
    if (!ends_phrase(words, end)) {
        const Word& next = words[end];
        const bool is_rest = next.is_fraction() ||
                             (next.is_letter() && (!next.is_directional() || ends_phrase(words, end + 1)));
        const bool is_doubled =
            word.term->begins_designator && next.has_digit() && !is_full_zip(next);  // "# Apt 4"
        end += is_rest || is_doubled ? 1 : 0;
    }
    return end - at;
}

/// "FL 33029" is Florida, not a floor.
bool is_state_here(Phrase words, std::size_t at, const Vocabulary& vocabulary) {
    return vocabulary.state(words[at].folded) != nullptr && at + 1 < words.size() &&
           (is_full_zip(words[at + 1]) || vocabulary.country(words[at + 1].folded) != nullptr);
}

/// "5th Floor", but not the "5 Floor" of "Room 5 Floor 2".
bool is_floor_after_number(Phrase words, std::size_t at, const Vocabulary& vocabulary) {
    if (ends_phrase(words, at + 1) || !words[at + 1].term->begins_designator) {
        return false;
    }
    const Designator* designator = vocabulary.designator(words[at + 1].folded);
    if (designator == nullptr || designator->field != FLR || is_state_here(words, at + 1, vocabulary)) {
        return false;
    }
    const bool has_own_number = !ends_phrase(words, at + 2) && is_digits(words[at + 2].folded);
    return words[at].is_ordinal()
               ? at == 0 || !has_own_number
               : is_digits(words[at].folded) && words[at].folded.size() <= 2 && !has_own_number;
}

/// The unlabelled words just before `end` that `knows` takes for a name, as many as possible.
template <typename Knows>
std::size_t name_before(Phrase words, std::size_t end, Knows knows) {
    std::size_t found = 0;
    for (std::size_t count = 1; count <= std::min(end, longest_region_name) && !words[end - count].field;
         ++count) {
        found = knows(folded(words.subspan(end - count, count))) ? count : found;
        if (words[end - count].follows_comma) {
            break;
        }
    }
    return found;
}

std::size_t zip_before(Phrase words, std::size_t end) {
    if (end == 0 || !words[end - 1].has_digit()) {
        return 0;
    }
    const Word& last = words[end - 1];
    if (end >= 2 && !words[end - 2].field) {
        const std::string& before = words[end - 2].folded;
        const bool is_canadian = before.size() == 3 && last.folded.size() == 3 && is_capital(before[0]) &&
                                 is_digit(before[1]) && is_capital(last.folded[1]);
        if (is_canadian || (before.size() == 5 && zip_code(before + " " + last.folded))) {
            return 2;
        }
    }
    // One that has lost its zero must be told from a unit or a route's number.
    const bool follows_place = end >= 2 && !words[end - 2].field && !words[end - 2].has_digit() &&
                               !words[end - 2].term->is_pre_type && !words[end - 2].term->is_common_type;
    const bool may_be_short = last.folded.size() >= 4 && (follows_place || last.follows_comma);
    return is_full_zip(last) || (may_be_short && zip_code(last.text)) ? 1 : 0;
}

}  // namespace

std::size_t label_subaddress(std::span<Word> words, std::size_t at, const Vocabulary& vocabulary) {
    if (is_floor_after_number(words, at, vocabulary)) {
        return label(words, at, 2, FLR);
    }
    if (!words[at].term->begins_designator || is_state_here(words, at, vocabulary)) {
        return 0;
    }
    for (std::size_t count = std::min(longest_designator, words.size() - at); count > 0; --count) {
        const Designator* designator = vocabulary.designator(folded(words.subspan(at, count)));
        if (designator == nullptr) {
            continue;
        }
        if (const std::size_t length = identifier_length(words, at + count, *designator)) {
            return label(words, at, count + length, designator->field);
        }
        if (designator->stands_alone || (designator->stands_alone_at_end && ends_phrase(words, at + count))) {
            return label(words, at, count, designator->field);
        }
    }
    return 0;
}

void label_region(std::span<Word> words, const Vocabulary& vocabulary) {
    std::size_t end = words.size();
    const auto take = [&](std::size_t count, CivicField field) {
        label(words, end - count, count, field);
        while (end > 0 && words[end - 1].field) {
            --end;
        }
        return count > 0;
    };
    take(0, country);
    take(name_before(words, end,
                     [&](const std::string& name) {
                         return vocabulary.country(name) != nullptr && vocabulary.state(name) == nullptr;
                     }),
         country);
    take(zip_before(words, end), PC);
    const std::size_t count =
        name_before(words, end, [&](const std::string& name) { return vocabulary.state(name) != nullptr; });
    // Straight after a street's name, "Ct" and "NE" belong to the street.
    const bool may_be_street = count == 1 && end == 1 && !words[0].follows_comma &&
                               (words[0].is_type() || words[0].is_directional());
    take(may_be_street ? 0 : count, A1);
}

void label_tail(std::span<Word> words, const Vocabulary& vocabulary) {
    constexpr std::size_t longest_bare_unit = 5;
    for (std::size_t at = 0; at < words.size();) {
        at += std::max<std::size_t>(label_subaddress(words, at, vocabulary), 1);
    }
    label_region(words, vocabulary);
    std::size_t phrase = 0;
    bool has_town = false;
    for (std::size_t at = 0; at < words.size(); ++at) {
        Word& word = words[at];
        phrase = word.follows_comma ? at : phrase;
        if (word.field) {
            phrase = at + 1;
        } else if (at == 0 && !word.is_ordinal() && !word.is_fraction() &&
                   word.folded.size() <= longest_bare_unit &&
                   (word.has_digit() || (word.is_letter() && !word.is_directional()))) {
            word.field = UNIT;
        } else if (word.term->is_county_kind && !word.term->is_town_kind && has_town && phrase > 0 &&
                   phrase < at && words[phrase - 1].field == A3) {
            label(words, phrase, at + 1 - phrase, A2);
        } else {
            word.field = A3;
            has_town = true;
        }
    }
}

}  // namespace haligate::address
