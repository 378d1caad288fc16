#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/counts.hpp"
#include "haligate/base/text.hpp"
#include "lab/testbed/report.hpp"
#include "tabular/csv_writer.hpp"

namespace haligate::lab::testbed {
namespace {

std::optional<Estimate> estimate_in(const Cell& cell) {
    if (const auto* share = std::get_if<Share>(&cell)) {
        return share->percent();
    }
    const auto* estimate = std::get_if<Estimate>(&cell);
    return estimate != nullptr ? std::optional(*estimate) : std::nullopt;
}

json::Value rounded(std::optional<double> number) {
    return number ? json::Value(std::round(*number * 100) / 100) : json::Value();
}

json::Value to_json(const Cell& cell) {
    if (const auto* text = std::get_if<std::string>(&cell)) {
        return *text;
    }
    if (const auto* number = std::get_if<double>(&cell)) {
        return rounded(*number);
    }
    json::Value out;
    if (const auto estimate = estimate_in(cell)) {
        out.set("value", rounded(estimate->value))
            .set("low", rounded(estimate->low))
            .set("high", rounded(estimate->high));
        if (const auto* share = std::get_if<Share>(&cell)) {
            out.set("count", share->count).set("of", share->of);
        }
    }
    return out;
}

std::string write_table(const Section& section) {
    std::vector<std::vector<std::string>> lines(section.rows.size() + 1);
    for (std::size_t column = 0; column < section.columns.size(); ++column) {
        std::vector<std::string> texts{section.columns[column].heading};
        for (const auto& row : section.rows) {
            texts.push_back(figure_of(row[column]));
        }
        const std::size_t width = std::ranges::max(texts, {}, &std::string::size).size();
        const bool is_label = std::holds_alternative<std::string>(section.rows.front()[column]);
        for (std::size_t line = 0; line < lines.size(); ++line) {
            lines[line].push_back(is_label ? fmt::format("{:<{}}", texts[line], width)
                                           : fmt::format("{:>{}}", texts[line], width));
        }
    }
    std::string out = "\n" + section.title + "\n";
    for (const auto& line : lines) {
        out.append("  ").append(trim(join(line, "  "))).append("\n");
    }
    return out;
}

}  // namespace

std::string figure_of(const Cell& cell) {
    if (const auto estimate = estimate_in(cell)) {
        return fmt::format("{:.1f}{}", estimate->value, std::holds_alternative<Share>(cell) ? "%" : "");
    }
    const json::Value plain = to_json(cell);
    return plain.is_null() ? "-" : plain.text();
}

std::string interval_of(const Cell& cell) {
    const auto estimate = estimate_in(cell);
    const auto bound = [](std::optional<double> value) {
        return value ? fmt::format("{:.1f}", *value) : "?";
    };
    return estimate ? bound(estimate->low) + " to " + bound(estimate->high) : "";
}

std::string write_text(const Report& report) {
    std::string out =
        fmt::format("{} from {}\n", counted(report.calls, "call"), counted(report.points, "test point"));
    if (report.calls > 0) {
        out += fmt::format("Blended compliance: {:.1f}%, by {} yields\n", report.compliance_percent,
                           report.uses_live_yields ? "live" : "the campaign's own");
    }
    for (const std::string& warning : report.warnings) {
        out += warning + "\n";
    }
    for (const Section& section : report.sections) {
        if (!section.is_detail && !section.rows.empty()) {
            out += write_table(section);
        }
    }
    return out;
}

json::Value write_json(const Report& report) {
    json::Value out = json::Object{
        {"calls", report.calls},
        {"test_points", report.points},
        {"compliance_percent", report.calls > 0 ? rounded(report.compliance_percent) : json::Value()},
        {"yields", report.uses_live_yields ? "live" : "campaign"},
        {"warnings", report.warnings}};
    for (const Section& section : report.sections) {
        json::Array rows;
        for (const auto& cells : section.rows) {
            json::Value& row = rows.emplace_back();
            for (std::size_t i = 0; i < cells.size(); ++i) {
                row.set(section.columns[i].key, to_json(cells[i]));
            }
        }
        out.set(section.key, std::move(rows));
    }
    return out;
}

std::string write_csv(const Report& report) {
    std::string out(tabular::byte_order_mark);
    out += tabular::csv_line({"section", "group", "measure", "value", "low", "high", "count", "of"});
    if (report.calls > 0) {
        out += tabular::csv_line({"compliance", "all", "compliance_percent",
                                  rounded(report.compliance_percent).text(), "", "", "", ""});
    }
    for (const Section& section : report.sections) {
        for (const auto& cells : section.rows) {
            // Up to two leading labels name the row.
            const std::size_t labels = std::holds_alternative<std::string>(cells[1]) ? 2 : 1;
            const std::string group =
                join({figure_of(cells[0]), labels == 2 ? figure_of(cells[1]) : ""}, " / ");
            for (std::size_t i = labels; i < cells.size(); ++i) {
                const json::Value v = to_json(cells[i]);
                out += tabular::csv_line({section.key, group, section.columns[i].key,
                                          (v.is_object() ? v["value"] : v).text(), v["low"].text(),
                                          v["high"].text(), v["count"].text(), v["of"].text()});
            }
        }
    }
    return out;
}

}  // namespace haligate::lab::testbed
