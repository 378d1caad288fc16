#include "address/words.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "haligate/base/text.hpp"
#include "tabular/cells.hpp"

namespace haligate::address {
namespace {

constexpr std::string_view digits = "0123456789";

std::size_t leading_digits(std::string_view text) {
    return std::min(text.find_first_not_of(digits), text.size());
}

bool is_ordinal_numeral(std::string_view word) {
    const std::string_view ending = word.substr(leading_digits(word));
    return ending.size() < word.size() &&
           (ending == "ST" || ending == "ND" || ending == "RD" || ending == "TH");
}

std::string padded(std::string_view number, std::size_t width) {
    return std::string(width - std::min(width, number.size()), '0').append(number);
}

/// No house number or ZIP code ends in a point and zeros, however many.
std::string_view as_whole_number(std::string_view text) {
    return tabular::without_zero_decimals(text, text.size());
}

/// "~", "<" and the like, which fold() drops.
bool holds_sign_of_doubt(std::string_view text) {
    static constexpr auto signs = std::to_array<std::string_view>(
        {"~", "?", "<", ">", "+", "\u00B1", "\u2248", "\u223C", "\u2264", "\u2265", "\uFF5E"});
    return std::ranges::any_of(signs, [&](auto sign) { return text.find(sign) != std::string_view::npos; });
}

Word make_word(std::string_view text, std::size_t offset, const Vocabulary& vocabulary) {
    Word word{.text = std::string(text), .folded = fold(text), .offset = offset};
    word.term = &vocabulary.term(word.folded);
    return word;
}

/// A full stop ends a word, except in "12.5" and in initials such as "N.W.".
std::size_t end_of_word(std::string_view text, std::size_t start) {
    const auto ends_word = [&](std::size_t at) {
        return at >= text.size() ||
               std::string_view(" \t\r\n,;()#=.").find(text[at]) != std::string_view::npos;
    };
    if (text[start] == '#') {
        return start + 1;
    }
    std::size_t end = start;
    for (; end < text.size(); ++end) {
        if (text[end] == '.' && end > start && !ends_word(end + 1)) {
            const bool follows_initial = end == start + 1 || text[end - 2] == '.';
            if (is_digit(text[end - 1]) ? is_digit(text[end + 1])
                                        : follows_initial && !is_digit(text[end + 1]) && ends_word(end + 2)) {
                continue;
            }
        }
        if (ends_word(end)) {
            break;
        }
    }
    return end;
}

void split_word(Words& words, std::size_t index, std::size_t at, const Vocabulary& vocabulary) {
    const Word whole = words[index];
    words[index] = make_word(whole.text.substr(0, at), whole.offset, vocabulary);
    words[index].follows_comma = whole.follows_comma;
    words[index].is_doubted = whole.is_doubted;
    words.insert(words.begin() + static_cast<std::ptrdiff_t>(index) + 1,
                 make_word(whole.text.substr(at), whole.offset + at, vocabulary));
}

/// "400E"
bool is_joined_coordinate(const Word& word, const Vocabulary& vocabulary) {
    const std::size_t count = leading_digits(word.text);
    return count > 0 && count < word.folded.size() &&
           !vocabulary.term(word.folded.substr(count)).directional.empty();
}

void split_joined_words(Words& words, const Vocabulary& vocabulary) {
    for (std::size_t i = 0; i < words.size(); ++i) {
        const std::size_t digit = words[i].text.find_first_of(digits);
        if (digit == 0 && is_joined_coordinate(words[i], vocabulary)) {
            const bool opens_grid =
                i + 1 < words.size() &&
                (is_joined_coordinate(words[i + 1], vocabulary) ||
                 (i + 2 < words.size() && is_digits(words[i + 1].folded) && words[i + 2].is_directional()));
            if (opens_grid || (i > 0 && words[i - 1].is_directional())) {
                split_word(words, i, leading_digits(words[i].text), vocabulary);
            }
        } else if (digit != std::string::npos && digit > 1 &&
                   vocabulary.designator(fold(words[i].text.substr(0, digit))) != nullptr) {
            split_word(words, i, words[i].text[digit - 1] == '-' ? digit - 1 : digit, vocabulary);
            words[i + 1].text.erase(0, words[i + 1].text.find_first_of(digits));
        }
    }
}

/// Adds one word after another, joining those that are sometimes written as one.
class KeyBuilder {
public:
    void add(std::string_view word, const Term& term) {
        std::string_view key = term.key.empty() ? word : term.key;
        if (is_ordinal_numeral(word)) {
            key = word.substr(0, leading_digits(word));
        }
        const bool follows_particle = last_->is_particle && !term.is_common_type;
        const bool ends_direction = (last_->key == "N" || last_->key == "S") && (key == "E" || key == "W");
        if (last_->number >= 20 && !last_->is_ordinal && term.number > 0 && term.number < 10) {
            key_.pop_back();  // "Twenty First"
        } else if (!key_.empty() && !follows_particle && !ends_direction) {
            key_ += ' ';
        }
        key_ += key;
        last_ = &term;
    }

