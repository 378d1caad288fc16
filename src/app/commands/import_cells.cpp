#include <algorithm>
#include <charconv>
#include <unordered_map>

#include <fmt/core.h>

#include "address/columns.hpp"
#include "address/request.hpp"
#include "app/commands/commands.hpp"
#include "app/commands/import.hpp"
#include "haligate/base/text.hpp"
#include "store/routing.hpp"
#include "tabular/cells.hpp"

namespace haligate::app {
namespace {

using Column = std::optional<std::size_t>;
using Kind = address::ColumnNames::Meaning::Kind;
using tabular::BadCell;
using tabular::Row;

constexpr double smallest_radius = 10;

/// The columns that only a file of cells has.
struct CellColumns {
    const tabular::Columns& all;
    std::vector<std::size_t> taken;

    Column find(std::initializer_list<std::string_view> names) {
        const Column column = all.find(names);
        if (column) {
            taken.push_back(*column);
        }
        return column;
    }

    Column whole_id =
        find({"ECGI", "NCGI", "CGI", "utran-cell-id-3gpp", "Cell Global Identity", "Global Cell ID"});
    Column nci = find({"NCI"});
    Column id = find({"ECI", "Cell", "Cell ID", "Cell Identity", "CI", "CID"});
    Column bare_id = find({"ID"});
    Column mcc = find({"MCC"});
    Column mnc = find({"MNC", "Net"});
    Column tac = find({"TAC", "Area"});
    Column lac = find({"LAC"});
    Column enb = find({"eNB", "eNB ID", "eNodeB", "eNodeB ID"});
    Column radio = find({"Radio", "RAT", "Technology"});
    Column radius =
        find({"Radius", "Radius m", "Range", "Range m", "Cell Radius", "Coverage Radius", "Coverage"});
    Column azimuth = find({"Azimuth", "Azimuth deg", "Bearing", "Orientation"});
    Column beam_width = find({"Beam Width", "Beam Width deg", "Beam", "Opening Angle", "Sector Width"});
    Column uri = find({"PSAP URI", "ServiceURI", "Route URI", "URI", "Route"});
    Column psap = find({"PSAP"});
    Column esrd = find({"ESRD"});
    Column never_waits = find({"Route On Cell", "Cell Routing"});
    Column morphology = find({"Morphology"});
};

/// The heading less the first of these prefixes that it has; otherwise empty.
std::string after_prefix(const std::string& heading, std::initializer_list<std::string_view> prefixes) {
    const std::string key = tabular::column_key(heading);
    const auto* prefix =
        std::ranges::find_if(prefixes, [&](std::string_view one) { return key.starts_with(one); });
    if (prefix == prefixes.end()) {
        return "";
    }
    return key.size() == prefix->size() ? "address" : key.substr(prefix->size());
}

std::string associated_heading(const std::string& heading) {
    return after_prefix(heading, {"associatedlocation", "associated", "assocloc", "assoc", "routing"});
}

std::string site_heading(const std::string& heading) {
    const std::string rest = after_prefix(heading, {"cellsite", "site", "tower", "cell"});
    // A site's name or number is no part of its address.
    if (rest == "name" || rest == "number" ||
        (rest == "address" && !tabular::column_key(heading).ends_with(rest))) {
        return "";
    }
    return rest.empty() ? heading : rest;
}

std::vector<std::string> headings(const CellColumns& own, std::string (*rename)(const std::string&)) {
    std::vector<std::string> names;
    names.reserve(own.all.names.size());
    for (const std::string& name : own.all.names) {
        names.push_back(std::ranges::count(own.taken, names.size()) > 0 ? "" : rename(name));
    }
    return names;
}

std::string_view code_in(const Row& row, Column column) {
    return tabular::without_zero_decimals(row.cell(column));
}

/// Nothing if it is not a whole number in that base. After "0x" it is hexadecimal in any case.
std::optional<std::uint64_t> parse_code(std::string_view text, int base) {
    const bool is_marked = starts_ignoring_case(text, "0x");
    text.remove_prefix(is_marked ? 2 : 0);
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value, is_marked ? 16 : base);
    return error == std::errc() && end == text.end() ? std::optional(value) : std::nullopt;
}

/// Stores everything at the end, so that no call is routed on half a file.
class CellImporter final : public Importer {
public:
    explicit CellImporter(const ImportContext& context) : context_(context) {
        if (!own_.whole_id && !own_.id && !own_.nci && !own_.bare_id) {
            throw BadInput("no column names the cell; call it Cell, ECGI or CGI, or give MCC, MNC and ECI");
        }
    }

