#include "lab/scenario/scenario.hpp"

#include <algorithm>
#include <filesystem>

#include "haligate/base/text.hpp"
#include "tabular/csv_writer.hpp"

namespace haligate::lab {
namespace {

const std::vector<StepKind>& step_kinds() {
    static const std::vector<StepKind> all = [] {
        std::vector<StepKind> kinds;
        for (const auto& group : {network_steps(), nead_steps(), psap_steps(), sip_steps()}) {
            kinds.insert(kinds.end(), group.begin(), group.end());
        }
        for (StepKind& kind : kinds) {
            kind.values.insert(kind.values.end(),
                               {{"error", Type::text}, {"message", Type::text}, {"seconds", Type::number}});
        }
        return kinds;
    }();
    return all;
}

const StepKind& read_kind(const Section& step) {
    std::vector<std::string> names;
    std::ranges::transform(step_kinds(), std::back_inserter(names), &StepKind::name);
    const std::optional<std::size_t> index = step.one_of("do", names);
    if (!index) {
        step.fail("do", "this key is required, and is one of: " + join(names, ", "));
    }
    return step_kinds()[*index];
}

Address read_address(const Section& section) {
    const Location location =
        strict_location(section, "civic", json::Object{{"civic", section.value("civic")}});
    if (location.civic.empty()) {
        section.fail("civic", "this key is required");
    }
    return {location.civic, {section.number("lat", {-90, 90}), section.number("lon", {-180, 180})}};
}

class StepReader {
public:
    explicit StepReader(const Scenario& scenario) : names_{scenario.addresses} {}

    Step read(const Section& section) {
        Step step{&read_kind(section), section.line()};
        if (step.kind->has_caller) {
            step.caller = read_caller(section, *step.kind);
        }
        names_.has_subscribed = subscribers_.contains(step.caller);
        step.action = step.kind->read(section, names_);
        if (names_.has_subscribed) {
            subscribers_.insert(step.caller);
        }
        if (section.has("requirement") || section.has("expect") || section.has("clause")) {
            read_requirement(section, step);
        } else if (step.kind->name == "move" && section.has("after")) {
            step.after = section.duration("after");
        }
        section.refuse_unread_keys();
        return step;
    }

private:
    std::size_t read_caller(const Section& section, const StepKind& kind) {
        const std::string name = section.text("caller", "");
        if (kind.name == "call") {
            if (!name.empty() && !callers_.emplace(name, calls_ + 1).second) {
                section.fail("caller", "that name is taken");
            }
            return ++calls_;
        }
        const auto found = callers_.find(name);
        if (!name.empty() && found == callers_.end()) {
            section.fail("caller", "no call so far has this name");
        }
        const std::size_t caller = name.empty() ? calls_ : found->second;
        if (caller == 0 && (name.empty() || kind.reach == StepKind::Reach::caller)) {
            section.fail("do", "it needs a call before it");
        }
        return caller;
    }

    static void read_requirement(const Section& section, Step& step) {
        step.requirement = section.text("requirement");
        step.clause = section.text("clause");
        if (trim(step.requirement).empty()) {
            section.fail("requirement", "it is empty");
        }
        if (!section.has("expect")) {
            section.fail("requirement", "it needs `expect`, or nothing would be checked");
        }
        step.expectations = read_expectations(section, step.kind->values);
        if (step.kind->reach == StepKind::Reach::nothing) {
            step.retry_for = section.duration("retry_for", Duration());
        }
    }

    Names names_;
    std::map<std::string, std::size_t> callers_{{"nobody", 0}};
    std::size_t calls_ = 0;
    std::set<std::size_t> subscribers_;
};

}  // namespace

Scenario Scenario::read(std::string_view bytes, const std::string& file) {
    const Section root = Section::parse(bytes, file);
    Scenario scenario{std::filesystem::path(file).stem().string(), file, root.text("title"),
                      root.flag("real_time", false)};
    const Section addresses = root.section("address");
    for (const std::string& name : addresses.keys()) {
        scenario.addresses.emplace(name, read_address(addresses.section(name)));
    }
    StepReader reader(scenario);
    for (const Section& section : root.sections("step")) {
        scenario.steps.push_back(reader.read(section));
    }
    root.refuse_unread_keys();
    if (std::ranges::all_of(scenario.steps, [](const Step& step) { return step.requirement.empty(); })) {
        root.fail("step", "no step has a requirement, so nothing would be checked");
    }
    return scenario;
}

std::string addresses_csv(const std::vector<Scenario>& scenarios) {
    std::vector<Address> addresses;
    std::set<CivicField> fields;
    for (const Scenario& scenario : scenarios) {
        for (const auto& [name, address] : scenario.addresses) {
            if (std::ranges::count(addresses, address.civic, &Address::civic) == 0) {
                addresses.push_back(address);
            }
            for (const CivicAddress::Element& element : address.civic.elements()) {
                fields.insert(element.field);
            }
        }
    }
    std::vector<std::string> header{"Latitude", "Longitude"};
    for (const CivicField field : fields) {
        header.emplace_back(name_of(field));
    }
    std::string csv = addresses.empty() ? "" : tabular::csv_line(header);
    for (const Address& address : addresses) {
        std::vector<std::string> row{format_number(address.point.lat, 7),
                                     format_number(address.point.lon, 7)};
        for (const CivicField field : fields) {
            row.emplace_back(address.civic.get(field));
        }
        csv += tabular::csv_line(row);
    }
    return csv;
}

}  // namespace haligate::lab
