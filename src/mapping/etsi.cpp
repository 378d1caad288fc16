#include "haligate/mapping/etsi.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"
#include "mapping/read_table.hpp"

namespace haligate::mapping {
namespace {

using enum CivicField;

std::vector<std::string> read_parts(const settings::Table& table, std::string_view key) {
    std::vector<std::string> parts;
    for (const std::string& part : table.texts(key)) {
        const std::string& name = parts.emplace_back(to_upper(part));
        if (!civic_field(name) && name != "STREET" && name != "COMMUNITY" && name != "LANDMARK") {
            table.fail(key, quote(part) + " is not a civic element, STREET, COMMUNITY or LANDMARK");
        }
    }
    return parts;
}

/// "4", "12B" or "G", which say nothing without a label.
bool is_bare_identifier(std::string_view value) {
    return !value.empty() && value.find(' ') == std::string_view::npos &&
           (value.size() <= 2 || value.find_first_of("0123456789") != std::string_view::npos);
}

bool is_free_text(const CivicAddress& address) {
    return std::ranges::all_of(address.elements(), [](const CivicAddress::Element& element) {
        return element.field == LOC || element.field == NAM || element.field == PC;
    });
}

std::vector<std::string> lines_of(std::string_view free_text) {
    std::vector<std::string> lines;
    for (const std::string_view piece : split(free_text, ";")) {
        if (lines.size() < CallerLocation::most_lines) {
            lines.emplace_back(trim(piece));
        } else {
            lines.back().append(";").append(piece);
        }
    }
    return lines;
}

std::string compound(std::string_view part, const CivicAddress& address, std::set<CivicField>& used) {
    if (part == "STREET") {
        used.insert({HNP, HNO, HNS, PRM, PRD, STP, STPS, RD, STS, POD, POM});
        return join({house_number(address), street_name(address)}, " ");
    }
    if (part == "LANDMARK") {
        used.insert({LMK, LMKP});
        return join(address.all(address.has(LMK) ? LMK : LMKP), " ");
    }
    const std::string_view place = community(address);
    used.insert({A3, address.get(PCN) == place ? PCN : A3, address.get(A4) == place ? A4 : A3});
    return std::string(place);
}

}  // namespace

CivicAddress to_civic(const CallerLocation& caller) {
    return {{LOC, join(caller.lines, "; ")}, {NAM, caller.customer_name}, {PC, caller.postcode}};
}

Etsi::Etsi(const Files& files) {
    const settings::Table file = read_table(files, "etsi.toml");
    for (const settings::Table& row : file.tables("lines")) {
        lines_.push_back(read_parts(row, "parts"));
    }
    if (lines_.empty() || lines_.size() > CallerLocation::most_lines) {
        file.fail("lines", "expected one to six lines");
    }
    customer_name_ = read_parts(file, "customer_name");
    postcode_ = read_parts(file, "postcode");
    cell_site_ = file.text("cell_site", "");
    point_radius_ = file.number("point_radius", {0, 1e6});
    const settings::Table labels = file.table("labels");
    for (const std::string& name : labels.keys()) {
        const std::optional<CivicField> field = civic_field(name);
        if (!field) {
            labels.fail(name, "there is no such civic element");
        }
        labels_[*field] = labels.text(name);
    }
    file.refuse_unread_keys();
}

std::string Etsi::render(const Parts& parts, const CivicAddress& address, std::set<CivicField>& used,
                         std::set<std::string>& written) const {
    std::vector<std::string> texts;
    for (const std::string& part : parts) {
        const std::optional<CivicField> field = civic_field(part);
        std::string text = field ? join(address.all(*field), " ") : compound(part, address, used);
        if (field) {
            used.insert(*field);
            if (labels_.contains(*field) && is_bare_identifier(text)) {
                text = join({labels_.at(*field), text}, " ");
            }
        }
        if (written.insert(text).second) {
            texts.push_back(std::move(text));
        }
    }
    return join(texts, ", ");
}

CallerLocation Etsi::caller_location(const Location& location, Losses& losses) const {
    const CivicAddress address = without_2024_elements(location.civic);
    std::set<CivicField> used;
    std::set<std::string> written;
    CallerLocation caller;
    if (is_free_text(address)) {
        caller.lines = lines_of(address.get(LOC));
        used.insert(LOC);
    } else {
        for (const Parts& parts : lines_) {
            caller.lines.push_back(render(parts, address, used, written));
        }
        std::erase(caller.lines, "");
    }
    written.clear();
    caller.customer_name = render(customer_name_, address, used, written);
    caller.postcode = render(postcode_, address, used, written);
    if (location.has_cell_address()) {
        caller.lines.resize(std::max<std::size_t>(caller.lines.size(), 1));
        caller.lines.front() = join({cell_site_, caller.lines.front()}, ": ");
    }
    for (const CivicAddress::Element& element : address.elements()) {
        if (!used.contains(element.field)) {
            losses.dropped(std::string(name_of(element.field)), "no line of caller_location takes it");
        }
    }
    return caller;
}

}  // namespace haligate::mapping
