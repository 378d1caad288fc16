#include <algorithm>

#include <fmt/core.h>

#include "app/commands/commands.hpp"
#include "app/commands/import.hpp"
#include "base/counts.hpp"
#include "haligate/base/text.hpp"
#include "net/endpoint.hpp"
#include "routing/areas.hpp"
#include "store/routing.hpp"
#include "support/clock.hpp"

namespace haligate::app {
namespace {

using Column = std::optional<std::size_t>;
using tabular::BadCell;

constexpr std::size_t most_flaws_shown = 20;

[[noreturn]] void refuse_for_want_of(const std::string& property, const tabular::Columns& columns) {
    std::vector<std::string> names = columns.names;
    std::erase(names, tabular::geometry_column);
    throw BadInput(fmt::format(
        "no feature has the property {}; the file has {}. Name the one that holds the PSAP's URI with "
        "--uri-property "
        "NAME, or make URIs from one with --uri-template 'sip:psap-{{{}}}@example.net'",
        quote(property), names.empty() ? "none" : join(names, ", "), names.empty() ? "NAME" : names.front()));
}

/// A URI in which each {PROPERTY} stands for a feature's value.
class UriTemplate {
public:
    UriTemplate(const Arguments& arguments, const tabular::Columns& columns)
        : is_verbatim_(!arguments.has("--uri-template")) {
        if (!is_verbatim_ && arguments.has("--uri-property")) {
            throw BadInput("give --uri-property or --uri-template, not both");
        }
        std::string rest =
            arguments.text("--uri-template", '{' + arguments.text("--uri-property", "ServiceURI") + '}');
        for (std::size_t open = 0; (open = rest.find('{')) != std::string::npos;) {
            const std::size_t close = rest.find('}', open);
            if (close == std::string::npos) {
                throw BadInput("--uri-template has a { without its }");
            }
            const std::string property = rest.substr(open + 1, close - open - 1);
            const Column column = columns.find({property});
            if (!column) {
                refuse_for_want_of(property, columns);
            }
            pieces_.emplace_back(rest.substr(0, open), column);
            rest.erase(0, close + 1);
        }
        end_ = rest;
    }

    std::string fill(const tabular::Row& row) const {
        std::string uri;
        for (const auto& [text, column] : pieces_) {
            if (row.cell(column).empty()) {
                throw BadCell(column, "it is empty, so the area has no PSAP");
            }
            uri +=
                text + (is_verbatim_ ? std::string(row.cell(column)) : net::percent_encode(row.cell(column)));
        }
        try {
            return routing::checked_uri(uri + end_);
        } catch (const BadInput& error) {
            throw BadInput(error.what() +
                           std::string(is_verbatim_ ? "; --uri-template can make one of it" : ""));
        }
    }

private:
    bool is_verbatim_;
    std::vector<std::pair<std::string, Column>> pieces_;
    std::string end_;
};

void warn(const tabular::Row& row, std::string_view warning) {
    fmt::print(stderr, "row {}: {}\n", row.number, warning);
}

/// Reads RFC 3339, a date alone, either as bare digits, or ArcGIS's milliseconds.
Time read_date(const tabular::Row& row, Column column, Time unset) {
    std::string text(row.cell(column));
    std::ranges::replace(text, '/', '-');
    if (is_digits(text) && (text.size() == 8 || text.size() == 14)) {
        text.resize(14, '0');
        text = fmt::format("{}-{}-{}T{}:{}:{}Z", text.substr(0, 4), text.substr(4, 2), text.substr(6, 2),
                           text.substr(8, 2), text.substr(10, 2), text.substr(12));
    }
    const auto milliseconds = parse_integer(text);
    const std::optional<Time> time = milliseconds
                                         ? Time(Duration(*milliseconds))
                                         : parse_time(text.size() == 10 ? text + "T00:00:00Z" : text);
    if (!time && !text.empty()) {
        warn(row, quote(row.cell(column)) + " is not a date such as 2026-01-15, and was ignored");
    }
    // Exports write 1899 or 1970 for no date.
    return time > to_time({.year = 1971}) ? *time : unset;
}

void show_flaws(const std::vector<std::string>& flaws) {
    for (std::size_t i = 0; i < std::min(flaws.size(), most_flaws_shown); ++i) {
        fmt::print(stderr, "{}\n", flaws[i]);
    }
    if (flaws.size() > most_flaws_shown) {
        fmt::print(stderr, "and {} more like these\n", flaws.size() - most_flaws_shown);
    }
}

/// The properties that are read, besides those of the URI.
struct BoundaryColumns {
    const tabular::Columns& all;
    bool has_any = false;

