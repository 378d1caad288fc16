#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/filter.hpp"

namespace haligate::filter {
namespace {

constexpr std::size_t most_corners = 100;

bool read_flag(const xml::Element& element, std::string_view name, bool fallback) {
    const std::string text = to_lower(element.attribute(name).value_or(fallback ? "true" : "false"));
    if (text != "true" && text != "1" && text != "false" && text != "0") {
        throw BadInput(fmt::format("{} must be true or false, not {}", name, quote(text)));
    }
    return text == "true" || text == "1";
}

double read_amount(std::string_view name, std::string_view text) {
    const std::optional<double> amount = parse_number(text);
    if (!amount || *amount < 0) {
        throw BadInput(fmt::format("{} must be a number that is not negative, not {}", name, quote(text)));
    }
    return *amount;
}

/// RFC 6447 clause 3.3 allows only "//prefix:element". The prefix is not looked up: the local names do not
/// clash, and the RFC's own example binds "dyn" to a namespace that does not exist.
std::variant<CivicField, MotionField> read_path(std::string_view path) {
    if (path.starts_with("//") && path.find('/', 2) == std::string_view::npos) {
        const std::string_view name = path.substr(path.find_last_of("/:") + 1);
        if (name == "speed" || name == "heading") {
            return name == "speed" ? MotionField::speed : MotionField::heading;
        }
        if (const std::optional<CivicField> field = civic_field(name)) {
            return *field;
        }
    }
    throw BadInput(quote(path) + " is not a civic element, speed or heading, written like //ca:A3");
}

Changed read_changed(const xml::Element& element) {
    Changed changed{read_path(element.text)};
    changed.from = element.attribute("from");
    changed.to = element.attribute("to");
    if (const auto by = element.attribute("by")) {
        changed.by = read_amount("by", *by);
    }
    return changed;
}

EnterOrExit read_region(const xml::Element& element) {
    if (element.children.size() != 1 ||
        (element.children[0].name != "Circle" && element.children[0].name != "Polygon")) {
        throw BadInput("enterOrExit must hold one Circle or one Polygon");
    }
    Losses losses;
    const std::optional<Geodetic> region = pidf::read_shape(element.children[0], losses);
    if (!region || std::holds_alternative<Point>(region->shape)) {
        throw BadInput("the region of enterOrExit is unusable: " +
                       (losses.empty() ? "it has no area" : losses.all().front().reason));
    }
    const auto* polygon = std::get_if<Polygon>(&region->shape);
    if (polygon != nullptr && polygon->vertices.size() > most_corners) {
        throw BadInput(fmt::format("the region of enterOrExit has more than {} corners", most_corners));
    }
    return {region->shape};
}

Trigger read_trigger(const xml::Element& element) {
    Trigger trigger;
    for (const xml::Element& condition : element.children) {
        if (condition.name == "moved") {
            trigger.emplace_back(Moved{read_amount("moved", condition.text)});
        } else if (condition.name == "changed") {
            trigger.emplace_back(read_changed(condition));
        } else if (condition.name == "enterOrExit") {
            trigger.emplace_back(read_region(condition));
        } else {
            throw BadInput("a trigger takes moved, changed and enterOrExit, not " + quote(condition.name));
        }
    }
    return trigger;
}

LocationType read_location_type(const xml::Element& element) {
    LocationType type{.exact = read_flag(element, "exact", false)};
    for (const std::string_view name : split(element.text)) {
        if (equals_ignoring_case(name, "any")) {
            return {};
        }
        const bool is_civic = equals_ignoring_case(name, "civic");
        if (!is_civic && !equals_ignoring_case(name, "geodetic")) {
            throw BadInput("locationType takes any, civic and geodetic, not " + quote(name));
        }
        const pidf::Kind kind = is_civic ? pidf::Kind::civic : pidf::Kind::geodetic;
        if (std::ranges::find(type.kinds, kind) == type.kinds.end()) {
            type.kinds.push_back(kind);
        }
    }
    return type;
}

Filter read_filter(const xml::Element& element) {
    Filter filter{.id = std::string(element.attribute("id").value_or("")),
                  .uri = std::string(element.attribute("uri").value_or("")),
                  .remove = read_flag(element, "remove", false),
                  .enabled = read_flag(element, "enabled", true)};
    if (const xml::Element* what = element.child("what")) {
        for (const xml::Element& child : what->children) {
            if (child.name != "locationType") {
                throw BadInput("what takes only locationType, not " + quote(child.name));
            }
            filter.what = read_location_type(child);
        }
    }
    for (const xml::Element* each : element.children_named("trigger")) {
        if (Trigger trigger = read_trigger(*each); !trigger.empty()) {
            filter.triggers.push_back(std::move(trigger));
        }
    }
    return filter;
}

}  // namespace

std::vector<Filter> read(std::string_view bytes) {
    const xml::Element root = xml::parse(bytes);
    if (root.name != "filter-set" || root.child("filter") == nullptr) {
        throw BadInput("expected a filter-set that holds a filter");
    }
    std::vector<Filter> filters;
    for (const xml::Element* element : root.children_named("filter")) {
        Filter filter = read_filter(*element);
        if (std::ranges::find(filters, filter.id, &Filter::id) != filters.end()) {
            throw BadInput("two filters have the id " + quote(filter.id));
        }
        filters.push_back(std::move(filter));
        check_size(filters);
    }
    return filters;
}

void check_size(const std::vector<Filter>& filters) {
    constexpr std::size_t most = 64;
    std::size_t conditions = 0;
    for (const Filter& filter : filters) {
        for (const Trigger& trigger : filter.triggers) {
            conditions += trigger.size();
        }
    }
    if (std::max(conditions, filters.size()) > most) {
        throw BadInput(fmt::format("there are more than {} filters or conditions", most));
    }
}

}  // namespace haligate::filter
