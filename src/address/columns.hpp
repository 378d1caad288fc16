#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "address/validator.hpp"
#include "haligate/mapping/files.hpp"

namespace haligate::address {

/// The names that address columns go by (mappings/address-columns.toml): PIDF-LO's, NENA's versions 2 and 3,
/// the National Address Database's, OpenAddresses' and everyday ones. Case, spaces and punctuation in a name
/// do not count.
class ColumnNames {
public:
    struct Meaning {
        enum class Kind { field, line, latitude, longitude };
        Kind kind = Kind::field;
        CivicField field = CivicField::country;
        /// Where several columns mean the same, the lowest rank with a value is used.
        std::size_t rank = 0;
    };

    explicit ColumnNames(const mapping::Files& files = {});

    std::optional<Meaning> find(std::string_view name) const;

private:
    std::map<std::string, Meaning, std::less<>> meanings_;
};

/// Reads addresses from the rows beneath one header. Columns that it does not know are left alone.
class Columns {
public:
    /// A row's text in the column with this index.
    using Cell = std::function<std::string_view(std::size_t)>;

    Columns(const ColumnNames& names, const std::vector<std::string>& header);

    /// Whether some column holds a street, a landmark or a whole address.
    bool has_address() const;
    /// Whether there is a column for the street's type, so that RD holds only its name.
    bool splits_street() const;
    TypedAddress read(const Cell& cell) const;

    /// The column to blame for an element: its own, else the one that holds the whole line or the street.
    std::optional<std::size_t> column_of(CivicField field) const;
    /// The best column of a kind other than `field`.
    std::optional<std::size_t> column_of(ColumnNames::Meaning::Kind kind) const;

private:
    struct Column {
        std::size_t index;
        ColumnNames::Meaning meaning;
    };
    /// By rank.
    std::vector<Column> columns_;
};

}  // namespace haligate::address