    void take(const Row& row) override {
        calls::AssociatedLocation site = read_place(row, site_);
        routing::Cell cell{
            .id = read_id(row),
            .site = site.point,
            .site_address = std::move(site.civic),
            .radius = read_decimal(row, own_.radius, 0, 1e6),
            .azimuth = read_decimal(row, own_.azimuth, -360, 360),
            .beam_width = read_decimal(row, own_.beam_width, 0, 360),
            .associated = read_place(row, associated_),
            .uri = read_uri(row),
            .esrd = parse_phone_number(code_in(row, own_.esrd)).value_or(""),
            .never_waits = tabular::read_flag(row.cell(own_.never_waits), own_.never_waits).value_or(false),
            .morphology = parse_morphology(row.cell(own_.morphology))};
        // Exports write 0 for what they do not know.
        cell.radius = cell.radius > 0 ? cell.radius : std::nullopt;
        cell.beam_width = cell.beam_width > 0 ? cell.beam_width : std::nullopt;
        if (cell.radius && *cell.radius < smallest_radius) {
            throw BadCell(own_.radius,
                          quote(row.cell(own_.radius)) +
                              " is too small for a cell: give metres, with no thousands separator");
        }
        if (cell.esrd.empty() && !row.cell(own_.esrd).empty()) {
            throw BadCell(own_.esrd, quote(row.cell(own_.esrd)) + " is not a telephone number");
        }
        if (!cell.morphology && !row.cell(own_.morphology).empty()) {
            throw BadCell(own_.morphology, quote(row.cell(own_.morphology)).append(not_a_morphology));
        }
        if (cell.uri.empty() && cell.routing_location().empty()) {
            throw BadInput("the cell has no position, address or PSAP URI to route on");
        }
        const auto [first, is_new] = seen_.try_emplace(cell.id, row.number, cells_.size());
        if (is_new) {
            cells_.push_back(std::move(cell));
        } else if (cells_[first->second.second] != cell) {
            throw BadInput(fmt::format("row {} gives this cell other details", first->second.first));
        }
    }

    std::vector<LateRefusal> commit() override { return {}; }

    std::string finish(bool replaces) override {
        if (!context_.is_dry_run && !cells_.empty()) {
            store::save_cells(context_.home, cells_, replaces);
        }
        return "";
    }

private:
    calls::AssociatedLocation read_place(const Row& row, const address::Columns& columns) const {
        const address::TypedAddress typed =
            columns.read([&](std::size_t column) { return row.cell(column); });
        return {typed.line.empty() ? typed.fields : address::to_cldxf(typed, vocabulary_),
                read_point(row, columns.column_of(Kind::latitude), columns.column_of(Kind::longitude))};
    }

    /// A column called PSAP may hold just a name.
    std::string read_uri(const Row& row) const {
        const bool is_uri = row.cell(own_.psap).find(':') != std::string_view::npos;
        const Column column = row.cell(own_.uri).empty() && is_uri ? own_.psap : own_.uri;
        try {
            return row.cell(column).empty() ? "" : routing::checked_uri(row.cell(column));
        } catch (const BadInput& error) {
            throw BadCell(column, error.what());
        }
    }

    /// One number with a letter in it shows that the others are hexadecimal too, so the file is refused
    /// whole.
    std::uint64_t read_code(const Row& row, Column column, int bits) const {
        const std::string_view text = code_in(row, column);
        const std::optional<std::uint64_t> code = parse_code(text, context_.arguments.has("--hex") ? 16 : 10);
        if (!code && parse_code(text, 16)) {
            throw std::runtime_error(fmt::format(
                "row {}: {} is hexadecimal; if the file's cell and area codes all are, import it with --hex",
                row.number, quote(text)));
        }
        if (!code || *code >> bits != 0) {
            throw BadCell(column,
                          fmt::format("{} is not a whole number of up to {} bits", quote(text), bits));
        }
        return *code;
    }

