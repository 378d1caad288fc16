#include "address/area.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"

namespace haligate::address {
namespace {

using enum CivicField;

constexpr std::string_view no_town = "UNINCORPORATED";

bool is_town(CivicField field) {
    return field == A3 || field == A4 || field == A5 || field == PCN;
}

std::string county_key(std::string_view text, const Vocabulary& vocabulary) {
    const Words all = words_of(text, vocabulary);
    Phrase words = all;
    if (words.size() > 2 && words[0].term->is_county_kind && words[1].folded == "OF") {
        words = words.subspan(2);
    } else if (words.size() > 1 && words.back().term->is_county_kind) {
        words = words.first(words.size() - 1);
    }
    return name_key(words, vocabulary);
}

std::string postal_key(std::string_view text) {
    std::string key = fold(text);
    std::erase(key, ' ');
    return key.size() == 9 && is_digits(key) ? key.substr(0, 5) : key;
}

}  // namespace

TownName::TownName(std::string_view text, const Vocabulary& vocabulary) {
    Words words = words_of(text, vocabulary);
    if (words.size() > 2 && words[0].term->is_town_kind && words[1].folded == "OF") {
        words.erase(words.begin() + 1);
        std::rotate(words.begin(), words.begin() + 1, words.end());
    }
    key = name_key(words, vocabulary);
    const bool has_kind = words.size() > 1 && words.back().term->is_town_kind;
    bare = has_kind ? name_key(Phrase(words).first(words.size() - 1), vocabulary) : key;
}

std::vector<Claim> claims_of(const CivicAddress& address, const Vocabulary& vocabulary) {
    std::vector<Claim> claims;
    for (const auto& [field, value] : address.elements()) {
        Claim claim{.field = field};
        if (is_town(field)) {
            claim.name = TownName(value, vocabulary);
        } else if (field == A2) {
            claim.name.key = county_key(value, vocabulary);
        } else if (field == country || field == A1 || field == PC) {
            claim.name.key = field == PC ? postal_key(value) : fold(value);
        }
        if (!claim.name.key.empty() && claim.name.key != no_town) {
            claims.push_back(std::move(claim));
        }
    }
    return claims;
}

Area::Area(const CivicAddress& address, const Vocabulary& vocabulary) {
    for (Claim& claim : claims_of(address, vocabulary)) {
        if (is_town(claim.field)) {
            is_incorporated_ = is_incorporated_ || claim.field == A3;
            towns_.push_back(std::move(claim));
        } else if (claim.field == country) {
            country_ = claim.name.key;
        } else if (claim.field == A1) {
            state_ = claim.name.key;
        } else {
            (claim.field == A2 ? county_ : postal_code_) = claim.name.key;
        }
    }
    if (const State* state = vocabulary.state(state_); state != nullptr && state->country == country_) {
        zip_starts_ = state->zip_starts;
    }
}

std::vector<CivicField> Area::misfits(const std::vector<Claim>& claims, const HasTown& has_town) const {
    const bool town_is_given = std::ranges::count(claims, A3, &Claim::field) > 0;
    std::vector<CivicField> fields;
    for (const Claim& claim : claims) {
        if (!fits(claim, town_is_given, has_town) && std::ranges::count(fields, claim.field) == 0) {
            fields.push_back(claim.field);
        }
    }
    return fields;
}

bool Area::fits(const Claim& claim, bool town_is_given, const HasTown& has_town) const {
    const std::string& key = claim.name.key;
    switch (claim.field) {
        case country:
            return country_.empty() || key == country_;
        case A1:
            return state_.empty() || key == state_;
        case A2:
            return county_.empty() || key == county_;
        case PC:
            if (!postal_code_.empty()) {
                return key == postal_code_;
            }
            return zip_starts_.empty() ||
                   (key.size() == 5 && is_digits(key) && zip_starts_.find(key[0]) != std::string::npos);
        default:
            break;
    }
    if (towns_.empty()) {
        return claim.is_certain;
    }
    // Beside the town, a name of a kind that the authority does not record cannot be wrong. Nobody agrees on
    // where a neighbourhood ends.
    const bool is_unchecked =
        claim.field == A5 || std::ranges::count(towns_, claim.field, &Claim::field) == 0;
    return (claim.field != A3 && town_is_given && is_unchecked) || is_called(claim.name, has_town);
}

bool Area::is_called(const TownName& name, const HasTown& has_town) const {
    if (is_list_of_own_names(name.key, true)) {
        return true;
    }
    // "Logan" will do for Logan City, but not "Union" for Union City in a state that has both.
    return std::ranges::any_of(towns_,
                               [&](const Claim& town) {
                                   return name.key == town.name.bare || name.bare == town.name.key ||
                                          (!county_.empty() && name.key == town.name.bare + " " + county_);
                               }) &&
           !has_town(state_, name.key);
}

/// "BACK BAY BOSTON SUFFOLK"
bool Area::is_list_of_own_names(std::string_view key, bool is_first) const {
    const auto begins_with = [&](const std::string& name) {
        return !name.empty() && key.starts_with(name) &&
               (key.size() == name.size() ||
                (key[name.size()] == ' ' && is_list_of_own_names(key.substr(name.size() + 1), false)));
    };
    return std::ranges::any_of(towns_, [&](const Claim& town) { return begins_with(town.name.key); }) ||
           ((!is_first || !is_incorporated_) && (begins_with(county_) || begins_with(county_ + " CO")));
}

}  // namespace haligate::address
