#include "address/parser.hpp"

#include <algorithm>
#include <map>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate::address {
namespace {

using enum CivicField;

bool is_house_number(const Word& word) {
    return word.has_digit() && !word.is_ordinal();
}

void clear_labels(std::span<Word> words) {
    for (Word& word : words) {
        word.field.reset();
    }
}

/// The words of "Avenue" or "County Road" at the start; 0 if there is none, or no name after it.
std::size_t pre_type_length(Phrase words) {
    std::size_t count = 0;
    while (count < words.size() && words[count].term->qualifies_pre_type) {
        ++count;
    }
    if (count + 1 < words.size() && words[count].term->is_pre_type) {
        return count + 1;
    }
    return count > 0 && count < words.size() && is_house_number(words[count]) ? count : 0;  // "US 20"
}

/// Where the street's name and type end, in words that may run on into the town. 0 if nothing shows it.
std::size_t end_of_name(Phrase words) {
    const std::size_t name = words.size() > 2 && words[0].is_directional() ? 1 : 0;
    if (name + 1 < words.size() && is_digits(words[name].folded) && words[name + 1].is_directional()) {
        return name + 1;
    }
    std::size_t last_type = 0;
    for (std::size_t at = name; at < words.size(); ++at) {
        const std::size_t count = pre_type_length(words.subspan(at));
        if (count > 0 && (is_house_number(words[at + count]) || words[at + count].is_letter()) &&
            (at == name || words[at].term->key == "HWY")) {
            return at + count + 1;
        }
        const bool is_saint = words[at].term->key == "ST" && at + 2 < words.size() &&
                              !words[at + 1].is_type() && !words[at + 1].is_directional() &&
                              words[at + 2].term->is_common_type;
        if (at > name && words[at].term->is_common_type && !is_saint) {
            // The second "St" of "Main St St Paul" begins the town.
            while (at + 1 < words.size() && words[at + 1].term->is_common_type &&
                   (words[at + 1].term->key != "ST" || at + 2 == words.size())) {
                ++at;
            }
            return at + 1;
        }
        last_type = at > name && words[at].is_type() && last_type == 0 ? at + 1 : last_type;
    }
    // "North St Tarn", but not "N St Louis".
    const bool is_named_by_direction = name == 1 && words[1].term->is_common_type &&
                                       (words[0].folded.size() > 1 || words[1].term->key != "ST");
    return is_named_by_direction ? 2 : last_type;
}

/// How many of the words before the first comma or subaddress are the street, if the town may be among them.
std::size_t street_length(Phrase words, bool has_state) {
    std::size_t end = end_of_name(words);
    if (end == 0) {
        return has_state && words.size() > 1 ? words.size() - 1 : words.size();
    }
    const bool is_grid = is_digits(words[end - 1].folded);
    if (!has_state && !is_grid && !words[end - 1].term->is_common_type && !words[end - 1].has_digit()) {
        return words.size();
    }
    if (end < words.size() && words[end].is_directional() &&
        (is_grid || end + 1 == words.size() || words[end].folded.size() <= 2)) {
        ++end;
    }
    return end < words.size() && words[end].term->is_post_modifier ? end + 1 : end;
}

/// Takes back a state that is likelier to end the street's name: "Oak Ct", "N Washington".
void doubt_state(std::span<Word> words) {
    const auto state = std::ranges::find(words, std::optional(A1), &Word::field);
    if (state == words.end() || state->follows_comma) {
        return;
    }
    const auto before = state - words.begin();
    const bool has_zip = std::ranges::count(words, std::optional(PC), &Word::field) > 0;
    const bool is_street_word = state->term->is_common_type || state->is_directional();
    const bool has_comma =
        std::any_of(words.begin(), state, [](const Word& word) { return word.follows_comma; });
    if (before == 0 || (before == 1 && (words[0].is_directional() || is_street_word)) ||
        (is_street_word && !has_zip && !has_comma)) {
        std::for_each(state, words.end(),
                      [](Word& word) { word.field = word.field == A1 ? std::nullopt : word.field; });
    }
}

void label_from_street(std::span<Word> words, const Vocabulary& vocabulary) {
    for (std::size_t at = 1; at < words.size();) {
        const std::size_t count = label_subaddress(words, at, vocabulary);
        // Alone, such a word may be in the street's name: "N Main", "Post Office Square".
        if (count == 1 &&
            (words[at - 1].is_directional() ? at == 1 : at + 1 < words.size() && words[at + 1].is_type())) {
            words[at].field.reset();
        }
        at += std::max<std::size_t>(count, 1);
    }
    label_region(words.subspan(std::min<std::size_t>(words.size(), 1)), vocabulary);
    doubt_state(words);

    std::size_t length = std::min<std::size_t>(words.size(), 1);
    while (length < words.size() && !words[length].field &&
           (!words[length].follows_comma || is_directional_apart(words, length))) {
        ++length;
    }
    const bool town_follows =
        std::ranges::any_of(words.subspan(length), [](const Word& word) { return !word.field; });
    if (!town_follows && length > 0) {
        length = street_length(words.first(length),
                               std::ranges::count(words, std::optional(A1), &Word::field) > 0);
    } else if (length > 2 && is_house_number(words[length - 1]) &&
               end_of_name(words.first(length)) == length - 1) {
        --length;  // the unit of "Grand Ave 600"
    }
    clear_labels(words);
    label_street(words.first(length));
    label_tail(words.subspan(length), vocabulary);
}

/// "Tarn, MA 01234", as follows a post office box.
bool is_only_a_place(Phrase phrase, const Vocabulary& vocabulary) {
    Words words(phrase.begin(), phrase.end());
    label_region(words, vocabulary);
    const Phrase town(words.begin(),
                      std::ranges::find_if(words, [](const Word& word) { return word.field.has_value(); }));
    return std::ranges::count(words, std::optional(A1), &Word::field) > 0 &&
           std::ranges::none_of(town, [&](const Word& word) {
               return word.term->is_common_type || word.has_digit() ||
                      (word.follows_comma && &word != town.data());
           });
}

std::string_view spelt_out(const Word& word) {
    if ((word.field == PRD || word.field == POD) && word.is_directional()) {
        return word.term->directional;
    }
    return (word.field == STS || word.field == STP || word.field == POM) && word.is_type() ? word.term->type
                                                                                           : word.text;
}

}  // namespace

