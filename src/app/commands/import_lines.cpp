#include <algorithm>
#include <unordered_map>

#include <fmt/core.h>

#include "address/columns.hpp"
#include "app/commands/commands.hpp"
#include "app/commands/import.hpp"
#include "calls/settings.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/mapping/etsi.hpp"
#include "store/lines.hpp"
#include "tabular/cells.hpp"

namespace haligate::app {
namespace {

using Column = std::optional<std::size_t>;
using Kind = address::ColumnNames::Meaning::Kind;
using tabular::BadCell;

constexpr std::size_t most_lines = mapping::CallerLocation::most_lines;

/// The columns that only a file of lines has.
struct LineColumns {
    explicit LineColumns(const tabular::Columns& all)
        // "Number" comes last: beside a better name, it is the house number.
        : number(all.find({"MSISDN", "Telephone Number", "Phone Number", "Telephone", "Phone", "Telephone No",
                           "Phone No", "Tel", "TN", "CLI", "DN", "ANI", "E164", "Directory Number",
                           "Line Number", "Msid", "Number"})),
          name(all.find({"Customer Name", "Customer", "Subscriber Name", "Subscriber", "Name"})),
          radius(all.find({"Radius", "Uncertainty", "Accuracy"})),
          confidence(all.find({"Confidence", "lev_conf"})) {
        for (std::size_t n = 1; n <= most_lines; ++n) {
            lines.push_back(all.find(
                {fmt::format("Address_line{}", n), fmt::format("Address{}", n), fmt::format("Line{}", n)}));
        }
    }

    /// The headings, with those of these columns blanked.
    std::vector<std::string> others(std::vector<std::string> headings) const {
        std::vector<Column> own = lines;
        own.insert(own.end(), {number, name, radius, confidence});
        for (const Column& column : own) {
            if (column) {
                headings[*column].clear();
            }
        }
        return headings;
    }

    Column number;
    Column name;
    Column radius;
    Column confidence;
    std::vector<Column> lines;
};

class LineImporter final : public Importer {
public:
    explicit LineImporter(const ImportContext& context)
        : context_(context),
          country_code_(calls::Settings::read(context.config.table("calls")).country_code),
          etsi_(context.mapping_files),
          names_(context.mapping_files),
          own_(context.columns),
          civic_(names_, own_.others(context.columns.names)),
          only_removes_(context.arguments.has("--remove")) {
        if (only_removes_ && context.arguments.has("--replace")) {
            throw BadInput("give --remove or --replace, not both");
        }
        if (!own_.number) {
            throw BadInput("no column holds the telephone number; call it MSISDN, Phone, TN or CLI");
        }
    }

    void take(const tabular::Row& row) override {
        const std::optional<std::string> number = parse_phone_number(row.cell(own_.number));
        if (!number) {
            throw BadCell(own_.number, quote(row.cell(own_.number)) + " is not a telephone number");
        }
        calls::FixedLine line{international_number(*number, country_code_)};
        if (only_removes_) {
            seen_.try_emplace(line.number);
            return;
        }
        line.location.geodetic = read_position(row);
        read_address(row, line);
        // Of two addresses for one number, one is wrong, and the later is no likelier to be right.
        const std::size_t digest = std::hash<std::string>()(json::write(json::to_json(line.location)));
        const Seen& first = seen_.try_emplace(line.number, Seen{row.number, digest}).first->second;
        if (first.digest != digest) {
            throw BadCell(own_.number, fmt::format("row {} gives this number other details", first.row));
        }
        batch_.push_back(std::move(line));
    }

    std::vector<LateRefusal> commit() override {
        if (!context_.is_dry_run && !batch_.empty()) {
            store::save_lines(context_.home, batch_, context_.arguments.text("--owner"));
        }
        batch_.clear();
        return {};
    }

