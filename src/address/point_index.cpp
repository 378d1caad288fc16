#include "address/point_index.hpp"

#include <algorithm>

#include "address/area.hpp"
#include "address/request.hpp"
#include "haligate/base/text.hpp"

namespace haligate::address {
namespace {

using enum CivicField;

constexpr std::size_t most_recent_streets = 200'000;

bool belongs_to_street(CivicField field) {
    return is_street_element(field) || (is_area_element(field) && field != PCE);
}

/// The four extra digits of a ZIP code change from door to door.
std::string_view street_value(CivicField field, std::string_view value) {
    return field == PC && value.size() == 10 && value[5] == '-' ? value.substr(0, 5) : value;
}

void add_once(std::vector<std::string>& keys, std::string key) {
    if (!key.empty() && std::ranges::count(keys, key) == 0) {
        keys.push_back(std::move(key));
    }
}

}  // namespace

std::optional<Defect> find_defect(const CivicAddress& address) {
    if (!landmark_of(address).empty()) {
        return std::nullopt;
    }
    if (fold(address.get(RD)).empty()) {
        return Defect{RD, "there is neither a street name nor a landmark"};
    }
    if (!address.has(HNO) && !address.has(MP)) {
        return Defect{HNO, "there is no address number, milepost or landmark"};
    }
    if (address.has(HNO) && !std::ranges::any_of(address.get(HNO), is_digit)) {
        return Defect{HNO, quote(address.get(HNO)) + " is not an address number"};
    }
    return std::nullopt;
}

std::vector<std::string> street_keys(const CivicAddress& street, const Vocabulary& vocabulary) {
    // Without its type, Walden Square Road would read as another street, Walden Square.
    const Words name = words_of(street.get(RD), vocabulary);
    const bool needs_type = name.size() > 1 && name.back().is_type();
    std::vector<CivicAddress> forms{street};
    for (const CivicField field : {STS, PRD, POD}) {
        const std::size_t count = street.has(field) && (field != STS || !needs_type) ? forms.size() : 0;
        for (std::size_t i = 0; i < count; ++i) {
            CivicAddress shorter = forms[i];
            shorter.erase(field);
            forms.push_back(std::move(shorter));
        }
    }
    std::vector<std::string> keys;
    for (const CivicAddress& form : forms) {
        add_once(keys, name_key(street_name(form), vocabulary));
    }
    return keys;
}

std::vector<std::string> spelling_variants(Phrase name, const Vocabulary& vocabulary) {
    constexpr std::size_t longest_name = 60;
    std::vector<std::string> variants;
    for (const std::string& text : {folded(name), name_key(name, vocabulary)}) {
        add_once(variants, text);
        for (std::size_t at = 0; at < text.size() && text.size() > 2 && text.size() <= longest_name; ++at) {
            add_once(variants, std::string(text).erase(at, 1));
        }
    }
    return variants;
}

StreetId PointIndexer::street_of(const CivicAddress& address) {
    std::string identity;
    for (const auto& [field, value] : address.elements()) {
        if (belongs_to_street(field)) {
            identity.append(name_of(field)).append("=").append(street_value(field, value)).append("\n");
        }
    }
    identity = to_upper(identity);
    if (const auto known = recent_streets_.find(identity); known != recent_streets_.end()) {
        return known->second;
    }
    CivicAddress street;
    for (const auto& [field, value] : address.elements()) {
        if (belongs_to_street(field)) {
            street.set(field, street_value(field, value));
        }
    }
    StreetIndex index{.identity = identity,
                      .keys = street_keys(street, vocabulary_),
                      .name = name_key(street.get(RD), vocabulary_),
                      .state = fold(street.get(A1)),
                      .town = TownName(street.get(A3), vocabulary_).key};
    add_once(index.keys, index.name);
    index.variants = spelling_variants(words_of(street.get(RD), vocabulary_), vocabulary_);
    if (recent_streets_.size() >= most_recent_streets) {
        recent_streets_.clear();
    }
    return recent_streets_[identity] = writer_.put_street(street, index);
}

void PointIndexer::add(const CivicAddress& address, LatLon position) {
    const StreetId street = street_of(address);
    const std::string landmark = landmark_of(address);
    const std::string landmark_key = name_key(landmark, vocabulary_);
    AddressPoint point{.number = number_key(address, vocabulary_), .position = position};
    for (const auto& [field, value] : address.elements()) {
        if (field == HNP || field == HNO || field == HNS || (field == MP && !address.has(HNO))) {
            point.civic.set(field, value);
        }
    }
    if (point.number.empty()) {
        point.number = "=" + landmark_key;
        point.civic = {{LMK, landmark}};
    }
    writer_.put_point(street, point, part_key(address, vocabulary_));
    if (!landmark_key.empty()) {
        writer_.put_landmark(landmark_key, landmark, street, point.number);
    }
}

}  // namespace haligate::address