std::size_t longest_number(Phrase words) {
    constexpr std::size_t most_words = 3;
    if (words.empty()) {
        return 0;
    }
    if (words[0].term->number > 0) {
        return words[0].is_ordinal() ? 0 : 1;
    }
    const bool has_prefix = words[0].is_letter() && words.size() > 1 && is_house_number(words[1]);
    if (!is_house_number(words[0]) && !has_prefix) {
        return 0;
    }
    std::size_t count = 1;
    while (count < std::min(words.size(), most_words) && !words[count].follows_comma &&
           (is_house_number(words[count]) || words[count].is_letter())) {
        ++count;
    }
    return count;
}

std::size_t likely_number(Phrase words) {
    const std::size_t longest = longest_number(words);
    if (longest == 0 || words[0].is_directional()) {
        return 0;
    }
    std::size_t count = words[0].is_letter() ? 2 : 1;
    for (; count < longest; ++count) {
        const Word& word = words[count];
        const bool leaves_name = count + 1 < words.size() && !words[count + 1].follows_comma &&
                                 !words[count + 1].term->is_common_type &&
                                 !(word.has_digit() && words[count + 1].is_directional());
        if (!word.is_fraction() && (word.is_directional() || !leaves_name)) {
            break;
        }
    }
    return count;
}

std::size_t label_head(std::span<Word> words, const Vocabulary& vocabulary) {
    // "#12 Main St" and "No. 12 Main St"
    if (words.size() > 2 && (words[0].folded == "#" || words[0].folded == "NO") && !words[2].follows_comma &&
        !words[2].has_digit()) {
        return 1;
    }
    std::size_t subaddresses = 0;
    for (std::size_t at = 0; at < words.size();) {
        const bool starts_phrase = at == subaddresses || words[at].follows_comma;
        const std::size_t count = label_subaddress(words, at, vocabulary);
        // The "Office" of "Office Depot" is no subaddress.
        if (count > 1 || (count == 1 && (at + 1 == words.size() || words[at + 1].follows_comma ||
                                         words[at + 1].has_digit()))) {
            subaddresses += at == subaddresses ? count : 0;
            at += count;
            continue;
        }
        const bool follows_name = !starts_phrase && !words[at - 1].term->is_common_type &&
                                  !words[at - 1].term->is_pre_type && !words[at - 1].is_directional();
        const bool is_region = at > subaddresses &&
                               (vocabulary.state(words[at - 1].folded) != nullptr || at + 1 == words.size());
        if ((starts_phrase || (follows_name && words[at].has_digit())) && !is_region &&
            longest_number(words.subspan(at)) > 0) {
            return at;
        }
        words[at++].field = LMK;
    }
    clear_labels(words.subspan(subaddresses));
    return subaddresses;
}

