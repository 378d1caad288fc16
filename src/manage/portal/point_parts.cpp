#include "manage/portal/point_parts.hpp"

#include <algorithm>
#include <array>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"

namespace haligate::manage::portal {
namespace {

using enum CivicField;

struct Attribute {
    CivicField field;
    Group group;
    std::string_view label;
    int width;
    std::string_view hint;
};

constexpr auto attributes = std::to_array<Attribute>({
    {HNO, Group::street, "Number", 1},
    {PRD, Group::street, "Direction", 1, "e.g. North"},
    {RD, Group::street, "Street name", 3},
    {STS, Group::street, "Street type", 1, "e.g. Avenue"},
    {A3, Group::street, "City or town", 4, "The incorporated municipality"},
    {PC, Group::street, "Postal code", 2},
    {A2, Group::street, "County", 4},
    {A1, Group::street, "State", 1},
    {country, Group::street, "Country", 1},

    {HNP, Group::more, "Number prefix", 2, "194-0 in 194-03"},
    {HNS, Group::more, "Number suffix", 2, "A in 123A"},
    {MP, Group::more, "Milepost", 2},
    {PRM, Group::more, "Street pre-modifier", 2, "Old in Old First Street"},
    {STP, Group::more, "Street pre-type", 2, "Avenue in Avenue A"},
    {STPS, Group::more, "Pre-type separator", 2, "e.g. of the"},
    {POD, Group::more, "Street post-direction", 2, "East in Elm Street East"},
    {POM, Group::more, "Street post-modifier", 2, "e.g. Extension"},
    {A5, Group::more, "Neighborhood", 2},
    {A4, Group::more, "Unincorporated community", 3},
    {PCN, Group::more, "Postal community", 3},
    {LMK, Group::more, "Landmark name", 3},
    {LMKP, Group::more, "Landmark name part", 3},

    {FLR, Group::inside, "Floor", 1},
    {UNIT, Group::inside, "Unit", 1},
    {ROOM, Group::inside, "Room", 1},
    {SEAT, Group::inside, "Seat", 1},
    {BLD, Group::inside, "Building", 2},
    {LOC, Group::inside, "Zone", 2, "NW, NE, SW or SE"},
    {PLC, Group::inside, "Place type", 4},
});

/// The elements that the tables leave out are asked for only where a point has them.
const Attribute* find_attribute(CivicField field) {
    const auto* const found = std::ranges::find(attributes, field, &Attribute::field);
    return found == attributes.end() ? nullptr : found;
}

/// Table 7.8.
Pairs place_types() {
    return {{"", "Not specified"},
            {"RSS", "Single-family home, one story (RSS)"},
            {"RMS", "Single-family home, several stories (RMS)"},
            {"MTS", "Apartments or hotel, one story (MTS)"},
            {"MTM", "Apartments or hotel, several stories (MTM)"},
            {"CMS", "Non-residential, one story (CMS)"},
            {"CMM", "Non-residential, several stories (CMM)"},
            {"MUS", "Mixed use, one story (MUS)"},
            {"MUM", "Mixed use, several stories (MUM)"}};
}

bool is_in_use(const Form& form, CivicField field) {
    return !form.all(name_of(field)).empty() || !form.error(name_of(field)).empty();
}

/// One for each part, and one for a further part.
Html landmark_part_inputs(const Form& form, const Field& field) {
    Html inputs = text_input(form, field);
    std::vector<std::string> parts = form.all(field.name);
    parts.emplace_back();
    for (std::size_t i = form.text(field.name).empty() && parts.size() > 1 ? 0 : 1; i < parts.size(); ++i) {
        inputs += html(R"(<div class="field w3"><label for="part-{}">Next landmark name part</label>)"
                       R"(<input type="text" id="part-{}" name="{}" value="{}"></div>)",
                       i, i, field.name, parts[i]);
    }
    return inputs;
}

}  // namespace

nead::Record point_of(const Context& context, const Visit& visit) {
    const std::optional<Mac> mac = parse_mac(visit.subject);
    try {
        if (std::optional<nead::Record> record = mac ? context.neam.find(visit.user, *mac) : std::nullopt) {
            return std::move(*record);
        }
    } catch (const nead::Forbidden&) {
        refuse_unknown_point(visit.subject);
    }
    refuse_unknown_point(visit.subject);
}

void refuse_unknown_point(std::string_view identity) {
    throw NotFound("no owner that you act for has a reference point " + quote(identity) +
                   ". Check the identity, or add the point first");
}

std::string path_of(Mac mac, std::string_view action) {
    return join({"/points", format_mac(mac), std::string(action)}, "/");
}

std::string identity_of(const nead::Record& record) {
    return nead::format_identity(record.submitted.mac, record.submitted.radio);
}

Html link_to(const nead::Record& record) {
    return link(path_of(record.submitted.mac), html("<code>{}</code>", identity_of(record)));
}

std::string_view kind_name(Radio radio) {
    return radio == Radio::wifi ? "Wi-Fi" : "Bluetooth";
}

std::string location_of(const nead::Record& record) {
    return record.submitted.els_uri.empty() ? describe(record.civic) : record.submitted.els_uri;
}

Pairs owner_options(const Context& context, const nead::User& user) {
    Pairs options;
    for (const nead::Owner& owner : context.accounts.owners(user)) {
        options.emplace_back(owner.name, owner.name);
    }
    return options;
}

std::string chosen_owner(Visit& visit) {
    const nead::User& user = visit.user;
    const std::string typed = visit.form.text("owner");
    if (!typed.empty()) {
        std::string owner = nead::owner_name(typed);
        user.require_owner(owner);
        return owner;
    }
    if (user.owners.size() == 1 && !user.is_administrator) {
        return user.owners.front();
    }
    visit.form.fail("owner", "choose an owner");
    return "";
}

Group group_of(CivicField field) {
    const Attribute* attribute = find_attribute(field);
    return attribute == nullptr ? Group::more : attribute->group;
}

std::string_view label_of(CivicField field) {
    const Attribute* attribute = find_attribute(field);
    return attribute == nullptr ? name_of(field) : attribute->label;
}

const std::vector<CivicField>& civic_fields() {
    static const std::vector<CivicField> all = [] {
        std::vector<CivicField> fields;
        std::ranges::transform(attributes, std::back_inserter(fields), &Attribute::field);
        for (int number = 0; number <= static_cast<int>(HNC); ++number) {
            if (find_attribute(static_cast<CivicField>(number)) == nullptr) {
                fields.push_back(static_cast<CivicField>(number));
            }
        }
        std::ranges::stable_sort(fields, {}, group_of);
        return fields;
    }();
    return all;
}

Html civic_inputs(const Form& form, Group group) {
    Html inputs;
    for (const CivicField field : civic_fields()) {
        const Attribute* attribute = find_attribute(field);
        if (group_of(field) != group || (attribute == nullptr && !is_in_use(form, field))) {
            continue;
        }
        const Field input{name_of(field), label_of(field), attribute == nullptr ? "" : attribute->hint,
                          attribute == nullptr ? 3 : attribute->width};
        if (field == PLC) {
            inputs += select(form, input, place_types());
        } else {
            inputs += field == LMKP ? landmark_part_inputs(form, input) : text_input(form, input);
        }
    }
    return grid(inputs);
}

bool is_in_use(const Form& form, Group group) {
    return std::ranges::any_of(
        civic_fields(), [&](CivicField field) { return group_of(field) == group && is_in_use(form, field); });
}

void use_form_names(Form& form, const address::ColumnNames& names) {
    using Kind = address::ColumnNames::Meaning::Kind;
    Pairs values = form.values();
    for (auto& [name, value] : values) {
        if (const auto meaning = names.find(name); meaning && meaning->kind == Kind::line) {
            name = "address";
        } else if (meaning && meaning->kind == Kind::field) {
            name = name_of(meaning->field);
        }
    }
    form = Form(std::move(values));
}

CivicAddress read_civic(const Form& form) {
    CivicAddress address;
    for (const CivicField field : civic_fields()) {
        for (const std::string& value : form.all(name_of(field))) {
            address.add(field, value);
        }
    }
    return address;
}

Pairs civic_values(const CivicAddress& address) {
    Pairs values;
    for (const auto& [field, value] : address.elements()) {
        values.emplace_back(name_of(field), value);
    }
    return values;
}

std::vector<std::pair<std::string_view, std::string>> labelled_elements(const CivicAddress& address) {
    const Pairs types = place_types();
    std::vector<std::pair<std::string_view, std::string>> elements;
    for (const CivicField field : civic_fields()) {
        const std::string value = join(address.all(field), "; ");
        const std::string_view meaning = field == PLC && !value.empty() ? net::find_header(types, value) : "";
        elements.emplace_back(label_of(field), meaning.empty() ? value : std::string(meaning));
    }
    return elements;
}

}  // namespace haligate::manage::portal
