#include "haligate/location/civic.hpp"

#include <algorithm>
#include <array>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate {
namespace {

using enum CivicField;

// clang-format off
constexpr auto names = std::to_array<std::string_view>({
    "country", "A1", "A2", "A3", "A4", "A5", "A6", "PRM", "PRD", "RD", "STS", "POD", "POM", "RDSEC", "RDBR",
    "RDSUBBR", "HNO", "HNS", "LMK", "LOC", "FLR", "NAM", "PC", "BLD", "UNIT", "ROOM", "SEAT", "PLC", "PCN",
    "POBOX", "ADDCODE", "PN", "MP", "STP", "HNP", "STPS", "LMKP", "SITE", "SUBSITE", "WING", "UNIT_PRETYPE",
    "UNIT_VALUE", "SECTION", "ROW", "PCE", "DT", "HNC"});
// clang-format on
static_assert(names.size() == static_cast<std::size_t>(HNC) + 1);

std::string joined(const CivicAddress& address, std::initializer_list<CivicField> fields,
                   std::string_view separator = " ") {
    std::vector<std::string> values;
    for (const CivicField field : fields) {
        values.emplace_back(address.get(field));
    }
    return join(values, separator);
}

/// "Floor 4" for "4", but "4th Floor" and "Basement" as they are.
std::string labelled(std::string_view label, std::string_view value) {
    constexpr std::size_t longest_bare_identifier = 5;
    if (value.empty() || value.size() > longest_bare_identifier ||
        value.find(' ') != std::string_view::npos) {
        return std::string(value);
    }
    return std::string(label) + ' ' + std::string(value);
}

}  // namespace

std::string_view name_of(CivicField field) {
    return names.at(static_cast<std::size_t>(field));
}

std::optional<CivicField> civic_field(std::string_view name) {
    constexpr char case_bit = 'a' ^ 'A';
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (names[i].size() == name.size() && (names[i][0] | case_bit) == (name[0] | case_bit) &&
            equals_ignoring_case(names[i], name)) {
            return static_cast<CivicField>(i);
        }
    }
    return std::nullopt;
}

CivicAddress::CivicAddress(std::initializer_list<Element> elements) {
    for (const Element& element : elements) {
        add(element.field, element.value);
    }
}

std::string_view CivicAddress::get(CivicField field) const {
    const auto found = std::ranges::find(elements_, field, &Element::field);
    return found == elements_.end() ? std::string_view("") : found->value;
}

std::vector<std::string> CivicAddress::all(CivicField field) const {
    std::vector<std::string> values;
    for (const Element& element : elements_) {
        if (element.field == field) {
            values.push_back(element.value);
        }
    }
    return values;
}

void CivicAddress::set(CivicField field, std::string_view value) {
    const std::string copy(value);  // `value` may point into this address
    erase(field);
    add(field, copy);
}

void CivicAddress::add(CivicField field, std::string_view value) {
    std::string clean = clean_text(value);
    if (clean.empty()) {
        return;
    }
    if (elements_.empty() || elements_.back().field < field) {
        constexpr std::size_t usual_count = 10;
        elements_.reserve(usual_count);
        elements_.push_back({field, std::move(clean)});
        return;
    }
    if (field != LMKP) {
        erase(field);
    }
    elements_.insert(std::ranges::upper_bound(elements_, field, {}, &Element::field),
                     {field, std::move(clean)});
}

void CivicAddress::erase(CivicField field) {
    std::erase_if(elements_, [&](const Element& element) { return element.field == field; });
}

std::string house_number(const CivicAddress& address) {
    return join({joined(address, {HNP, HNO}, ""), std::string(address.get(HNS))}, " ");
}

std::string street_name(const CivicAddress& address) {
    return joined(address, {PRM, PRD, STP, STPS, RD, STS, POD, POM});
}

std::string_view community(const CivicAddress& address) {
    if (address.has(A3) && !equals_ignoring_case(address.get(A3), "Unincorporated")) {
        return address.get(A3);
    }
    return address.get(address.has(A4) ? A4 : PCN);
}

std::string describe(const CivicAddress& address) {
    const CivicAddress a = without_2024_elements(address);
    return join({a.has(LMK) ? std::string(a.get(LMK)) : join(a.all(LMKP), " "),
                 join({house_number(a), street_name(a)}, " "), labelled("Milepost", a.get(MP)),
                 labelled("Building", a.get(BLD)), labelled("Floor", a.get(FLR)),
                 labelled("Unit", a.get(UNIT)), labelled("Room", a.get(ROOM)), labelled("Seat", a.get(SEAT)),
                 std::string(a.get(LOC)), std::string(community(a)), joined(a, {A1, PC})},
                ", ");
}

CivicAddress without_2024_elements(CivicAddress address) {
    if (address.empty() || address.elements().back().field < SITE) {
        return address;
    }
    const auto fill = [&](CivicField field, const std::string& value) {
        if (!address.has(field)) {
            address.set(field, value);
        }
    };
    fill(UNIT, joined(address, {UNIT_PRETYPE, UNIT_VALUE}));
    fill(HNO, joined(address, {HNC}));
    if (!address.has(LMKP)) {
        fill(LMK, joined(address, {SITE, SUBSITE}));
    }
    address.set(LOC, join({labelled("Wing", address.get(WING)), labelled("Section", address.get(SECTION)),
                           labelled("Row", address.get(ROW)), joined(address, {DT, LOC})},
                          " "));
    if (address.has(PC) && address.get(PC).find('-') == std::string_view::npos) {
        address.set(PC, joined(address, {PC, PCE}, "-"));
    }
    while (!address.empty() && address.elements().back().field >= SITE) {
        address.erase(address.elements().back().field);
    }
    return address;
}

}  // namespace haligate
