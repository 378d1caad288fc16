#include "address/request.hpp"

#include <algorithm>
#include <array>

#include "address/parser.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate::address {
namespace {

using enum CivicField;

constexpr std::size_t longest_text = 500;

void check_length(std::string_view text) {
    if (text.size() > longest_text) {
        throw BadInput(quote(text) + " is too long to be part of an address.");
    }
}

/// With no street given, an element that reads like "12 Main St" is taken for the whole line.
std::string take_misplaced_line(CivicAddress& given, const Vocabulary& vocabulary) {
    for (const auto& element : given.elements()) {
        const Words words = words_of(element.value, vocabulary);
        const std::size_t count = likely_number(words);
        const bool is_subaddress = words.size() == 2 && words[1].term->begins_designator;
        if (count > 0 && count < words.size() && !is_subaddress && !given.has(LMKP) &&
            (element.field == LMK || !given.has(LMK))) {
            std::string line = element.value;
            given.erase(element.field);
            return line;
        }
    }
    return "";
}

/// "Logan, UT 84321" in the town's field.
void split_town(CivicAddress& given, const Vocabulary& vocabulary) {
    const std::string_view town = given.get(A3);
    const bool ends_in_code = town.size() > 3 && town[town.size() - 3] == ' ' && !given.has(A1);
    if (ends_in_code || town.find_first_of(",0123456789") != std::string_view::npos) {
        Words words = words_of(town, vocabulary);
        label_tail(words, vocabulary);
        const CivicAddress parts = assemble(words);
        const bool agrees = std::ranges::all_of(parts.elements(), [&](const auto& part) {
            return part.field == A3 || (is_area_element(part.field) && !given.has(part.field));
        });
        if (agrees) {
            given.erase(A3);
            merge(given, parts, vocabulary);
        }
    }
}

/// The number's fields as one text. A space is no thousands separator here: "12 101" may have a suffix.
std::string number_text(const CivicAddress& fields) {
    if (!fields.has(HNO) && fields.has(HNC)) {
        return std::string(fields.get(HNC));
    }
    return join({std::string(fields.get(HNP)) + without_number_format(fields.get(HNO), ",."),
                 std::string(fields.get(HNS))},
                " ");
}

/// The street's fields as one text. A type or directional that RD also holds is not repeated.
std::string street_text(const CivicAddress& fields, const Vocabulary& vocabulary) {
    if (fields.get(RD).find(' ') == std::string_view::npos) {
        return street_name(fields);
    }
    const Words name = words_of(fields.get(RD), vocabulary);
    const auto repeats = [&](CivicField field, const Word& word) {
        return fields.has(field) && name_key(fields.get(field), vocabulary) == word.term->key;
    };
    CivicAddress street = fields;
    if (name.size() > 1 && name.back().term->is_common_type && repeats(STS, name.back())) {
        street.erase(STS);
    }
    if (name.size() > 1 && name.front().folded.size() <= 2 && repeats(PRD, name.front())) {
        street.erase(PRD);
    }
    return street_name(street);
}

/// An address's line and its street fields as one text. What the line does not repeat is kept, so that two
/// different addresses fail rather than one being dropped.
std::string with_line(const std::string& line, const std::string& number, const std::string& street,
                      const Vocabulary& vocabulary) {
    const std::string fields = join({number, street}, " ");
    const auto padded_key = [&](std::string_view text) { return ' ' + name_key(text, vocabulary) + ' '; };
    if (padded_key(line).find(padded_key(fields)) != std::string::npos) {
        return line;
    }
    return number.empty() ? line + ", " + fields : fields + ", " + line;
}

/// Whether the words before a number, labelled by label_head(), say that the place is not at that number:
/// "near", "across from".
bool ends_in_hedge(Phrase head) {
    static constexpr auto hedges = std::to_array<std::string_view>(
        {"ABOUT",  "ACROSS",  "AFTER",    "APPROX",  "APPROXIMATELY", "AROUND", "BEFORE", "BEHIND",
         "BESIDE", "BETWEEN", "BY",       "FROM",    "NEAR",          "NOT",    "NR",     "OF",
         "OFF",    "OPP",     "OPPOSITE", "OUTSIDE", "PAST",          "TO"});
    return !head.empty() && head.back().field == LMK && std::ranges::count(hedges, head.back().folded) > 0;
}

void spell_out(CivicAddress& address, CivicField field, const Vocabulary& vocabulary) {
    if (!address.has(field)) {
        return;
    }
    Words words = words_of(address.get(field), vocabulary);
    for (Word& word : words) {
        word.field = field;
    }
    const Term& as_one = vocabulary.term(name_key(words, vocabulary));  // "North East"
    address.set(field,
                as_one.directional.empty() ? std::string(assemble(words).get(field)) : as_one.directional);
}

}  // namespace

