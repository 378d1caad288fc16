#include "haligate/codec/explanation.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate {
namespace {

constexpr std::size_t octets_per_line = 8;

/// A line of a dump without its offset and its column of text. Any other line comes back as it is.
std::string_view octets_column(std::string_view line, std::size_t offset) {
    const std::vector<std::string_view> words = split(line);
    if (words.empty() || words[0].size() < 4 || !words[0].starts_with('0')) {
        return line;
    }
    const std::string_view first = words[0];
    const std::string_view rest = trim(line.substr(line.find(first) + first.size()));
    if (first.find(':') == first.size() - 1) {
        return rest.substr(0, rest.find("  "));
    }
    const bool counts_octets_so_far = to_lower(first) == fmt::format("{:0{}x}", offset, first.size());
    const bool is_offset =
        words.size() > 1 ? words[1].size() == 2 : first.size() >= 7 && counts_octets_so_far;
    return is_offset ? rest.substr(0, std::min(rest.find("   "), rest.find('|'))) : line;
}

}  // namespace

void Explanation::add(int depth, std::string_view octets, std::string_view name, std::string_view meaning) {
    std::string label = std::string(2 * depth, ' ') + join({std::string(name), clean_text(meaning)}, ": ");
    do {
        const std::string_view shown = octets.substr(0, octets_per_line);
        const std::string line =
            fmt::format("{:04x}  {:{}}  {}", offset_, to_hex(shown, " "), 3 * octets_per_line - 1, label);
        text_.append(text_.empty() ? "" : "\n").append(trim(line));
        offset_ += shown.size();
        octets.remove_prefix(shown.size());
        label.clear();
    } while (!octets.empty());
}

void Explanation::add_fault(std::string cause) {
    if (std::ranges::find(faults_, cause) == faults_.end()) {
        faults_.push_back(std::move(cause));
    }
}

std::optional<std::string> from_hex_dump(std::string_view text) {
    std::string bytes;
    for (const std::string_view line : split(text, "\r\n")) {
        const std::string_view column = octets_column(line.substr(0, line.find('#')), bytes.size());
        for (const std::string_view word : split(column, " \t,-")) {
            const auto octets = from_hex(word.substr(starts_ignoring_case(word, "0x") ? 2 : 0));
            if (!octets) {
                return std::nullopt;
            }
            bytes += *octets;
        }
    }
    return bytes;
}

}  // namespace haligate
