#include "lab/scenario/expectation.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::lab {
namespace {

using json::Value;

constexpr std::string_view civic_prefix = "location.civic.";

/// E2's grid and MLP's whole metres shift an area a little, so not quite all of it need be covered.
constexpr double least_share_covered = 0.99;

std::optional<Geodetic> shape_of(const Value& value) {
    Losses losses;
    return json::read_location(json::Object{{"geodetic", value}}, losses).geodetic;
}

bool holds_text(const Value& found, const Value& part) {
    const auto holds = [&](const Value& one) { return one.text().find(part.text()) != std::string::npos; };
    return holds(found) || std::ranges::any_of(found.items(), holds);
}

bool is_near(const Value& found, const Value& place) {
    const auto point = [](const Value& of) {
        return LatLon{of["lat"].number().value(), of["lon"].number().value()};
    };
    return distance(point(found), point(place)) <= place["within"].number().value();
}

bool is_no_better(const Value& found, const Value& measured) {
    const std::optional<Geodetic> given = shape_of(found);
    const Geodetic truth = shape_of(measured).value();
    if (!given || share_within(truth.shape, given->shape) < least_share_covered) {
        return false;
    }
    if (given->altitude && given->altitude->uncertainty && truth.altitude &&
        given->altitude->uncertainty < truth.altitude->uncertainty) {
        return false;
    }
    return !truth.confidence || given->confidence <= truth.confidence;
}

struct Comparison {
    std::string_view name;
    /// What it can be applied to; anything, if empty.
    std::vector<Type> types;
    /// Only `absent` is ever given a null.
    bool (*holds)(const Value& found, const Value& operand);
};

const std::vector<Comparison>& comparisons() {
    using enum Type;
    static const std::vector<Comparison> all{
        {"equals", {text, number, list}, [](const Value& a, const Value& b) { return a == b; }},
        {"absent", {}, [](const Value& a, const Value& b) { return a.is_null() == b.flag(); }},
        {"one_of",
         {text, number},
         [](const Value& a, const Value& b) { return std::ranges::count(b.items(), a) > 0; }},
        {"contains", {text, list}, holds_text},
        {"lacks", {text, list}, [](const Value& a, const Value& b) { return !holds_text(a, b); }},
        {"min", {number}, [](const Value& a, const Value& b) { return a.number() >= b.number(); }},
        {"max", {number}, [](const Value& a, const Value& b) { return a.number() <= b.number(); }},
        {"near", {shape}, is_near},
        {"no_better_than", {shape}, is_no_better}};
    return all;
}

const Comparison* comparison_named(std::string_view name) {
    const auto found = std::ranges::find(comparisons(), name, &Comparison::name);
    return found == comparisons().end() ? nullptr : &*found;
}

bool suits(const Comparison& comparison, Type type) {
    return comparison.types.empty() || std::ranges::count(comparison.types, type) > 0;
}

class Reader {
public:
    explicit Reader(const Vocabulary& values) : values_(values) {}

    /// `section` holds comparisons for the value of that name, and the names of values within it.
    void read(const Section& section, const std::string& name, Type type) {
        if (section.keys().empty()) {
            section.fail("", "nothing is expected here");
        }
        for (const std::string& key : section.keys()) {
            const std::string inner = join({name, key}, ".");
            const Comparison* comparison = comparison_named(key);
            if (const std::optional<Type> inner_type = type_of(inner)) {
                read_value(section, key, inner, *inner_type);
            } else if (comparison != nullptr && !name.empty() && suits(*comparison, type)) {
                expectations.push_back({name, key, read_operand(section, key, type)});
            } else {
                section.fail(key, "unknown here; use one of: " + choices(name, type));
            }
        }
        if (section.has("min") && section.has("max") &&
            section.value("min").number() > section.value("max").number()) {
            section.fail("min", "it is above max");
        }
    }

    std::vector<Expectation> expectations;

private:
    void read_value(const Section& section, const std::string& key, const std::string& name, Type type) {
        if (section.holds_table(key)) {
            read(section.section(key), name, type);
        } else {
            expectations.push_back({name, "equals", typed(section, key, section.value(key), type)});
        }
    }

    std::optional<Type> type_of(const std::string& name) const {
        for (const auto& [known, type] : values_) {
            if (known == name) {
                return type;
            }
            if (known.starts_with(name + ".")) {
                return Type::group;
            }
            if (known + "." == civic_prefix && name.starts_with(civic_prefix)) {
                const std::string_view element = std::string_view(name).substr(civic_prefix.size());
                if (const auto field = civic_field(element); field && name_of(*field) == element) {
                    return *field == CivicField::LMKP ? Type::list : Type::text;
                }
            }
        }
        return std::nullopt;
    }

    std::string choices(const std::string& name, Type type) const {
        const std::string prefix = name.empty() ? "" : name + ".";
        std::vector<std::string> names{prefix == civic_prefix ? "a PIDF-LO element such as FLR" : ""};
        for (const auto& value : values_) {
            if (value.first.starts_with(prefix)) {
                const std::string rest = value.first.substr(prefix.size());
                if (std::string next = rest.substr(0, rest.find('.')); next != names.back()) {
                    names.push_back(std::move(next));
                }
            }
        }
        for (const Comparison& comparison : comparisons()) {
            names.emplace_back(!name.empty() && suits(comparison, type) ? comparison.name : "");
        }
        return join(names, ", ");
    }