bool is_street_element(CivicField field) {
    static constexpr std::array all{PRM, PRD, STP, STPS, RD, STS, POD, POM};
    return std::ranges::find(all, field) != all.end();
}

bool is_number_element(CivicField field) {
    return field == HNP || field == HNO || field == HNS || field == HNC;
}

bool is_area_element(CivicField field) {
    return field <= A5 || field == PC || field == PCN || field == PCE;
}

Request make_request(const TypedAddress& typed, const Vocabulary& vocabulary) {
    const CivicAddress& fields = typed.fields;
    Request request{.given = fields};
    check_length(typed.line);
    for (const auto& [field, value] : fields.elements()) {
        check_length(value);
        if (is_street_element(field) || is_number_element(field)) {
            request.given.erase(field);
        }
    }
    std::string number = number_text(fields);
    std::string street = street_text(fields, vocabulary);
    if (!typed.line.empty() && street.empty()) {
        street = typed.line;
    } else if (!typed.line.empty()) {
        street = with_line(typed.line, number, street, vocabulary);
        number.clear();
    } else if (street.empty() && request.given.has(A6)) {
        street = request.given.get(A6);  // where RFC 4119 had the street
        request.given.erase(A6);
    } else if (street.empty() && number.empty()) {
        street = take_misplaced_line(request.given, vocabulary);
    }
    split_town(request.given, vocabulary);

    Words& words = request.words;
    words = words_of(number, vocabulary);
    std::erase_if(words, [](const Word& word) { return word.folded == "#"; });
    const auto is_short = [](const Word& word) { return word.has_digit() || word.is_letter(); };
    if (!words.empty() && (words.size() == 1 || (fields.has(HNS) && words.size() == 2) ||
                           std::ranges::all_of(words, is_short))) {
        const std::size_t length = words.size();
        std::ranges::move(words_of(street, vocabulary), std::back_inserter(words));
        request.number_length = length < words.size() && words[length].is_fraction() ? length + 1 : length;
        return request;
    }
    words = words_of(join({number, street}, " "), vocabulary);

    const std::size_t head = label_head(words, vocabulary);
    const bool is_in_number_field =
        !number.empty() && !street.empty() && head > 0 && words[head - 1].field == LMK;
    if (head < words.size() && !words[head].follows_comma &&
        (is_in_number_field || ends_in_hedge(Phrase(words).first(head)))) {
        // No landmark, but part of a number that the authority will not have.
        request.number_length = head + likely_number(Phrase(words).subspan(head));
        std::ranges::for_each(words, [](Word& word) { word.field.reset(); });
        words.front().is_doubted = true;
        return request;
    }
    merge(request.given, assemble(Phrase(words).first(head)), vocabulary);
    words.erase(words.begin(), words.begin() + static_cast<std::ptrdiff_t>(head));
    return request;
}

CivicAddress parse(const Request& request, const Vocabulary& vocabulary) {
    Words words = request.words;
    label_from_number(words, request.number_length.value_or(likely_number(words)), vocabulary);
    return assemble(words);
}