void label_street(std::span<Word> words) {
    const auto take_last = [&](CivicField field) {
        words.back().field = field;
        words = words.first(words.size() - 1);
    };
    const auto take_first = [&](CivicField field) {
        words.front().field = field;
        words = words.subspan(1);
    };
    const auto before_last = [&]() -> const Word& { return words[words.size() - 2]; };
    if (words.size() > 2 && words.back().term->is_post_modifier &&
        (before_last().term->is_common_type || before_last().is_directional())) {
        take_last(POM);
    }
    // "Avenue N" and "W Avenue N" are named N.
    const bool is_lettered = (words.size() == 2 || (words.size() == 3 && words[0].is_directional())) &&
                             before_last().term->is_pre_type && words.back().is_letter();
    if (words.size() > 1 && words.back().is_directional() && !is_lettered) {
        take_last(POD);
    }
    // "North Street" is named North, but "N Park" is named Park.
    const bool has_type =
        words.size() > 1 && words.back().is_type() &&
        (words.size() > 2 || !words[0].is_directional() || words.back().term->is_common_type);
    if (has_type) {
        take_last(STS);
    }
    if (words.size() > 2 && words[0].term->is_pre_modifier &&
        (words[1].is_directional() || pre_type_length(words.subspan(1)) > 0)) {
        take_first(PRM);
    }
    if (words.size() > 1 && words[0].is_directional()) {
        take_first(PRD);
    }
    if (std::size_t count = pre_type_length(words); count > 0 && (!has_type || words[count].has_digit())) {
        for (; count > 0; --count) {
            take_first(STP);
        }
        while (words.size() > 1 && words[0].term->is_separator) {
            take_first(STPS);
        }
    }
    while (!words.empty()) {
        take_first(RD);
    }
}

bool is_directional_apart(Phrase words, std::size_t at) {
    return words[at].is_directional() &&
           (at + 1 == words.size() || words[at + 1].follows_comma || words[at + 1].term->begins_designator);
}

void label_from_number(std::span<Word> words, std::size_t number_length, const Vocabulary& vocabulary) {
    for (Word& word : words.first(number_length)) {
        word.field = HNO;
    }
    if (number_length == 0 && is_only_a_place(words, vocabulary)) {
        label_tail(words, vocabulary);
    } else {
        label_from_street(words.subspan(number_length), vocabulary);
    }
}

void set_house_number(CivicAddress& address, std::string_view text) {
    const std::string number = to_ascii(text);
    std::size_t start = std::min(number.find_first_of("0123456789"), number.size());
    std::size_t end = std::min(number.find_first_not_of("0123456789", start), number.size());
    if (start == end || number[end] == '/') {
        address.set(HNO, number);
        return;
    }
    // In "194-03" and "N6W23001" the last number is the house's; CLDXF leaves its zero in the prefix.
    const bool has_prefix = end + 1 < number.size() && is_digit(number[end + 1]) &&
                            (number[end] == '-' || (start > 0 && number[end] != ' '));
    if (has_prefix && (end + 2 == number.size() || number[end + 2] != '/')) {
        start = end + 1;
        end = std::min(number.find_first_not_of("0123456789", start), number.size());
        start = std::min(number.find_first_not_of('0', start), end - 1);
    }
    const std::string_view suffix =
        std::string_view(number).substr(std::min(number.find_first_not_of(" -", end), number.size()));
    address.set(HNP, number.substr(0, start));
    address.set(HNO, number.substr(start, end - start));
    address.set(HNS, suffix);
}

CivicAddress assemble(Phrase words) {
    std::map<CivicField, std::string> texts;
    for (const Word& word : words) {
        if (word.field && word.folded != "#") {
            std::string& text = texts[*word.field];
            text.append(text.empty() ? "" : " ");
            text.append(word.field == HNO && word.term->number > 0 ? word.term->key : spelt_out(word));
        }
    }
    CivicAddress address;
    for (const auto& [field, text] : texts) {
        field == HNO ? set_house_number(address, text) : address.set(field, text);
    }
    return address;
}

}  // namespace haligate::address
