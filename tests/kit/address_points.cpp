#include "kit/address_points.hpp"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/core.h>

#include "address/parser.hpp"
#include "app/open_validator.hpp"
#include "haligate/base/text.hpp"
#include "kit/paths.hpp"
#include "tabular/reader.hpp"

namespace haligate::kit {
namespace {

using enum CivicField;
using address::TypedAddress;
using Record = std::map<std::string, std::string>;

std::vector<Record> read_records(const std::string& relative) {
    tabular::Reader reader =
        tabular::Reader::open(corpus_path(relative), [](std::string_view) { return true; });
    std::vector<Record> records;
    for (tabular::Row row; reader.next(row);) {
        Record& record = records.emplace_back();
        for (std::size_t i = 0; i < row.cells.size(); ++i) {
            record[reader.columns().names[i]] = row.cells[i];
        }
    }
    return records;
}

/// One row of the authority's file, as published.
struct Row {
    std::string number, suffix, before, name, type, after, unit, town, county, state, zip;

    std::string house() const { return join({number, suffix}, " "); }
    std::string street() const { return join({before, name, type, after}, " "); }
    std::string site() const { return join({house(), street(), town}, " "); }
    TypedAddress line() const {
        return {.line = join({join({house(), street(), unit}, " "), town, join({state, zip}, " ")}, ", ")};
    }
    TypedAddress fields() const {
        return {{{HNO, number},
                 {HNS, suffix},
                 {PRD, before},
                 {RD, name},
                 {STS, type},
                 {POD, after},
                 {UNIT, unit},
                 {A3, town},
                 {A2, county},
                 {A1, state},
                 {PC, zip}}};
    }
};

/// Other spellings, from the postal service's list rather than from the product's own tables.
class Spellings {
public:
    Spellings() {
        for (Record& suffix : read_records("data/usps-pub28/street_suffixes.csv")) {
            long_.emplace(suffix["standard_abbreviation"], suffix["primary_name"]);
        }
    }

    Row in_full(Row row) const {
        for (std::string* word : {&row.before, &row.type, &row.after, &row.state}) {
            *word = in_full(*word);
        }
        row.name = row.name.starts_with("ST ") ? "SAINT" + row.name.substr(2) : row.name;
        row.name = row.name.starts_with("MT ") ? "MOUNT" + row.name.substr(2) : row.name;
        return row;
    }

    std::string in_full(const std::string& word) const {
        return long_.contains(word) ? long_.at(word) : word;
    }

