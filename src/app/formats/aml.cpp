#include "app/formats/formats.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "net/http/message.hpp"
#include "network/aml/form_body.hpp"
#include "support/crypto.hpp"

namespace haligate::app {
namespace {

/// Word processors curl the header's quotation mark, JSON escapes it, and shells swallow it.
std::optional<std::string> pasted_sms(std::string_view text) {
    const std::string line = to_ascii(text);
    std::string_view rest = line;
    while (rest.starts_with('"') || rest.starts_with('\'')) {
        rest.remove_prefix(1);
    }
    rest = rest.substr(0, rest.find_last_not_of("\"'") + 1);
    for (const std::string_view header : {"A\"ML=", "A\\\"ML=", "A\"\"ML=", "A''ML=", "AML="}) {
        if (starts_ignoring_case(rest, header)) {
            return "A\"ML=" + std::string(rest.substr(header.size()));
        }
    }
    const bool has_lost_header = rest.starts_with("lt=") && rest.find(";lg=") != std::string_view::npos;
    return has_lost_header ? std::optional<std::string>(rest) : std::nullopt;
}

std::optional<std::string> encoded_sms(const Input& input) {
    const std::string_view digits = input.text.substr(starts_ignoring_case(input.text, "0x") ? 2 : 0);
    std::string unwrapped;
    for (const std::string_view line : split(input.text)) {
        unwrapped += line;
    }
    for (const std::string& octets : {from_hex(digits).value_or(""), from_base64(unwrapped),
                                      net::find_parameter(input.text, "text").value_or(""),
                                      std::string(input.bytes), net::percent_decode(input.text)}) {
        if (auto text = aml::find_text(octets)) {
            return text;
        }
    }
    return std::nullopt;
}

}  // namespace

std::optional<Message> read_aml_message(const Input& input, const Conversion& conversion) {
    if (input.root != nullptr) {
        return std::nullopt;
    }
    std::optional<std::string> text = pasted_sms(input.text);
    text = text ? text : encoded_sms(input);
    const std::optional<aml::Message> message = text ? aml::read_text(*text, conversion.losses)
                                                     : network::read_form_body(input.text, conversion.losses);
    return message ? std::optional(Message{message->caller(), message->location}) : std::nullopt;
}

}  // namespace haligate::app
