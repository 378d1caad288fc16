#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "haligate/mapping/methods.hpp"

namespace haligate::mapping {

/// An element of a Location Description, such as STN. Its value is not escaped.
struct E2Field {
    std::string name;
    std::string value;
    bool operator==(const E2Field&) const = default;
};

/// What one ALI may want otherwise than the standard has it.
struct E2Options {
    /// Type words stay: "UNIT Apartment 12".
    bool verbatim = false;
    /// A part of LOC that does not fit is left out rather than cut.
    bool whole_elements = false;
    /// A receiver built to J-STD-036-A knows nothing above 31.
    int max_position_source = 255;
};

struct E2Table;

/// The rules of mappings/e2.toml (ATIS-0700028 8.3.6 and 8.4.4), in both directions.
class E2Rules {
public:
    /// Throws BadInput, with the file, line and key, for a table that cannot be used.
    explicit E2Rules(const Files& files = {});

    /// The address and pressure, in printable ASCII and cut to width.
    std::vector<E2Field> describe(const Location& location, const E2Options& options, Losses& losses) const;
    /// The level of the caller's address, or else the method behind the position.
    int position_source(const Location& location, const E2Options& options, Losses& losses) const;

    /// The address, pressure, method and sources. Unless the source rates the address, it is taken for the
    /// cell site's, which is what legacy gateways send.
    Location read(const std::vector<E2Field>& description, std::optional<int> source, Losses& losses) const;
    /// "WDL2", "A-GPS" and so on. Empty for a code that the tables lack.
    std::string name_of_source(int source) const;

private:
    const Method* method_of(int source) const;
    std::optional<Level> level_of(int source) const;

    Methods methods_;
    std::shared_ptr<const E2Table> table_;
};

}  // namespace haligate::mapping
