#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace haligate {

/// The kind of surroundings by which accuracy is tested and reported (47 CFR 9.10(i)(3)).
enum class Morphology { dense_urban, urban, suburban, rural };

inline constexpr std::array<std::string_view, 4> morphology_names{"dense urban", "urban", "suburban",
                                                                  "rural"};
/// For an error message.
inline constexpr std::string_view not_a_morphology = " is not dense urban, urban, suburban or rural";
/// What a report says where it is not known.
inline constexpr std::string_view unknown_morphology = "unknown";

inline std::string_view name_of(Morphology morphology) {
    return morphology_names.at(static_cast<std::size_t>(morphology));
}

/// By name or initials, in any case and with any punctuation.
std::optional<Morphology> parse_morphology(std::string_view text);

}  // namespace haligate
