#include "records/translator.hpp"

#include <algorithm>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/json.hpp"
#include "haligate/codec/xml.hpp"

namespace haligate::records {

bool is_binary(std::string_view message) {
    const auto is_control = [](unsigned char c) { return c < ' ' && c != '\t' && c != '\r' && c != '\n'; };
    const std::string text = decode_text(message);
    // UTF-16 is text too, where it spells a document.
    const bool is_document = text.starts_with('<') || text.starts_with('{');
    return std::ranges::any_of(is_document ? text : message, is_control);
}

std::string readable(std::string_view message, const Translator& translator) {
    if (is_binary(message)) {
        const Explanation explanation = translator.explain(message);
        return join({explanation.text(), join(explanation.faults(), "\n")}, "\n\n");
    }
    std::string text(trim(decode_text(message)));
    if (text.starts_with('<') && std::ranges::count(text, '\n') < 4) {
        return xml::indent(text);
    }
    if (!text.starts_with('{') || text.find('\n') != std::string::npos) {
        return text;
    }
    try {
        return json::write_indented(json::parse(text));
    } catch (const BadInput&) {
        return text;
    }
}

}  // namespace haligate::records
