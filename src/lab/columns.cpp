#include "lab/columns.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"

namespace haligate::lab {
namespace {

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

std::string paragraph(std::string_view text, std::size_t indent, std::size_t width) {
    std::string out;
    for (const std::string& line : wrap(text, width - indent)) {
        out.append(indent, ' ').append(line).append("\n");
    }
    return out;
}

std::string side_by_side(const std::vector<records::PsapView>& views, std::size_t width) {
    using records::PsapView;
    std::vector topics(records::psap_topics.begin(), records::psap_topics.end());
    topics.emplace(topics.begin(), "", &PsapView::title);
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
