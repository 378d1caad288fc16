#include "address/vocabulary.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "mapping/read_table.hpp"

namespace haligate::address {
namespace {

using settings::Table;

template <typename Value>
const Value* find_in(const std::unordered_map<std::string, Value>& map, const std::string& key) {
    const auto found = map.find(key);
    return found == map.end() ? nullptr : &found->second;
}

std::string fold_ascii(std::string_view text) {
    std::string folded;
    bool space_due = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i] >= 'a' && text[i] <= 'z' ? static_cast<char>(text[i] - 'a' + 'A') : text[i];
        const bool joins_digits = (c == '.' || c == '/') && i > 0 && i + 1 < text.size() &&
                                  is_digit(text[i - 1]) && is_digit(text[i + 1]);
        if (is_capital(c) || is_digit(c) || c == '#' || joins_digits) {
            if (space_due) {
                folded += ' ';
            }
            folded += c;
            space_due = false;
        } else if (c != '\'' && c != '`' && c != '.') {
            space_due = !folded.empty();
        }
    }
    return folded;
}

}  // namespace

std::string fold(std::string_view text) {
    const bool is_ascii = std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
    return is_ascii ? fold_ascii(text) : fold_ascii(to_ascii(text));
}

Vocabulary::Vocabulary(const mapping::Files& files) {
    const Table words = mapping::read_table(files, "address-words.toml");
    read_spellings(words);
    read_roles(words);
    read_designators(words.table("subaddress"));
    const Table place_types = words.table("place_types");
    for (const std::string& code : place_types.keys()) {
        place_types_[fold(code)] = code;
        place_types_[fold(place_types.text(code))] = code;
    }
    words.refuse_unread_keys();
    read_states(mapping::read_table(files, "address-states.toml"));
}

void Vocabulary::read_spellings(const Table& words) {
    const auto read = [&](std::string_view name, std::string Term::* in_full) {
        const Table table = words.table(name);
        for (const std::string& word : table.keys()) {
            std::vector<std::string> spellings = table.texts(word);
            spellings.push_back(word);
            for (const std::string& spelling : spellings) {
                Term& term = terms_[fold(spelling)];
                term.key = fold(spellings.front());
                if (in_full != nullptr) {
                    term.*in_full = word;
                }
            }
        }
    };
    read("name_words", nullptr);
    read("types", &Term::type);
    read("directionals", &Term::directional);
    for (const std::string& type : words.texts("plain_types")) {
        terms_[fold(type)].type = type;
    }
    for (const std::string_view list : {"cardinals", "ordinals"}) {
        int number = 0;
        for (const std::string& word : words.texts(list)) {
            number += number < 20 ? 1 : 10;
            terms_[fold(word)] = {
                .key = std::to_string(number), .number = number, .is_ordinal = list == "ordinals"};
        }
    }
}

void Vocabulary::read_roles(const Table& words) {
    const auto read = [&](std::string_view list, bool Term::* role) {
        for (const std::string& word : words.texts(list)) {
            Term& listed = terms_[fold(word)];
            listed.*role = true;
            for (auto& [spelling, term] : terms_) {
                if (!listed.key.empty() && term.key == listed.key && term.type == listed.type) {
                    term.*role = true;
                }
            }
        }
    };
    read("common_types", &Term::is_common_type);
    read("pre_types", &Term::is_pre_type);
    read("pre_type_qualifiers", &Term::qualifies_pre_type);
    read("separators", &Term::is_separator);
    read("pre_modifiers", &Term::is_pre_modifier);
    read("post_modifiers", &Term::is_post_modifier);
    read("particles", &Term::is_particle);
    read("town_kinds", &Term::is_town_kind);
    read("county_kinds", &Term::is_county_kind);
}

void Vocabulary::read_designators(const Table& subaddress) {
    for (const std::string& name : subaddress.keys()) {
        const std::optional<CivicField> field = civic_field(name);
        if (!field) {
            subaddress.fail(name, "PIDF-LO has no such element");
        }
        const auto read = [&](std::string_view list, bool Designator::* flag) {
            for (const std::string& text : subaddress.table(name).texts(list)) {
                const std::string phrase = fold(text);
                designators_[phrase].field = *field;
                designators_[phrase].*flag = true;
                terms_[phrase.substr(0, phrase.find(' '))].begins_designator = true;
            }
        };
        read("numbered", &Designator::is_numbered);
        read("weak", &Designator::is_weak);
        read("alone", &Designator::stands_alone);
        read("alone_at_end", &Designator::stands_alone_at_end);
    }
}

void Vocabulary::read_states(const Table& countries) {
    for (const std::string& country : countries.keys()) {
        countries_[country] = country;
        for (const std::string& name : countries.table(country).texts("names")) {
            countries_[fold(name)] = country;
        }
        const Table states = countries.table(country).table("states");
        for (const std::string& code : states.keys()) {
            const Table row = states.table(code);
            const State state{code, country, row.text("zip_starts", "")};
            states_[code] = state;
            for (const std::string& name : row.texts("names")) {
                states_[fold(name)] = state;
            }
        }
    }
    countries.refuse_unread_keys();
}

const Term& Vocabulary::term(const std::string& word) const {
    static const Term ordinary;
    const Term* found = find_in(terms_, word);
    return found != nullptr ? *found : ordinary;
}

const Designator* Vocabulary::designator(const std::string& phrase) const {
    return find_in(designators_, phrase);
}

const State* Vocabulary::state(const std::string& phrase) const {
    return find_in(states_, phrase);
}

const std::string* Vocabulary::country(const std::string& phrase) const {
    return find_in(countries_, phrase);
}

const std::string* Vocabulary::place_type(const std::string& phrase) const {
    return find_in(place_types_, phrase);
}

}  // namespace haligate::address
