#pragma once

#include <string>
#include <vector>

#include "haligate/codec/xml.hpp"

namespace haligate::lost {

inline std::vector<std::string> read_path(const xml::Element& message) {
    std::vector<std::string> sources;
    if (const xml::Element* path = message.child("path")) {
        for (const xml::Element* via : path->children_named("via")) {
            sources.emplace_back(via->attribute("source").value_or(""));
        }
    }
    return sources;
}

inline void write_path(xml::Writer& out, const std::vector<std::string>& sources) {
    if (!sources.empty()) {
        out.open("path");
        for (const std::string& source : sources) {
            out.open("via").attribute("source", source).close();
        }
        out.close();
    }
}

}  // namespace haligate::lost
