#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "address/columns.hpp"
#include "nead/neam/neam.hpp"
#include "tabular/row.hpp"

namespace haligate::nead {

/// Whether a file of points may have a column with this tabular::column_key().
bool is_point_column(const address::ColumnNames& names, std::string_view key);

struct RowResult {
    std::size_t row_number = 0;
    /// The column to blame, if the row is refused for one cell.
    std::optional<std::size_t> column;
    Result result;
};

/// Why a row was refused, with any alternatives.
std::string cause_of(const Result& result);

/// Provisions the rows of one file, for `import points` and the portal. A point that the owner has already
/// is brought up to date, so a file can be loaded again.
class Upload {
public:
    struct Options {
        User user;
        /// If empty, each row's is in its Owner column, or else is DEFAULT.
        std::string owner;
        bool is_dry_run = false;
    };

    /// Throws BadInput if the file lacks a column that is needed.
    Upload(Neam& neam, const address::ColumnNames& names, const tabular::Columns& columns, Options options);

    /// Validates the row and adds it to the batch. Gives its point, which lasts until the next call, or null
    /// if it is refused already.
    const Record* take(const tabular::Row& row);
    /// Stores the batch in one transaction. There is a result for each row taken, in their order.
    std::vector<RowResult> commit();

private:
    Submission read(const tabular::Row& row) const;
    std::string read_owner(const tabular::Row& row) const;
    void settle_repeats();
    std::optional<std::size_t> column_of(const Result& result) const;

    Neam& neam_;
    Options options_;
    address::Columns address_;
    std::optional<std::size_t> mac_;
    std::optional<std::size_t> bt_pda_;
    std::optional<std::size_t> uri_;
    std::optional<std::size_t> cma_;
    std::optional<std::size_t> owner_;

    std::vector<RowResult> results_;
    std::vector<Draft> drafts_;
    /// For each draft, the index of its result.
    std::vector<std::size_t> places_;
    /// Every identity so far, sorted, each with a checksum of its row in the low 16 bits.
    std::deque<std::uint64_t> seen_;
};

/// The header and rows of an export, which Upload reads back.
std::vector<std::string> export_header();
std::vector<std::string> export_row(const Record& record);

}  // namespace haligate::nead
