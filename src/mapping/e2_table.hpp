#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "haligate/location/civic.hpp"
#include "haligate/mapping/files.hpp"

namespace haligate::mapping {

/// mappings/e2.toml, which explains each member.
struct E2Table {
    static constexpr std::string_view loc_name = "LOC";
    static constexpr std::size_t pressure_digits = 6;

    struct Field {
        std::string name;
        std::size_t width = 0;
        std::vector<CivicField> from;
        std::string separator;
        std::vector<CivicField> first_of;
        std::vector<std::string> absent;
        std::optional<CivicField> directional;
    };

    struct LocPart {
        CivicField field;
        std::vector<std::string> type_words;
        bool ordinals = false;
        std::optional<CivicField> unless;
    };

    struct Family {
        int from;
        int to;
        int read_as;
    };

    explicit E2Table(const Files& files);

    /// Empty for a word that is no directional.
    std::string_view abbreviation_of(std::string_view directional) const;

    std::vector<Field> fields;
    /// By E2 name in upper case.
    std::map<std::string, CivicField> read_as;
    std::map<std::string, std::string> directionals;

    std::size_t loc_width = 0;
    std::string pressure_name;
    std::vector<LocPart> loc_parts;

    int unknown_source = 0;
    /// By Level.
    std::array<int, 3> level_sources{};
    std::vector<Family> families;
};

}  // namespace haligate::mapping
