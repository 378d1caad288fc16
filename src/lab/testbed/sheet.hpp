#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "haligate/base/time.hpp"
#include "haligate/location/geodetic.hpp"
#include "tabular/reader.hpp"

namespace haligate::lab::testbed {

/// A file of rows, read by what its columns mean. The readers give nothing for an empty cell or an absent
/// column, and refuse the row for a cell that is not what it should be.
class Sheet {
public:
    /// For each column, its names separated by spaces. The first is the one that the code uses.
    using Headings = std::vector<std::string_view>;

    Sheet(std::string path, const Headings& headings, const tabular::KnowsColumn& knows_others = {});

    /// The headings that mean nothing here; the others are blanked.
    const std::vector<std::string>& other_headings() const { return other_headings_; }
    bool has(std::string_view column) const { return columns_.contains(column); }
    /// Throws BadInput if the file lacks it.
    void require(std::string_view column) const;

    /// Runs `read` on each row, and then throws BadInput if any was refused.
    void for_each_row(const std::function<void()>& read);

    std::size_t row_number() const { return row_.number; }
    std::string_view cell(std::optional<std::size_t> index) const;
    std::string_view text(std::string_view column) const;
    std::optional<double> number(std::string_view column, double low, double high) const;
    std::optional<bool> flag(std::string_view column) const;
    std::optional<Time> time(std::string_view column) const;
    std::optional<LatLon> position(std::string_view latitude, std::string_view longitude) const;
    [[noreturn]] void refuse(std::string_view column, const std::string& cause) const;

private:
    std::optional<std::size_t> index_of(std::string_view column) const;

    std::string path_;
    tabular::Reader reader_;
    std::map<std::string_view, std::size_t> columns_;
    std::vector<std::string> other_headings_;
    tabular::Row row_;
};

}  // namespace haligate::lab::testbed
