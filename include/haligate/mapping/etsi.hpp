#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "haligate/location/location.hpp"
#include "haligate/mapping/files.hpp"

namespace haligate::mapping {

/// The name and address extension of ETSI TS 102 164 clause 7.
struct CallerLocation {
    static constexpr std::size_t most_lines = 6;

    std::string customer_name;
    /// From Address_line1 on. Any of them may be blank.
    std::vector<std::string> lines;
    std::string postcode;

    bool operator==(const CallerLocation&) const = default;
};

/// The lines are free text (clause 7.2.2), so nothing is guessed: they become LOC, joined by semicolons.
CivicAddress to_civic(const CallerLocation& caller);

/// The rules of mappings/etsi.toml.
class Etsi {
public:
    explicit Etsi(const Files& files = {});

    /// An address that to_civic() made goes back to its own lines.
    CallerLocation caller_location(const Location& location, Losses& losses) const;
    /// The radius to give a position that has none.
    double point_radius() const { return point_radius_; }

private:
    using Parts = std::vector<std::string>;

    /// Adds the fields that it takes to `used`, and leaves out a text that is in `written` already.
    std::string render(const Parts& parts, const CivicAddress& address, std::set<CivicField>& used,
                       std::set<std::string>& written) const;

    std::vector<Parts> lines_;
    Parts customer_name_;
    Parts postcode_;
    std::map<CivicField, std::string> labels_;
    std::string cell_site_;
    double point_radius_ = 0;
};

}  // namespace haligate::mapping
