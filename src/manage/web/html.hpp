#pragma once

#include <concepts>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>

namespace haligate::manage::web {

/// A piece of a page. Any text that becomes one is escaped: tags come only from the literals given to html().
class Html {
public:
    Html() = default;
    Html(std::string_view text);
    Html(const std::string& text) : Html(std::string_view(text)) {}
    Html(const char* text) : Html(std::string_view(text)) {}
    template <std::integral Integer>
    Html(Integer number) : markup_(std::to_string(number)) {}

    /// For a `pre` or a `textarea`. Any other text loses its line breaks.
    static Html lines(std::string_view text);

    Html& operator+=(const Html& more);
    bool empty() const { return markup_.empty(); }
    const std::string& markup() const { return markup_; }

private:
    template <std::size_t Holes>
    friend class Markup;
    static Html fill(std::string_view markup, std::initializer_list<Html> parts);

    std::string markup_;
};

/// Markup that is known at compile time, and so holds nothing that a user wrote.
template <std::size_t Holes>
class Markup {
public:
    consteval Markup(const char* literal) : text_(literal) {
        std::size_t count = 0;
        for (std::size_t i = 0; i < text_.size(); ++i) {
            count += literal[i] == '{' && literal[i + 1] == '}' ? 1 : 0;
        }
        if (count != Holes) {
            throw std::logic_error("there must be one {} for each part");
        }
    }

    Html filled(std::initializer_list<Html> parts) const { return Html::fill(text_, parts); }

private:
    std::string_view text_;
};

/// Puts each part in the place of a "{}", which stands between tags or inside a double-quoted attribute.
template <typename... Parts>
Html html(Markup<sizeof...(Parts)> markup, const Parts&... parts) {
    return markup.filled({Html(parts)...});
}

inline Html only_if(bool condition, const Html& part) {
    return condition ? part : Html();
}

}  // namespace haligate::manage::web