    /// A spreadsheet drops leading zeros. North America's MNCs have three digits, and most others two.
    std::string read_network(const Row& row) const {
        for (const Column column : {own_.mcc, own_.mnc}) {
            if (!is_digits(code_in(row, column)) || code_in(row, column).size() > 3) {
                throw BadCell(column, "an MCC and an MNC of up to three digits each are needed");
            }
        }
        const std::int64_t mcc = *parse_integer(code_in(row, own_.mcc));
        const bool is_long = mcc == 302 || mcc == 334 || (mcc >= 310 && mcc <= 316);
        return fmt::format("{:03}{:0>{}}", mcc, code_in(row, own_.mnc), is_long ? 3 : 2);
    }

    /// In the form of P-Access-Network-Info (docs/slg.md).
    std::string compose_id(const Row& row, Column id) const {
        const std::string radio = to_upper(row.cell(own_.radio));
        const Column area = row.cell(own_.tac).empty() ? own_.lac : own_.tac;
        const bool has_area = !row.cell(area).empty();
        std::uint64_t code = read_code(row, id, 36);
        if (!row.cell(own_.enb).empty() && code < 256) {
            code += read_code(row, own_.enb, 20) << 8;
        }
        const bool is_nr = id == own_.nci || radio == "NR" || radio == "5G" || code >> 28 != 0;
        const bool is_gsm = has_area && code >> 16 == 0 &&
                            (radio == "GSM" || radio == "2G" || (radio.empty() && area == own_.lac));
        const std::string area_digits =
            has_area ? fmt::format("{:0{}X}", read_code(row, area, 24), is_nr ? 6 : 4) : "";
        const int width = is_gsm ? 4 : 7;
        // LTE on a 5G core has six digits of area; five would be misread.
        return fmt::format("{}{}{}{:0{}X}", read_network(row), area_digits.size() == 5 ? "0" : "",
                           area_digits, code, is_nr ? 9 : width);
    }

    std::string read_id(const Row& row) const {
        for (const Column column : {own_.whole_id, own_.nci, own_.id, own_.bare_id}) {
            const std::string_view text = code_in(row, column);
            if (routing::cell_key(text).empty()) {
                continue;
            }
            if (text.find("E+") != std::string_view::npos || text.find("e+") != std::string_view::npos) {
                throw BadCell(column,
                              quote(text) + " was rounded by a spreadsheet: format the column as text");
            }
            const bool is_part = column != own_.whole_id && text.size() < 12 && !row.cell(own_.mcc).empty();
            return is_part ? compose_id(row, column) : routing::cell_key(text);
        }
        throw BadInput("the row names no cell");
    }

    const ImportContext& context_;
    CellColumns own_{context_.columns};
    address::ColumnNames names_{context_.mapping_files};
    address::Vocabulary vocabulary_{context_.mapping_files};
    address::Columns site_{names_, headings(own_, site_heading)};
    address::Columns associated_{names_, headings(own_, associated_heading)};
    std::vector<routing::Cell> cells_;
    /// Each cell's row, and its place in `cells_`.
    std::unordered_map<std::string, std::pair<std::size_t, std::size_t>> seen_;
};

bool knows_column(std::string_view key) {
    static const address::ColumnNames names;
    const std::string heading(key);
    const tabular::Columns one{{heading}};
    return !CellColumns{one}.taken.empty() || names.find(site_heading(heading)) ||
           names.find(associated_heading(heading));
}

}  // namespace

Command import_cells_command() {
    return import_command(
        {"cells",
         "Load cells and their Associated Locations, for routing",
         {{"--hex", "", "The TAC, LAC, ECI, NCI and CI columns are hexadecimal"}},
         knows_column,
         [](const ImportContext& context) { return std::make_unique<CellImporter>(context); },
         "every cell"});
}

}  // namespace haligate::app