    std::string finish() { return std::move(key_); }

private:
    static inline const Term nothing;
    std::string key_;
    const Term* last_ = &nothing;
};

}  // namespace

bool Word::has_digit() const {
    return std::ranges::any_of(folded, is_digit);
}

bool Word::is_ordinal() const {
    return term->is_ordinal || is_ordinal_numeral(folded);
}

bool Word::is_fraction() const {
    return folded.size() >= 3 && folded[1] == '/';
}

Words words_of(std::string_view text, const Vocabulary& vocabulary) {
    Words words;
    words.reserve(text.size() / 4 + 1);
    bool comma = false;
    bool follows_doubt = false;
    for (std::size_t start = 0; start < text.size();) {
        const std::size_t end = end_of_word(text, start);
        if (end == start) {
            comma = comma || std::string_view(",;()\n").find(text[start]) != std::string_view::npos;
            ++start;
            continue;
        }
        Word word = make_word(text.substr(start, end - start), start, vocabulary);
        start = end;
        if (word.text == "&") {
            word.folded = "AND";
        }
        word.follows_comma = comma;
        comma = word.folded.empty();  // a dash between spaces
        const bool has_doubt = holds_sign_of_doubt(word.text);
        word.is_doubted = has_doubt || follows_doubt;
        // A sign that stands alone may belong to either neighbour: "~ 100" and "100 (?)".
        follows_doubt = comma && word.is_doubted;
        if (!comma) {
            words.push_back(std::move(word));
        } else if (has_doubt && !words.empty()) {
            words.back().is_doubted = true;
        }
    }
    split_joined_words(words, vocabulary);
    return words;
}

std::string folded(Phrase words) {
    std::string text;
    for (const Word& word : words) {
        text.append(text.empty() ? "" : " ").append(word.folded);
    }
    return text;
}

std::string name_key(Phrase words, const Vocabulary& vocabulary) {
    KeyBuilder key;
    for (const Word& word : words) {
        if (word.folded.find(' ') == std::string::npos) {
            key.add(word.folded, *word.term);
            continue;
        }
        for (const std::string_view piece : split(word.folded)) {
            key.add(piece, vocabulary.term(std::string(piece)));
        }
    }
    return key.finish();
}

std::string name_key(std::string_view text, const Vocabulary& vocabulary) {
    return name_key(words_of(text, vocabulary), vocabulary);
}

std::string without_number_format(std::string_view text, std::string_view group_separators) {
    const std::size_t group = leading_digits(text);
    const bool is_grouped = group >= 1 && group <= 3 && text.size() == group + 4 &&
                            group_separators.find(text[group]) != std::string_view::npos &&
                            is_digits(text.substr(group + 1));
    return is_grouped ? std::string(text).erase(group, 1) : std::string(as_whole_number(text));
}

std::string number_key(std::string_view house_number) {
    constexpr std::size_t width = 6;
    const std::string text = fold(house_number);
    std::string key;
    for (std::string_view rest = text; !rest.empty();) {
        const bool is_number = is_digit(rest[0]);
        const std::size_t length =
            is_number ? rest.find_first_not_of("0123456789/.") : rest.find_first_of("0123456789 #");
        std::string_view run = rest.substr(0, length);
        rest.remove_prefix(std::max<std::size_t>(run.size(), 1));
        if (is_digits(run)) {
            run.remove_prefix(std::min(run.find_first_not_of('0'), run.size()));
            key.append(padded(run, width)).append(" ");
        } else if (!run.empty()) {
            key.append(run).append(" ");
        }
    }
    return std::string(trim(key));
}

long number_in(std::string_view key) {
    key.remove_prefix(std::min(key.find_first_of(digits), key.size()));
    int number = 0;
    std::from_chars(key.begin(), key.end(), number);
    return number;
}

std::string number_key(const CivicAddress& address, const Vocabulary& vocabulary) {
    if (address.has(CivicField::HNO)) {
        return number_key(house_number(address));
    }
    if (address.has(CivicField::MP)) {
        const Words words = words_of(address.get(CivicField::MP), vocabulary);
        const auto distance = std::ranges::find_if(words, &Word::has_digit);
        return "@" + (distance == words.end() ? folded(words) : number_key(distance->text));
    }
    return "";
}

std::string subaddress_key(std::string_view text, const Vocabulary& vocabulary) {
    const Words words = words_of(text, vocabulary);
    std::string key;
    for (const Word& word : words) {
        const Designator* designator = vocabulary.designator(word.folded);
        if (words.size() == 1 || designator == nullptr || !(designator->is_numbered || designator->is_weak)) {
            key += name_key(Phrase(&word, 1), vocabulary);
        }
    }
    std::erase(key, ' ');
    return key;
}

std::string part_key(const CivicAddress& address, const Vocabulary& vocabulary) {
    using enum CivicField;
    if (!address.has(BLD) && !address.has(UNIT) && !address.has(UNIT_VALUE)) {
        return "";
    }
    return subaddress_key(address.get(BLD), vocabulary) + "|" +
           subaddress_key(address.get(address.has(UNIT) ? UNIT : UNIT_VALUE), vocabulary);
}

std::optional<std::string> zip_code(std::string_view text) {
    const std::string plain = fold(as_whole_number(text));
    std::vector<std::string_view> pieces = split(plain);
    if (pieces.size() == 1 && plain.size() >= 7) {
        pieces = {pieces[0].substr(0, plain.size() - 4), pieces[0].substr(plain.size() - 4)};
    }
    if (pieces.empty() || pieces.size() > 2 || !std::ranges::all_of(pieces, is_digits) ||
        pieces[0].size() < 3 || pieces[0].size() > 5 || (pieces.size() == 2 && pieces[1].size() != 4)) {
        return std::nullopt;
    }
    return padded(pieces[0], 5) + (pieces.size() == 2 ? "-" + std::string(pieces[1]) : "");
}

}  // namespace haligate::address
