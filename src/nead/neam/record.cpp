#include "nead/neam/record.hpp"

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate::nead {

bool carries_zone(const CivicAddress& address) {
    return to_lower(address.get(CivicField::LOC)).find("zone") != std::string::npos;
}

bool User::acts_for(std::string_view owner) const {
    return is_administrator || is_among(owner, owners);
}

void User::require_owner(std::string_view owner) const {
    if (!acts_for(owner)) {
        throw Forbidden(fmt::format("user {} does not act for owner {}", name, quote(owner)));
    }
}

void User::require_administrator() const {
    if (!is_administrator) {
        throw Forbidden("only an administrator may do this");
    }
}

std::string owner_name(std::string_view typed) {
    constexpr std::size_t longest = 100;
    std::string name = to_upper(clean_text(typed));
    if (name.empty() || name.size() > longest) {
        throw BadInput(fmt::format("an owner's name has 1 to {} characters", longest));
    }
    return name;
}

}  // namespace haligate::nead
