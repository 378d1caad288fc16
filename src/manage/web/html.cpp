#include "manage/web/html.hpp"

#include <algorithm>

#include "haligate/codec/xml.hpp"

namespace haligate::manage::web {

Html::Html(std::string_view text) : markup_(xml::escape(text)) {}

Html Html::lines(std::string_view text) {
    Html whole;
    while (!text.empty()) {
        std::string_view line = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(line.size() + 1, text.size()));
        line.remove_suffix(line.ends_with('\r') ? 1 : 0);
        const std::size_t indent = std::min(line.find_first_not_of(" \t"), line.size());
        whole.markup_.append(line.substr(0, indent)).append(xml::escape(line.substr(indent)));
        whole.markup_.append(text.empty() ? "" : "\n");
    }
    return whole;
}

Html& Html::operator+=(const Html& more) {
    markup_ += more.markup_;
    return *this;
}

Html Html::fill(std::string_view markup, std::initializer_list<Html> parts) {
    Html whole;
    for (const Html& part : parts) {
        const std::size_t hole = markup.find("{}");
        whole.markup_.append(markup.substr(0, hole)).append(part.markup_);
        markup.remove_prefix(hole + 2);
    }
    whole.markup_.append(markup);
    return whole;
}

}  // namespace haligate::manage::web
