#include "store/civic_text.hpp"

#include <algorithm>

namespace haligate::store {

std::string encode(const CivicAddress& address) {
    std::string text;
    for (const auto& [field, value] : address.elements()) {
        text.append(name_of(field)).append(1, '=').append(value).append(1, '\n');
    }
    return text;
}

CivicAddress decode(std::string_view text) {
    CivicAddress address;
    while (!text.empty()) {
        const std::string_view line = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(line.size() + 1, text.size()));
        const std::size_t equals = line.find('=');
        if (const std::optional<CivicField> field = civic_field(line.substr(0, equals))) {
            address.add(*field, line.substr(equals + 1));
        }
    }
    return address;
}

}  // namespace haligate::store