    static Row casual(Row row) {
        static const std::map<std::string, std::string> numerals{
            {"FIRST", "1st"}, {"SECOND", "2nd"}, {"THIRD", "3rd"},   {"FOURTH", "4th"},
            {"FIFTH", "5th"}, {"SIXTH", "6th"},  {"SEVENTH", "7th"}, {"EIGHTH", "8th"}};
        row.name = numerals.contains(row.name) ? numerals.at(row.name) : row.name;
        if (row.suffix == "1/2" || (!row.suffix.empty() && row.suffix[0] >= 'A')) {
            row.number += row.suffix == "1/2" ? "½" : row.suffix;
        } else if (!row.suffix.empty()) {
            row.number += "-" + row.suffix;
        }
        row.suffix.clear();
        row.unit = row.unit.starts_with("APT ") ? "#" + row.unit.substr(4) : row.unit;
        row.town = row.town == "LOGAN CITY" ? "Logan" : row.town;
        return row;
    }

private:
    std::map<std::string, std::string> long_{{"N", "NORTH"}, {"S", "SOUTH"}, {"E", "EAST"},
                                             {"W", "WEST"},  {"UT", "Utah"}, {"MA", "Massachusetts"},
                                             {"PK", "PARK"}};
};

std::vector<std::pair<std::string, TypedAddress>> retype(const Row& row, const Spellings& spellings) {
    const Row full = spellings.in_full(row);
    const Row casual = Spellings::casual(row);
    Row dotted = casual;
    for (std::string* word : {&dotted.before, &dotted.type, &dotted.after}) {
        *word += word->empty() ? "" : ".";
    }
    dotted.zip = row.zip.empty() ? "2139" : row.zip + "-1234";
    dotted.unit = row.unit.empty() ? "Suite 200, 2nd Floor" : row.unit;
    return {
        {"fields as published", row.fields()},
        {"fields spelt out", full.fields()},
        {"one line as published", row.line()},
        {"one line spelt out", full.line()},
        {"lower case, no commas",
         {.line = to_lower(
              join({casual.house(), casual.street(), casual.unit, casual.town, row.state, row.zip}, " "))}},
        {"full stops, unit, odd ZIP", dotted.line()},
        {"street line in RD",
         {{{RD, join({casual.house(), full.street(), row.unit}, " ")}, {A3, casual.town}, {A1, full.state}}}},
        {"number, and street in RD",
         {{{HNO, casual.house()}, {RD, casual.street()}, {A3, casual.town}, {country, "USA"}}}}};
}

std::vector<std::pair<std::string, Row>> falsify(const Row& row, std::size_t seed) {
    static const std::vector<std::string> types{"ST",  "AVE", "RD", "PL",   "CT",
                                                "TER", "SQ",  "PK", "HILL", "LN"};
    const auto with = [&](std::string Row::* part, const std::string& value) {
        Row changed = row;
        changed.*part = value;
        return changed;
    };
    const std::string direction(1, "NSEW"[seed % 4]);
    const std::size_t letter = 1 + seed % (row.name.size() - 1);
    return {{"number", with(&Row::number, std::to_string(std::stoul(row.number) + 1 + seed % 9))},
            {"number suffix", with(&Row::suffix, row.suffix.empty() ? (seed % 2 == 0 ? "1/2" : "B") : "")},
            {"street type", with(&Row::type, types[seed % types.size()])},
            {"direction before", with(&Row::before, direction)},
            {"direction after", with(&Row::after, direction)},
            {"misspelt street",
             with(&Row::name, std::string(row.name).replace(letter, 1, row.name[letter] == 'Y' ? "I" : "Y"))},
            {"town", with(&Row::town, row.town == "LOGAN CITY" ? "CLARKSTON" : "SOMERVILLE")}};
}

bool is_row(const CivicAddress& civic, const Row& row, const Spellings& spellings) {
    const auto same = [&](CivicField field, const std::string& value) {
        return to_upper(civic.get(field)) == value;
    };
    return same(HNO, row.number) && same(HNS, row.suffix) && same(RD, row.name) && same(A3, row.town) &&
           same(PRD, spellings.in_full(row.before)) && same(POD, spellings.in_full(row.after)) &&
           same(STS, spellings.in_full(row.type));
}

Tally& tally_named(std::vector<Tally>& tallies, const std::string& name) {
    const auto found = std::ranges::find(tallies, name, &Tally::name);
    return found != tallies.end() ? *found : tallies.emplace_back(Tally{name});
}

std::string show(const TypedAddress& typed, const address::Validation& result) {
    return fmt::format("{}{} -> {}{}", typed.line, describe(typed.fields), describe(result.civic),
                       result.reason);
}

void try_real(const AddressPoints& points, const Row& row, const Spellings& spellings,
              std::vector<Tally>& tallies) {
    for (const auto& [way, typed] : retype(row, spellings)) {
        const address::Validation result = points.validator().validate(typed);
        const bool is_right = is_row(result.civic, row, spellings);
        Tally& tally = tally_named(tallies, way);
        tally.count(is_right, show(typed, result));
        tally.wrongly_accepted += result.is_valid() && !is_right ? 1 : 0;
    }
}

/// DataMade's labels that each element may answer to. Theirs split a subaddress into type and identifier.
bool agrees(std::optional<CivicField> field, std::string_view label) {
    static const std::multimap<CivicField, std::string_view> labels{{HNO, "AddressNumber"},
                                                                    {HNO, "AddressNumberPrefix"},
                                                                    {HNO, "AddressNumberSuffix"},
                                                                    {PRM, "StreetNamePreModifier"},
                                                                    {PRD, "StreetNamePreDirectional"},
                                                                    {STP, "StreetNamePreType"},
                                                                    {RD, "StreetName"},
                                                                    {STPS, "StreetName"},
                                                                    {STS, "StreetNamePostType"},
                                                                    {POD, "StreetNamePostDirectional"},
                                                                    {POM, "StreetNamePostModifier"},
                                                                    {A3, "PlaceName"},
                                                                    {A1, "StateName"},
                                                                    {PC, "ZipCode"},
                                                                    {PC, "ZipPlus4"},
                                                                    {country, "CountryName"}};
    if (field == UNIT || field == FLR || field == BLD || field == ROOM || field == SEAT || field == LOC) {
        return label.starts_with("Occupancy") || label.starts_with("Subaddress");
    }
    return field == POBOX ? label.starts_with("USPSBox") : std::ranges::any_of(labels, [&](const auto& pair) {
        return pair.first == field && pair.second == label;
    });
}

}  // namespace

AddressPoints::AddressPoints(std::string_view config)
    : validator_(app::open_validator(settings::Table::parse(config, "test"), store::Home(folder_.path()))) {}

Outcome AddressPoints::import_file(const std::string& path, const std::vector<std::string>& options) const {
    std::vector<std::string> arguments{"import", "addresses", path, "--data", folder_.path()};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return haligate(arguments);
}

Outcome AddressPoints::import_text(std::string_view text, const std::vector<std::string>& options) const {
    return import_file(folder_.write("import", text), options);
}

void Tally::count(bool is_right, const std::string& example) {
    ++tried;
    right += is_right ? 1 : 0;
    if (!is_right && examples.size() < 100) {
        examples.push_back(example);
    }
}

RetypingScore score_retyping(const std::string& folder, std::size_t step) {
    const AddressPoints points;
    if (const Outcome import = points.import_file(corpus_path(folder + "/addresses.csv"));
        import.status != 0) {
        throw std::runtime_error(import.err);
    }
    const Spellings spellings;
    std::vector<Row> rows;
    std::set<std::string> real_sites;
    for (Record& r : read_records(folder + "/addresses.csv")) {
        rows.push_back({r["Add_Number"], r["AddNum_Suf"], r["St_PreDir"], r["St_Name"], r["St_PosTyp"],
                        r["St_PosDir"], r["Unit"], r["Inc_Muni"], r["County"], r["State"], r["Post_Code"]});
        real_sites.insert({rows.back().site(), spellings.in_full(rows.back()).site()});
    }
    RetypingScore score;
    for (std::size_t i = 0; i < rows.size(); i += step) {
        try_real(points, rows[i], spellings, score.real);
        for (const auto& [what, row] : falsify(rows[i], i)) {
            // The change may give another real address: "39 E Bellis Cir" is number 39E.
            if (real_sites.contains(row.site()) || real_sites.contains(spellings.in_full(row).site())) {
                continue;
            }
            const TypedAddress typed = i / step % 2 == 0 ? row.line() : row.fields();
            const address::Validation result = points.validator().validate(typed);
            Tally& tally = tally_named(score.falsified, what);
            tally.count(!result.is_valid(), show(typed, result));
            tally.wrongly_accepted += result.is_valid() ? 1 : 0;
            if (what == score.suggested.name && !is_digits(rows[i].name)) {
                score.suggested.count(
                    !result.alternatives.empty() && is_row(result.alternatives[0], rows[i], spellings),
                    show(typed, result));
            }
        }
    }
    return score;
}

ParserScore score_parser() {
    const address::Vocabulary vocabulary;
    ParserScore score;
    for (Record& record : read_records("data/addresses-labelled/labeled_training.csv")) {
        const std::string& text = record["text"];
        address::Words words = address::words_of(text, vocabulary);
        const auto rest = std::span(words).subspan(address::label_head(words, vocabulary));
        address::label_from_number(rest, address::likely_number(rest), vocabulary);
        const std::vector<std::string_view> tokens = split(text);
        const std::vector<std::string_view> labels = split(record["labels"]);
        std::string faults;
        for (std::size_t i = 0; i < tokens.size(); ++i) {
            const auto offset = static_cast<std::size_t>(tokens[i].data() - text.data());
            const auto word = std::ranges::lower_bound(words, offset, {}, &address::Word::offset);
            const std::optional<CivicField> field = word == words.end() ? std::nullopt : word->field;
            const bool is_right = agrees(field, labels.at(i));
            score.words.count(is_right, std::string(tokens[i]));
            faults += is_right ? "" : fmt::format(" {}={}", tokens[i], field ? name_of(*field) : "");
        }
        score.addresses.count(faults.empty(), fmt::format("{} ->{}", text, faults));
    }
    return score;
}

}  // namespace haligate::kit
