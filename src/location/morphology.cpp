#include "location/morphology.hpp"

#include "haligate/base/text.hpp"

namespace haligate {

std::optional<Morphology> parse_morphology(std::string_view text) {
    const auto key_of = [](std::string_view name) {
        std::string key = to_lower(name);
        std::erase_if(key, [](char c) { return c == ' ' || c == '-' || c == '_' || c == '.'; });
        return key;
    };
    constexpr std::array<std::string_view, 4> initials{"du", "u", "s", "r"};
    const std::string key = key_of(text);
    for (std::size_t i = 0; i < initials.size(); ++i) {
        if (key == initials.at(i) || key == key_of(morphology_names.at(i))) {
            return static_cast<Morphology>(i);
        }
    }
    return std::nullopt;
}

}  // namespace haligate