    Column find(std::initializer_list<std::string_view> names) {
        const Column column = all.find(names);
        has_any |= column.has_value();
        return column;
    }

    Column geometry = find({tabular::geometry_column});
    Column name = find({"DsplayName", "Display Name", "PSAP Name", "Name"});
    Column service = find({"ServiceURN"});
    Column effective = find({"Effective"});
    Column expires = find({"Expire"});
    Column esrks = find({"ESRKs", "ESRK", "ESRK Pool", "ESRK Range", "ESRK Ranges", "pANI", "ESQK"});
    Column first_esrk = find({"ESRK First", "ESRK Start", "ESRK From", "ESRK Min", "ESRK Low"});
    Column last_esrk = find({"ESRK Last", "ESRK End", "ESRK To", "ESRK Max", "ESRK High"});
};

bool knows_column(std::string_view key) {
    const tabular::Columns one{{std::string(key)}};
    return key == "serviceuri" || BoundaryColumns{one}.has_any;
}

/// Stores everything at the end, so that no call is routed on half a file.
class BoundaryImporter final : public Importer {
public:
    explicit BoundaryImporter(const ImportContext& context)
        : context_(context), uri_(context.arguments, context.columns) {
        if (!own_.geometry) {
            throw BadInput("the file has no geometry: boundaries are read from GeoJSON");
        }
    }

    void take(const tabular::Row& row) override {
        std::vector<std::string> repairs;
        routing::Boundary boundary{
            .uri = uri_.fill(row),
            .name = std::string(row.cell(own_.name)),
            .service = routing::service_of(context_.arguments.text("--service", row.cell(own_.service))),
            .esrks = read_pool(row),
            .effective = read_date(row, own_.effective, Time::min()),
            .expires = read_date(row, own_.expires, Time::max()),
            .wkb = routing::read_area(row.cell(own_.geometry), repairs)};
        if (!repairs.empty()) {
            ++repaired_;
            warn(row, join(repairs, "; "));
        }
        if (const auto now = present_time(); now < boundary.effective || now >= boundary.expires) {
            warn(row, "by its Effective and Expire dates, the area is not in use now");
        }
        boundaries_.push_back(std::move(boundary));
    }

    std::vector<LateRefusal> commit() override { return {}; }

    std::string finish(bool replaces) override {
        if (boundaries_.empty()) {
            return "";
        }
        if (!context_.is_dry_run) {
            store::save_boundaries(context_.home, boundaries_, replaces);
        }
        const routing::Flaws flaws = routing::find_flaws(boundaries_);
        show_flaws(flaws.overlaps);
        show_flaws(flaws.gaps);
        return fmt::format(
            "{} repaired, {}, {}", repaired_, counted(flaws.overlaps.size(), "overlap"),
            flaws.gaps_were_sought ? counted(flaws.gaps.size(), "gap") : "too large to look for gaps");
    }

private:
    routing::EsrkRanges read_pool(const tabular::Row& row) const {
        const std::string range =
            join({std::string(row.cell(own_.first_esrk)), std::string(row.cell(own_.last_esrk))}, "-");
        try {
            return routing::read_esrks(join({std::string(row.cell(own_.esrks)), range}, ","));
        } catch (const BadInput& error) {
            warn(row, fmt::format("the area has no ESRK pool: {}", error.what()));
            return {};
        }
    }

    const ImportContext& context_;
    BoundaryColumns own_{context_.columns};
    UriTemplate uri_;
    std::vector<routing::Boundary> boundaries_;
    std::size_t repaired_ = 0;
};

}  // namespace

Command import_boundaries_command() {
    return import_command(
        {"boundaries",
         "Load PSAPs' service areas from GeoJSON, for routing",
         {{"--uri-property", "NAME", "The property that holds the PSAP's URI, if it is not ServiceURI"},
          {"--uri-template", "URI", "Make each URI from properties, as in sip:sector-{SECTOR}@example.net"},
          {"--service", "URN", "The service that the areas are for, in place of their ServiceURN"}},
         knows_column,
         [](const ImportContext& context) { return std::make_unique<BoundaryImporter>(context); },
         "every area"});
}

}  // namespace haligate::app
