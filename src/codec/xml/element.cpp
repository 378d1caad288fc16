#include "haligate/base/text.hpp"
#include "haligate/codec/xml.hpp"

namespace haligate::xml {

const Element* Element::child(std::string_view local_name) const {
    for (const Element& element : children) {
        if (element.name == local_name) {
            return &element;
        }
    }
    return nullptr;
}

std::vector<const Element*> Element::children_named(std::string_view local_name) const {
    std::vector<const Element*> found;
    for (const Element& element : children) {
        if (element.name == local_name) {
            found.push_back(&element);
        }
    }
    return found;
}

const Element* Element::find(std::string_view local_name) const {
    if (name == local_name) {
        return this;
    }
    for (const Element& element : children) {
        if (const Element* found = element.find(local_name)) {
            return found;
        }
    }
    return nullptr;
}

std::string_view Element::child_text(std::string_view local_name) const {
    const Element* element = child(local_name);
    return element != nullptr ? element->text : std::string_view("");
}

std::optional<std::string_view> Element::attribute(std::string_view local_name) const {
    for (const Attribute& candidate : attributes) {
        if (candidate.name == local_name) {
            return trim(candidate.value);
        }
    }
    return std::nullopt;
}

}  // namespace haligate::xml