    std::string finish(bool replaces) override {
        if (!replaces && !only_removes_) {
            return "";
        }
        const std::string whose = context_.arguments.text("--owner");
        std::vector<std::string> going;
        store::for_each_line(context_.home, [&](std::string_view number, std::string_view owner) {
            const bool is_named = seen_.contains(std::string(number));
            const bool is_theirs = equals_ignoring_case(owner, whose);
            // A number that has been ported is no longer its old operator's to remove.
            if (replaces ? is_theirs && !is_named : is_named && (is_theirs || whose.empty())) {
                going.emplace_back(number);
            }
        });
        if (!context_.is_dry_run && !going.empty()) {
            store::remove_lines(context_.home, going);
        }
        return replaces ? fmt::format("{} older removed", going.size())
                        : fmt::format("{} removed, {} not found", going.size(), seen_.size() - going.size());
    }

private:
    struct Seen {
        std::size_t row = 0;
        std::size_t digest = 0;
    };

    std::optional<Geodetic> read_position(const tabular::Row& row) const {
        const std::optional<LatLon> point =
            read_point(row, civic_.column_of(Kind::latitude), civic_.column_of(Kind::longitude));
        if (!point) {
            return std::nullopt;
        }
        const std::optional<double> radius = read_decimal(row, own_.radius, 0, 1e6);
        const std::optional<double> confidence = read_decimal(row, own_.confidence, 0, 100);
        return Geodetic{.shape = radius > 0 ? Shape(Circle{*point, *radius}) : Shape(Point{*point}),
                        .confidence = confidence > 0 ? confidence : std::nullopt};
    }

    void read_address(const tabular::Row& row, calls::FixedLine& line) const {
        address::TypedAddress typed = civic_.read([&](std::size_t column) { return row.cell(column); });
        std::vector<std::string>& lines = line.address_lines;
        for (const Column& column : own_.lines) {
            lines.emplace_back(row.cell(column));
        }
        if (!typed.line.empty()) {
            lines.insert(lines.begin(), typed.line);
        }
        while (!lines.empty() && lines.back().empty()) {
            lines.pop_back();
        }
        CivicAddress& civic = line.location.civic = std::move(typed.fields);
        if (!lines.empty()) {
            // Columns such as City follow the free lines.
            Losses losses;
            const std::vector<std::string> more = etsi_.caller_location(line.location, losses).lines;
            civic.set(CivicField::LOC,
                      join({std::string(mapping::to_civic({.lines = lines}).get(CivicField::LOC)),
                            std::string(civic.get(CivicField::LOC))},
                           "; "));
            lines.insert(lines.end(), more.begin(), more.end());
        }
        for (; lines.size() > most_lines; lines.pop_back()) {
            lines[lines.size() - 2] = join({lines[lines.size() - 2], lines.back()}, ", ");
        }
        if (!line.location.geodetic && std::ranges::all_of(civic.elements(), [](const auto& element) {
                return element.field == CivicField::NAM || element.field == CivicField::country;
            })) {
            throw BadInput("the row has neither an address nor a position");
        }
        if (own_.name) {
            civic.set(CivicField::NAM, row.cell(own_.name));
        }
    }

    const ImportContext& context_;
    std::string country_code_;
    mapping::Etsi etsi_;
    address::ColumnNames names_;
    LineColumns own_;
    address::Columns civic_;
    bool only_removes_;
    std::unordered_map<std::string, Seen> seen_;
    std::vector<calls::FixedLine> batch_;
};

bool knows_column(std::string_view key) {
    static const address::ColumnNames names;
    const std::vector<std::string> heading{std::string(key)};
    return names.find(key) || LineColumns({heading}).others(heading) != heading;
}

}  // namespace

Command import_lines_command() {
    return import_command(
        {"lines",
         "Load the addresses of fixed lines, for clients with the ETSI profile",
         {{"--owner", "NAME", "The operator whose lines they are; it is stored with them"},
          {"--remove", "", "Remove the lines whose numbers the file has, and add none"}},
         knows_column,
         [](const ImportContext& context) { return std::make_unique<LineImporter>(context); },
         "every line of the same owner"});
}

}  // namespace haligate::app
