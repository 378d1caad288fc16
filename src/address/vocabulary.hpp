#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "base/ascii.hpp"
#include "haligate/location/civic.hpp"
#include "haligate/mapping/files.hpp"

namespace haligate::settings {
class Table;
}

namespace haligate::address {

/// All that a word can be in an address. Which of these it is depends on where it stands.
struct Term {
    /// What its spellings share: "ST" for Street, Str and Saint; "5" for Fifth. Empty if it has no others.
    std::string key;
    /// Spelt out, as CLDXF wants them.
    std::string type;
    std::string directional;
    int number = 0;
    bool is_ordinal = false;
    bool is_common_type = false;
    bool is_pre_type = false;
    bool qualifies_pre_type = false;
    bool is_separator = false;
    bool is_pre_modifier = false;
    bool is_post_modifier = false;
    bool is_particle = false;
    bool is_town_kind = false;
    bool is_county_kind = false;
    bool begins_designator = false;
};

/// A word or phrase that introduces a subaddress. mappings/address-words.toml explains the flags.
struct Designator {
    CivicField field = CivicField::UNIT;
    bool is_numbered = false;
    bool is_weak = false;
    bool stands_alone = false;
    bool stands_alone_at_end = false;
};

struct State {
    std::string code;
    std::string country;
    std::string zip_starts;
};

/// mappings/address-words.toml and address-states.toml. Look-ups take text that has been through fold().
class Vocabulary {
public:
    explicit Vocabulary(const mapping::Files& files = {});

    /// A blank term for an ordinary word.
    const Term& term(const std::string& word) const;
    // These give null for what they do not know.
    const Designator* designator(const std::string& phrase) const;
    const State* state(const std::string& phrase) const;
    const std::string* country(const std::string& phrase) const;
    /// The code of ATIS-0700028 Table 7.8, from itself or its description.
    const std::string* place_type(const std::string& phrase) const;

private:
    void read_spellings(const settings::Table& words);
    void read_roles(const settings::Table& words);
    void read_designators(const settings::Table& subaddress);
    void read_states(const settings::Table& countries);

    std::unordered_map<std::string, Term> terms_;
    std::unordered_map<std::string, Designator> designators_;
    std::unordered_map<std::string, State> states_;
    std::unordered_map<std::string, std::string> countries_;
    std::unordered_map<std::string, std::string> place_types_;
};

/// Upper-case ASCII words with one space between them: "O'Brien-Peña, Jr." gives "OBRIEN PENA JR".
/// '#' and '/' are kept, and so is a decimal point.
std::string fold(std::string_view text);

inline bool is_capital(char c) {
    return c >= 'A' && c <= 'Z';
}

}  // namespace haligate::address
