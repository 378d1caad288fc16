#pragma once

#include <string>
#include <vector>

#include "records/psap_view.hpp"

namespace haligate::lab {

/// Indented, and wrapped to fit `width` characters.
std::string paragraph(std::string_view text, std::size_t indent, std::size_t width);
/// A table with a column for each view, wrapped to fit `width` characters.
std::string side_by_side(const std::vector<records::PsapView>& views, std::size_t width);

}  // namespace haligate::lab
