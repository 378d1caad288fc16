#pragma once

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/codec/xml.hpp"

namespace haligate::xml {

/// As Element::find(), but it throws BadInput if there is none.
inline const Element& required(const Element& parent, std::string_view name) {
    const Element* element = parent.find(name);
    if (element == nullptr) {
        throw BadInput(fmt::format("{} has no {}", parent.name, name));
    }
    return *element;
}

}  // namespace haligate::xml
