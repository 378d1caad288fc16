#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "codec/aml/fields.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"

namespace haligate::aml {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view header = "A\"ML=";
/// Spare bits unpack as NUL, which is '@' in the GSM alphabet, or as CR.
constexpr std::string_view padding = "\0@\r\n "sv;
/// Several SMS joined. It bounds the search for packed text.
constexpr std::size_t longest_user_data = 1024;

std::string unpack(std::string_view octets, std::size_t first_bit, bool high_bit_first) {
    const auto bit = [&](std::size_t index) {
        return static_cast<unsigned char>(octets[index / 8]) >> (high_bit_first ? 7 - index % 8 : index % 8) &
               1U;
    };
    std::string text;
    for (std::size_t start = first_bit; start + 7 <= octets.size() * 8; start += 7) {
        unsigned septet = 0;
        for (std::size_t i = 0; i < 7; ++i) {
            septet |= bit(start + i) << (high_bit_first ? 6 - i : i);
        }
        text += static_cast<char>(septet);
    }
    return text;
}

std::optional<std::string> from_header(std::string_view text) {
    const std::size_t start = text.find(header);
    if (start == std::string_view::npos) {
        return std::nullopt;
    }
    return std::string(text.substr(start, text.find_last_not_of(padding) + 1 - start));
}

std::string value_of(std::string_view text, std::string_view key) {
    for (const std::string_view pair : split(text, ";")) {
        const std::size_t equals = pair.find('=');
        if (equals != std::string_view::npos && equals_ignoring_case(trim(pair.substr(0, equals)), key)) {
            return std::string(pair.substr(equals + 1));
        }
    }
    return "";
}

/// Whether a value is as long as a handset ever writes it, or else is no number that matters.
bool looks_whole(std::string_view key, std::string_view value, bool is_version_2) {
    constexpr std::size_t coordinate_decimals = 5;
    const std::string_view number = value.substr(value.rfind(',') + 1);
    const std::size_t decimals = number.size() - std::min(number.find('.'), number.size() - 1) - 1;
    if (is_version_2 ? key == "lo" && std::ranges::count(value, ',') < 2 : key == "lt" || key == "lg") {
        return decimals >= coordinate_decimals;
    }
    if (key == "rd" || key == "al" || key == "lo" || key == "lz" || key == "lt") {
        return decimals > 0 || number == "N";
    }
    if (key == "lc") {
        return number.size() >= 2 && number != "10";
    }
    return (key != "si" || number.size() >= 15) && (key != "et" || number.size() >= 10);
}

/// The first digits of a number are another number: longitude -1 for -122.08461, or radius 1 for 140. So a
/// last one that nothing shows to be whole is left out. No handset ends its message with such a number.
std::string_view without_cut_number(std::string_view text, bool is_version_2, Losses& losses) {
    const std::size_t start = text.rfind(';') + 1;
    const std::size_t equals = text.find('=', start);
    if (equals == std::string_view::npos) {
        return text;
    }
    const std::string key = to_lower(trim(text.substr(start, equals - start)));
    const std::string_view value = trim(text.substr(equals + 1));
    if (value.empty() || value.ends_with(',') || looks_whole(key, value, is_version_2)) {
        return text;
    }
    const std::size_t kept = text.find_last_of(is_version_2 ? "=," : "=") + 1;
    losses.dropped(key,
                   fmt::format("the message ends at {}, which may be cut off", quote(text.substr(kept))));
    return text.substr(0, kept);
}

Message read_version_1(const Fields& fields) {
    Message message{
        .identities = {.imsi = fields.identity("si", parse_imsi), .imei = fields.identity("ei", parse_imei)},
        .location = {.time = fields.calendar_time("top")},
        .call_time = fields.calendar_time("toc"),
        .serving = {fields.text("mcc"), fields.text("mnc")}};
    fields.place({.lat = fields.number("lt"),
                  .lon = fields.number("lg"),
                  .radius = fields.number("rd"),
                  .confidence = fields.number("lc"),
                  .altitude = fields.number("al"),
                  .method = fields.text("pm")},
                 message.location);
    return message;
}

Network network_of(const std::string& code) {
    return code.size() > 3 ? Network{code.substr(0, 3), code.substr(3)} : Network{code};
}

/// `lt` and `lg` are no longer coordinates: they are the fix's age and the language.
Message read_version_2(const Fields& fields, Losses& losses) {
    constexpr double longest_offset = 1e8;
    Message message{.identities = {.imei = fields.identity("ei", parse_imei)},
                    .dialled = fields.text("en"),
                    .call_time = fields.unix_time("et", std::chrono::seconds(1)),
                    .serving = network_of(fields.text("nc")),
                    .home = network_of(fields.text("hc")),
                    .language = fields.text("lg")};
    const std::optional<double> offset = fields.number("lt");
    if (offset && message.call_time && std::abs(*offset) < longest_offset) {
        message.location.time = *message.call_time + Duration(std::llround(*offset * 1000));
    } else if (offset) {
        losses.dropped("lt", "with et, it gives no time");
    }
    const auto across = fields.numbers("lo", 3);
    const auto up = fields.numbers("lz", 2);
    fields.place({across[0], across[1], across[2], fields.number("lc"), up[0], up[1], fields.text("ls")},
                 message.location);
    return message;
}

}  // namespace

std::optional<std::string> find_text(std::string_view user_data) {
    user_data = user_data.substr(0, longest_user_data);
    // UCS-2 without its zero octets is the plain text.
    std::string plain(user_data);
    std::erase(plain, '\0');
    std::optional<std::string> text = from_header(plain);
    // Whatever header and fill bits come first, the septets start at one of seven alignments.
    for (std::size_t attempt = 0; !text && attempt < 14; ++attempt) {
        text = from_header(unpack(user_data, attempt % 7, attempt >= 7));
    }
    return text;
}

Message read_text(std::string_view text, Losses& losses) {
    std::string_view trusted = text;
    const Fields fields([&trusted](std::string_view key) { return value_of(trusted, key); }, losses);
    const std::string version = fields.text(header.substr(0, header.size() - 1));
    if (version == "2") {
        trusted = without_cut_number(text, true, losses);
        return read_version_2(fields, losses);
    }
    // Without a header, only the keys tell; and version 2 has `lo`.
    if (version != "1" && (!version.empty() || !fields.text("lo").empty())) {
        throw BadInput("AML version " + quote(version) + " is not 1 or 2");
    }
    // Android's own example miscounts, so a wrong length costs nothing.
    const std::optional<double> stated = fields.number("ml");
    if (stated && *stated != static_cast<double>(text.size())) {
        losses.dropped("ml", fmt::format("it says {}, but the text has {} characters", *stated, text.size()));
    }
    if (!stated || *stated > static_cast<double>(text.size())) {
        trusted = without_cut_number(text, false, losses);
    }
    return read_version_1(fields);
}

}  // namespace haligate::aml
