#include "manage/web/html.hpp"

#include "haligate/codec/xml.hpp"

namespace haligate::manage::web {

Html::Html(std::string_view text) : markup_(xml::escape(text)) {}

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
