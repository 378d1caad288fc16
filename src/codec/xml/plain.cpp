#include <algorithm>
#include <array>

#include "base/ascii.hpp"
#include "codec/xml/tree.hpp"
#include "haligate/base/text.hpp"

namespace haligate::xml {
namespace {

using CharacterSet = std::array<bool, 256>;

template <typename Test>
constexpr CharacterSet those_that(Test test) {
    CharacterSet set{};
    for (char c = 0; c <= '~'; ++c) {
        set.at(static_cast<std::size_t>(c)) = test(c);
    }
    return set;
}

constexpr bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

constexpr CharacterSet in_space =
    those_that([](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; });
constexpr CharacterSet in_name = those_that(
    [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == ':' || c == '.' || c == '-'; });
constexpr CharacterSet in_value =
    those_that([](char c) { return c >= ' ' && c != '<' && c != '&' && c != '"' && c != '\''; });
/// Without "]", there can be no "]]>".
constexpr CharacterSet in_text = those_that([](char c) {
    return in_space.at(static_cast<std::size_t>(c)) || (c >= ' ' && c != '<' && c != '&' && c != ']');
});

/// Each step gives false at the first thing that it is not sure of.
class PlainReader {
public:
    PlainReader(std::string_view text, Limits limits) : rest_(text), tree_(limits) {}

    std::optional<Element> read() {
        take(in_space);
        if (!declaration() || !doctype() || !element()) {
            return std::nullopt;
        }
        take(in_space);
        return rest_.empty() ? std::optional(tree_.take_root()) : std::nullopt;
    }

private:
    std::string_view take(const CharacterSet& set) {
        const std::string_view run(rest_.begin(),
                                   std::ranges::find_if_not(rest_, [&](unsigned char c) { return set[c]; }));
        rest_.remove_prefix(run.size());
        return run;
    }

    bool skip(std::string_view markup) {
        const bool is_next = rest_.starts_with(markup);
        rest_.remove_prefix(is_next ? markup.size() : 0);
        return is_next;
    }

    bool is_at_name() const { return !rest_.empty() && is_letter(rest_.front()); }

    bool quoted(std::string_view& value) {
        const std::string_view mark = rest_.starts_with('"') ? "\"" : "'";
        if (!skip(mark)) {
            return false;
        }
        value = take(in_value);
        return skip(mark);
    }

    bool attributes(std::vector<Attribute>& found) {
        // Finding a repeated name takes time in the square of their number.
        constexpr std::size_t most = 16;
        while (!take(in_space).empty() && is_at_name()) {
            const std::string_view name = take(in_name);
            std::string_view value;
            if (!skip("=") || !quoted(value) || found.size() == most ||
                std::ranges::count(found, name, &Attribute::name) > 0) {
                return false;
            }
            found.push_back({std::string(name), std::string(value)});
        }
        return true;
    }

    bool declaration() {
        if (!skip("<?xml")) {
            return true;
        }
        std::vector<Attribute> given;
        if (!attributes(given) || !skip("?>") || given.empty() || given.size() > 2) {
            return false;
        }
        take(in_space);
        return given[0].name == "version" && given[0].value == "1.0" &&
               (given.size() == 1 ||
                (given[1].name == "encoding" && equals_ignoring_case(given[1].value, "UTF-8")));
    }

    bool doctype() {
        if (!skip("<!DOCTYPE ")) {
            return true;
        }
        std::string_view location;
        if (take(in_name).empty() || !skip(" SYSTEM ") || !quoted(location) || !skip(">")) {
            return false;
        }
        take(in_space);
        return true;
    }

    /// The builder limits its depth.
    bool element() {
        if (!skip("<") || !is_at_name()) {
            return false;
        }
        const std::string_view name = take(in_name);
        std::vector<Attribute> found;
        if (!attributes(found)) {
            return false;
        }
        const bool is_empty = skip("/>");
        if (!is_empty && !skip(">")) {
            return false;
        }
        tree_.open(name, std::move(found));
        if (!is_empty && !(content() && skip(name) && skip(">"))) {
            return false;
        }
        tree_.close();
        return true;
    }

    /// Up to the name in the end tag.
    bool content() {
        do {
            if (const std::string_view text = take(in_text); !text.empty()) {
                add_text(text);
            }
            if (skip("</")) {
                return true;
            }
        } while (element());
        return false;
    }

    /// XML 1.0 clause 2.11: every line ends in a line feed alone.
    void add_text(std::string_view text) {
        for (std::size_t end = 0; (end = text.find('\r')) != std::string_view::npos;
             text.remove_prefix(end + 1)) {
            tree_.add_text(text.substr(0, end));
            tree_.add_text(text.substr(end + 1).starts_with('\n') ? "" : "\n");
        }
        tree_.add_text(text);
    }

    std::string_view rest_;
    TreeBuilder tree_;
};

}  // namespace

std::optional<Element> read_plain(std::string_view text, Limits limits) {
    return PlainReader(text, limits).read();
}

}  // namespace haligate::xml
