#include "lab/psap_view.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::lab {
namespace {

constexpr std::array<std::pair<std::string_view, std::string PsapView::*>, 9> topics{
    {{"", &PsapView::title},
     {"Rating", &PsapView::rating},
     {"Street", &PsapView::street},
     {"Town", &PsapView::town},
     {"Inside", &PsapView::inside},
     {"Position", &PsapView::position},
     {"Within", &PsapView::uncertainty},
     {"Height", &PsapView::height},
     {"Pressure", &PsapView::pressure}}};

std::string inside_of(const CivicAddress& address) {
    using enum CivicField;
    std::vector<std::string> parts;
    for (const CivicField field : {BLD, FLR, UNIT, ROOM, SEAT, LOC, PLC}) {
        parts.push_back(address.has(field) ? fmt::format("{} {}", name_of(field), address.get(field)) : "");
    }
    return join(parts, "\n");
}

/// Breaks at spaces, and where the text has a line break.
std::vector<std::string> wrap(std::string_view text, std::size_t width) {
    std::vector<std::string> lines;
    for (const std::string_view paragraph : split(text, "\n")) {
        lines.emplace_back();
        for (const std::string_view word : split(paragraph)) {
            if (!lines.back().empty() && lines.back().size() + 1 + word.size() > width) {
                lines.emplace_back();
            }
            lines.back() = join({lines.back(), std::string(word)}, " ");
        }
    }
    return lines.empty() ? std::vector<std::string>{"-"} : lines;
}

}  // namespace

PsapView view_of(std::string title, const Location& location) {
    const CivicAddress& address = location.civic;
    PsapView view{.title = std::move(title),
                  .rating = address.empty() ? "" : location.method,
                  .street = join({house_number(address), street_name(address)}, " "),
                  .town = join({std::string(community(address)), std::string(address.get(CivicField::A1)),
                                std::string(address.get(CivicField::PC))},
                               " "),
                  .inside = inside_of(address),
                  .pressure = location.pressure ? fmt::format("{} Pa", location.pressure->pascals) : ""};
    if (const auto& position = location.geodetic) {
        const Circle circle = enclosing_circle(position->shape);
        view.position = fmt::format("{:.5f} {:.5f}", circle.centre.lat, circle.centre.lon);
        view.uncertainty = join({circle.radius > 0 ? format_number_up(circle.radius, 1) + " m" : "",
                                 position->confidence ? format_number(*position->confidence, 0) + "%" : ""},
                                " at ");
        if (const auto& altitude = position->altitude) {
            view.height = join({format_number(altitude->metres, 1),
                                altitude->uncertainty ? format_number_up(*altitude->uncertainty, 1) : ""},
                               " +/- ") +
                          " m";
        }
    }
    return view;
}

PsapView view_of(std::string title, const e2::Response& response, const e2::Dialect& dialect) {
    Losses losses;
    PsapView view = view_of(std::move(title), e2::location_of(response, dialect, losses));
    const auto source = response.information ? response.information->source : std::nullopt;
    view.rating = source ? fmt::format("Position Source {}", *source) : "";
    for (const auto& [name, value] : e2::read_description(response.location_description)) {
        view.inside = name == "LOC" ? value : view.inside;
    }
    return view;
}

PsapView view_of(std::string title, const mlp::Position& position) {
    PsapView view = view_of(std::move(title), position.location);
    view.rating.clear();  // MLP has no field for it
    if (const auto& caller = position.caller_location) {
        view.street = join(caller->lines, "\n");
        view.town = caller->postcode;
        view.inside.clear();
    }
    return view;
}

std::string paragraph(std::string_view text, std::size_t indent, std::size_t width) {
    std::string out;
    for (const std::string& line : wrap(text, width - indent)) {
        out.append(indent, ' ').append(line).append("\n");
    }
    return out;
}

std::string side_by_side(const std::vector<PsapView>& views, std::size_t width) {
    constexpr std::size_t label_width = 10;
    const std::size_t column = (width - label_width) / views.size();
    std::string out;
    for (const auto& [label, topic] : topics) {
        std::vector<std::vector<std::string>> cells;
        cells.reserve(views.size());
        for (const PsapView& view : views) {
            cells.push_back(wrap(view.*topic, column - 2));
            if (label.empty()) {
                cells.back().emplace_back(column - 2, '-');
            }
        }
        const std::size_t height = std::ranges::max(cells, {}, &std::vector<std::string>::size).size();
        for (std::size_t row = 0; row < height; ++row) {
            std::string line = fmt::format("{:<{}}", row == 0 ? label : "", label_width);
            for (const auto& cell : cells) {
                line += fmt::format("{:<{}}", row < cell.size() ? cell[row] : "", column);
            }
            out += line.erase(line.find_last_not_of(' ') + 1) + '\n';
        }
    }
    return out;
}

}  // namespace haligate::lab
