#include "haligate/location/identity.hpp"

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate {
namespace {

constexpr std::string_view imei_urn = "urn:gsma:imei:";

std::string_view before(std::string_view text, std::string_view delimiters) {
    return text.substr(0, text.find_first_of(delimiters));
}

std::string_view without_display_name(std::string_view text) {
    const std::size_t open = text.rfind('<');
    return trim(open == std::string_view::npos ? text : before(text.substr(open + 1), ">"));
}

std::optional<std::string> digits_of(std::string_view text, std::size_t fewest, std::size_t most) {
    std::string digits;
    // A number pasted from a document has typeset spaces and dashes.
    const std::string plain = to_ascii(text);
    for (const std::string_view group : split(plain, " -.()/")) {
        digits += group;
    }
    if (!is_digits(digits) || digits.size() < fewest || digits.size() > most) {
        return std::nullopt;
    }
    return digits;
}

/// RFC 3966 clause 5.1.5: a local number is completed by a context that is itself a number.
std::string_view number_context(std::string_view uri) {
    constexpr std::string_view parameter = ";phone-context=+";
    const std::size_t start = uri.find(parameter);
    return start == std::string_view::npos ? "" : before(uri.substr(start + parameter.size() - 1), ";@");
}

}  // namespace

bool Identities::names_a_call() const {
    return !msisdn.empty() || !imsi.empty() || !imei.empty() || !esrk.empty() || !uri.empty();
}

std::optional<std::string> parse_phone_number(std::string_view text) {
    text = without_display_name(text);
    for (const std::string_view scheme : {"tel:", "sip:", "sips:", "pres:"}) {
        if (starts_ignoring_case(text, scheme)) {
            text.remove_prefix(scheme.size());
        }
    }
    std::string number(trim(before(text, ";@")));
    if (starts_ignoring_case(number, "%2B")) {
        number.replace(0, 3, "+");
    } else if (number.starts_with("(+")) {
        number.erase(0, 1);
    }
    if (!number.starts_with('+') && !number.starts_with('0') && !number.starts_with('1')) {
        number.insert(0, number_context(text));
    }
    const bool international = number.starts_with('+');
    // E.164 allows 15 digits, to which an international prefix may be added.
    const auto digits = digits_of(std::string_view(number).substr(international ? 1 : 0), 3, 18);
    if (!digits) {
        return std::nullopt;
    }
    return (international ? "+" : "") + *digits;
}

std::optional<std::string> parse_imsi(std::string_view text) {
    return digits_of(text, 6, 15);
}

std::optional<std::string> parse_imei(std::string_view text) {
    text = without_display_name(text);
    if (starts_ignoring_case(text, imei_urn)) {
        text = before(text.substr(imei_urn.size()), ";");
    }
    return digits_of(text, 14, 16);
}

Identities identities_from_uri(std::string_view text) {
    const std::string_view uri = without_display_name(text);
    if (starts_ignoring_case(uri, imei_urn)) {
        return {.imei = parse_imei(uri).value_or("")};
    }
    if (auto number = parse_phone_number(uri)) {
        return {.msisdn = std::move(*number)};
    }
    return {.uri = clean_text(before(uri, ";?"))};
}

std::string international_number(std::string_view number, std::string_view country_code) {
    if (number.starts_with('+')) {
        return std::string(number.substr(1));
    }
    if (number.starts_with("00")) {
        return std::string(number.substr(2));
    }
    if (country_code == "1") {
        if (number.starts_with("011")) {
            return std::string(number.substr(3));
        }
        return (number.size() == 10 ? "1" : "") + std::string(number);
    }
    // A trunk prefix of 0, as most of the world dials.
    return number.starts_with('0') ? std::string(country_code) + std::string(number.substr(1))
                                   : std::string(number);
}

std::string national_number(std::string_view number) {
    if (number.starts_with('+')) {
        number.remove_prefix(1);
    }
    return std::string(number.size() == 11 && number.starts_with('1') ? number.substr(1) : number);
}

std::string callback_number(const Identities& identities) {
    constexpr std::size_t borrowed_digits = 7;
    if (!identities.msisdn.empty() || identities.imei.size() < borrowed_digits) {
        return identities.msisdn;
    }
    // The last two digits of an IMEISV are the software's version, not the phone's identity.
    const std::string imei = identities.imei.substr(0, identities.imei.size() == 16 ? 14 : 15);
    return "911" + imei.substr(imei.size() - borrowed_digits);
}

}  // namespace haligate
