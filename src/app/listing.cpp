#include "app/listing.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate::app {
namespace {

using Line = std::vector<std::string>;

std::string cell_of(const json::Value& value) {
    std::vector<std::string> parts;
    for (const json::Value& item : value.items()) {
        parts.push_back(item.text());
    }
    const std::string text = clean_text(parts.empty() ? value.text() : join(parts, ", "));
    return text.empty() ? "-" : text;
}

std::size_t characters_in(std::string_view utf8) {
    return static_cast<std::size_t>(std::ranges::count_if(utf8, [](char c) { return (c & 0xC0) != 0x80; }));
}

std::vector<Line> lines_of(const json::Array& rows) {
    std::vector<Line> lines(1);
    for (const auto& [name, value] : rows.front().members()) {
        std::ranges::replace(lines.front().emplace_back(to_upper(name)), '_', ' ');
    }
    for (const json::Value& row : rows) {
        Line& line = lines.emplace_back();
        for (const auto& [name, value] : row.members()) {
            line.push_back(cell_of(value));
        }
    }
    return lines;
}

}  // namespace

Option json_option() {
    return {"--json", "", "Write JSON"};
}

void print_listing(const Arguments& arguments, const json::Array& rows, std::string_view if_none) {
    if (arguments.has("--json")) {
        print_line(json::write(rows));
        return;
    }
    if (rows.empty()) {
        fmt::print(stderr, "{}\n", if_none);
        return;
    }
    const std::vector<Line> lines = lines_of(rows);
    std::vector<std::size_t> widths(lines.front().size());
    for (const Line& line : lines) {
        std::ranges::transform(line, widths, widths.begin(), [](const std::string& cell, std::size_t width) {
            return std::max(width, characters_in(cell));
        });
    }
    for (const Line& line : lines) {
        std::string text;
        for (std::size_t column = 0; column < line.size(); ++column) {
            text.append(line[column]).append(widths[column] + 2 - characters_in(line[column]), ' ');
        }
        print_line(trim(text));
    }
}

}  // namespace haligate::app
