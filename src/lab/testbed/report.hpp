#pragma once

#include <string>
#include <variant>
#include <vector>

#include "haligate/codec/json.hpp"
#include "lab/testbed/plan.hpp"

namespace haligate::lab::testbed {

/// Nothing measured, a label, a plain number, a share, or an estimate in the column's unit.
using Cell = std::variant<std::monostate, std::string, double, Share, Estimate>;

struct Section {
    struct Column {
        /// For JSON and CSV.
        std::string key;
        std::string heading;
    };

    std::string key;
    std::string title;
    std::string note;
    std::vector<Column> columns;
    std::vector<std::vector<Cell>> rows;
    /// The terminal's summary leaves it out.
    bool is_detail = false;
};

/// Every figure once, from which each form of output is written.
struct Report {
    std::size_t calls = 0;
    std::size_t points = 0;
    double compliance_percent = 0;
    bool uses_live_yields = false;
    std::vector<std::string> warnings;
    std::vector<Section> sections;
};

Report make_report(const Score& score, const std::vector<LiveYield>& live,
                   const std::vector<PlanCheck>& plan);

/// "94.2%" or "12.5", and its interval, such as "91.0 to 96.3".
std::string figure_of(const Cell& cell);
std::string interval_of(const Cell& cell);

std::string write_text(const Report& report);
json::Value write_json(const Report& report);
/// A row for each figure.
std::string write_csv(const Report& report);
/// One page that needs no other file, with charts drawn from the score.
std::string write_html(const Report& report, const Score& score);

}  // namespace haligate::lab::testbed