bool has_guessed_number(const Request& request) {
    const Phrase words = request.words;
    return std::ranges::any_of(words.first(request.number_length.value_or(likely_number(words))),
                               &Word::is_doubted);
}

CivicAddress to_cldxf(const TypedAddress& typed, const Vocabulary& vocabulary, bool street_is_split) {
    CivicAddress address = typed.fields;
    const bool has_parts = std::ranges::any_of(address.elements(), [](const auto& element) {
        return is_street_element(element.field) && element.field != RD;
    });
    if (street_is_split ? typed.line.empty() : has_parts && (address.has(HNO) || address.has(MP))) {
        std::ranges::for_each(address.elements(), [](const auto& element) { check_length(element.value); });
        for (const CivicField field : {PRD, STP, STS, POD, POM}) {
            spell_out(address, field, vocabulary);
        }
        if (address.has(HNO) && !is_digits(address.get(HNO))) {
            address.set(HNO, without_number_format(address.get(HNO), ",. "));
            set_house_number(address, house_number(address));
        }
    } else {
        const Request request = make_request(typed, vocabulary);
        address = request.given;
        merge(address, parse(request, vocabulary), vocabulary);
    }
    standardise_codes(address, vocabulary);
    return address;
}

void merge(CivicAddress& address, const CivicAddress& more, const Vocabulary& vocabulary) {
    for (const auto& [field, value] : more.elements()) {
        if (!address.has(field) || field == LMKP) {
            address.add(field, value);
        } else if (!is_area_element(field) &&
                   subaddress_key(value, vocabulary) != subaddress_key(address.get(field), vocabulary)) {
            address.set(field, std::string(address.get(field)) + " " + value);
        }
    }
}

void standardise_codes(CivicAddress& address, const Vocabulary& vocabulary) {
    const auto respell = [&](CivicField field, const std::string& value) {
        if (address.get(field) != value) {
            address.set(field, value);
        }
    };
    if (const std::string* code = vocabulary.country(fold(address.get(country)))) {
        respell(country, *code);
    }
    const State* state = vocabulary.state(fold(address.get(A1)));
    if (state != nullptr && (!address.has(country) || address.get(country) == state->country)) {
        respell(A1, state->code);
        respell(country, state->country);
    }
    if (address.has(PC) && (!address.has(country) || address.get(country) == "US")) {
        respell(PC, zip_code(address.get(PC)).value_or(std::string(address.get(PC))));
    }
    if (const std::string* code = vocabulary.place_type(fold(address.get(PLC)))) {
        respell(PLC, *code);
    }
}

std::optional<Validation> check_place_type(const CivicAddress& address, const Vocabulary& vocabulary) {
    const std::string type = fold(address.get(PLC));
    if (type.size() != 3 || type == "BAR" || type == "BUS" || vocabulary.place_type(type) != nullptr) {
        return std::nullopt;
    }
    return Validation{.invalid_fields = {PLC},
                      .reason = quote(address.get(PLC)) +
                                " is not a place type: use RSS, RMS, MTS, MTM, CMS, CMM, MUS or MUM."};
}

std::string building_key(const CivicAddress& address, const Vocabulary& vocabulary) {
    const std::string number = number_key(address, vocabulary);
    std::string key;
    for (const std::string_view part : {address.get(A1), address.get(A2), community(address)}) {
        key.append(fold(part)).append("|");
    }
    key.append(name_key(street_name(address), vocabulary)).append("|");
    key.append(number.empty() ? name_key(landmark_of(address), vocabulary) : number).append("|");
    return address.has(BLD) ? key + subaddress_key(address.get(BLD), vocabulary) : key;
}

std::string landmark_of(const CivicAddress& address) {
    if (address.has(LMK) || address.has(LMKP)) {
        return address.has(LMK) ? std::string(address.get(LMK)) : join(address.all(LMKP), " ");
    }
    return std::string(address.get(SITE));
}

}  // namespace haligate::address