    static Value typed(const Section& section, std::string_view key, const Value& value, Type type) {
        static constexpr std::array<std::string_view, 4> variables{"$msisdn", "$esrk", "$ue_mac", "$corr_id"};
        if (type == Type::group || type == Type::shape) {
            section.fail(key, "name a value within it, or a comparison");
        }
        if (type == Type::number && (value.is_text() || !value.number())) {
            section.fail(key, "expected a number");
        }
        if (type == Type::text && (!value.is_text() || value.text().empty())) {
            section.fail(key, "expected text in quotes; for none, write { absent = true }");
        }
        if (type == Type::list && value.items().empty()) {
            section.fail(key, "expected a list that is not empty");
        }
        if (value.text().starts_with('$') && std::ranges::count(variables, value.text()) == 0) {
            section.fail(key, "expected $msisdn, $esrk, $ue_mac or $corr_id");
        }
        return value;
    }

    static Value read_operand(const Section& section, const std::string& key, Type type) {
        if (key == "absent") {
            return section.flag(key, true);
        }
        if (key == "near") {
            const Section place = section.section(key);
            return json::Object{{"lat", place.number("lat", {-90, 90})},
                                {"lon", place.number("lon", {-180, 180})},
                                {"within", place.number("within", {0, 1e6})}};
        }
        Value operand = section.value(key);
        if (key == "no_better_than") {
            const Location measured = strict_location(section, key, json::Object{{"geodetic", operand}});
            if (!measured.geodetic || std::holds_alternative<Point>(measured.geodetic->shape)) {
                section.fail(key, "expected a shape that has a size");
            }
            return operand;
        }
        if (key == "one_of") {
            typed(section, key, operand, Type::list);
            for (const Value& item : operand.items()) {
                typed(section, key, item, type);
            }
            return operand;
        }
        return typed(section, key, operand, key == "contains" || key == "lacks" ? Type::text : type);
    }

    const Vocabulary& values_;
};

const Value& look_up(const Value& answer, std::string_view name) {
    const Value* value = &answer;
    for (const std::string_view part : split(name, ".")) {
        value = &(*value)[part];
    }
    return *value;
}

Value substitute(const Value& operand, const Value& variables) {
    if (operand.is_array()) {
        Value items;
        for (const Value& item : operand.items()) {
            items.push(substitute(item, variables));
        }
        return items;
    }
    return operand.text().starts_with('$') ? variables[operand.text()] : operand;
}

Finding judge_one(const Expectation& expectation, const Answer& answer, const Value& variables) {
    constexpr std::size_t longest_shown = 300;
    const Value& found = look_up(answer.values, expectation.name);
    const Value operand = substitute(expectation.operand, variables);
    const bool is_about_absence = expectation.comparison == "absent";
    Finding finding{(is_about_absence || !found.is_null()) &&
                        comparison_named(expectation.comparison)->holds(found, operand),
                    is_about_absence
                        ? expectation.name + (operand.flag() == true ? " is absent" : " is present")
                        : join({expectation.name, expectation.comparison, json::write(operand)}, " "),
                    found.is_null() ? "nothing" : json::write(found)};
    if (finding.found.size() > longest_shown) {
        finding.found = "a long text; see the messages";
    }
    // What could not be read may be the very thing that must be absent.
    for (const Loss& loss : answer.losses.all()) {
        if (found.is_null() && loss.kind == Loss::Kind::dropped) {
            finding = {false, finding.expected, "an answer that is partly unreadable: " + loss.describe()};
        }
    }
    return finding;
}

}  // namespace

Vocabulary with_location(Vocabulary values) {
    values.insert(values.end(), {{"location.time", Type::text},
                                 {"location.civic", Type::group},
                                 {"location.method", Type::text},
                                 {"location.sources", Type::list},
                                 {"location.pressure", Type::number},
                                 {"location.speed", Type::number},
                                 {"location.heading", Type::number},
                                 {"location.geodetic", Type::shape},
                                 {"location.geodetic.shape", Type::text}});
    for (const std::string_view name :
         split("lat lon radius semi_major semi_minor orientation inner_radius outer_radius start_angle "
               "opening_angle altitude altitude_uncertainty confidence")) {
        values.emplace_back(fmt::format("location.geodetic.{}", name), Type::number);
    }
    return values;
}

std::vector<Expectation> read_expectations(const Section& step, const Vocabulary& values) {
    Reader reader(values);
    reader.read(step.section("expect"), "", Type::group);
    return reader.expectations;
}

std::vector<Finding> judge(const std::vector<Expectation>& expectations, const Answer& answer,
                           const Value& variables) {
    const bool is_bad_status = answer.values["status"].number() >= 300;
    const bool foresees_error = std::ranges::any_of(expectations, [&](const Expectation& one) {
        return one.name == "error" || (one.name == "status" && is_bad_status) ||
               ((one.name == "resid" || one.name == "result") && !answer.values[one.name].is_null());
    });
    std::vector<Finding> findings;
    if (const Value& error = answer.values["error"]; !error.is_null() && !foresees_error) {
        findings.push_back({false, "no error", join({error.text(), answer.values["message"].text()}, ": ")});
    }
    for (const Expectation& expectation : expectations) {
        findings.push_back(judge_one(expectation, answer, variables));
    }
    return findings;
}

Location strict_location(const Section& section, std::string_view key, const Value& object) {
    if (!object.is_object()) {
        section.fail(key, "expected a table");
    }
    Losses losses;
    Location location = json::read_location(object, losses);
    if (!losses.empty()) {
        section.fail(key, losses.all().front().item + ": " + losses.all().front().reason);
    }
    return location;
}

}  // namespace haligate::lab
