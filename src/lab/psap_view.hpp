#pragma once

#include <string>
#include <vector>

#include "haligate/codec/e2_location.hpp"
#include "haligate/codec/mlp.hpp"

namespace haligate::lab {

/// What one kind of PSAP is shown, in its protocol's own terms. A topic that it does not get is empty.
struct PsapView {
    std::string title;
    std::string rating;
    std::string street;
    std::string town;
    std::string inside;
    std::string position;
    std::string uncertainty;
    std::string height;
    std::string pressure;
};

PsapView view_of(std::string title, const Location& location);
PsapView view_of(std::string title, const e2::Response& response, const e2::Dialect& dialect);
PsapView view_of(std::string title, const mlp::Position& position);

/// Indented, and wrapped to fit `width` characters.
std::string paragraph(std::string_view text, std::size_t indent, std::size_t width);
/// A table with a column for each view, wrapped to fit `width` characters.
std::string side_by_side(const std::vector<PsapView>& views, std::size_t width);

}  // namespace haligate::lab
