#include "haligate/base/unicode.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <mutex>
#include <stdexcept>

#include <unicode/translit.h>
#include <unicode/uchar.h>
#include <unicode/ucnv.h>
#include <unicode/utf8.h>

#include "base/ascii.hpp"

namespace haligate {
namespace {

bool is_ascii(std::string_view bytes) {
    constexpr std::uint64_t high_bits = 0x8080'8080'8080'8080;
    std::uint64_t seen = 0;
    for (std::uint64_t word = 0; bytes.size() >= sizeof word; bytes.remove_prefix(sizeof word)) {
        std::memcpy(&word, bytes.data(), sizeof word);
        seen |= word;
    }
    for (const char byte : bytes) {
        seen |= static_cast<unsigned char>(byte);
    }
    return (seen & high_bits) == 0;
}

/// Negative for a byte sequence that is not UTF-8.
UChar32 next_character(std::string_view text, std::size_t& position) {
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
    UChar32 character = 0;
    U8_NEXT(bytes, position, text.size(), character);  // NOLINT(bugprone-*): ICU's macro
    return character;
}

/// Null for an encoding of single bytes.
const char* wide_encoding_of(std::string_view bytes) {
    using namespace std::string_view_literals;
    if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
        return "UTF-32";
    }
    if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
        return "UTF-16";
    }
    // Without a mark, UTF-16 shows by the zero beside each of its first Latin letters.
    if (bytes.size() >= 4 && bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0) {
        return "UTF-16LE";
    }
    if (bytes.size() >= 4 && bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0) {
        return "UTF-16BE";
    }
    return nullptr;
}

std::string convert(std::string_view bytes, const char* encoding) {
    std::string text;
    icu::UnicodeString(bytes.data(), static_cast<std::int32_t>(bytes.size()), encoding).toUTF8String(text);
    return text;
}

/// Keeps what is UTF-8 and takes each other byte for Windows-1252, since one pasted word can mix them.
std::string decode_mixed(std::string_view bytes) {
    static const auto windows_1252 = [] {
        std::array<std::string, 256> characters;
        for (std::size_t byte = 0; byte < characters.size(); ++byte) {
            characters[byte] = convert(std::string(1, static_cast<char>(byte)), "windows-1252");
        }
        return characters;
    }();
    std::string text;
    for (std::size_t position = 0; position < bytes.size();) {
        const std::size_t start = position;
        const UChar32 character = next_character(bytes, position);
        // In Windows-1252, the "É’" of "CAFÉ’S" happens to be UTF-8 too, for a letter of another script.
        const bool is_by_chance = character > 0x17F && position == start + 2 && start > 0 &&
                                  bytes[start - 1] >= 'A' && bytes[start - 1] <= 'Z';
        if (character < 0 || is_by_chance) {
            text += windows_1252[static_cast<unsigned char>(bytes[start])];
            position = start + 1;
        } else {
            text += bytes.substr(start, position - start);
        }
    }
    return text;
}

std::string transliterate(const std::string& text) {
    static const std::unique_ptr<icu::Transliterator> to_latin = [] {
        UErrorCode status = U_ZERO_ERROR;
        std::unique_ptr<icu::Transliterator> made(
            icu::Transliterator::createInstance("Any-Latin; Latin-ASCII", UTRANS_FORWARD, status));
        if (U_FAILURE(status) != 0) {
            throw std::runtime_error(std::string("ICU cannot transliterate: ") + u_errorName(status));
        }
        return made;
    }();
    static std::mutex not_reentrant;
    icu::UnicodeString wide = icu::UnicodeString::fromUTF8(text);
    {
        const std::scoped_lock lock(not_reentrant);
        to_latin->transliterate(wide);
    }
    std::string result;
    for (std::int32_t i = 0; i < wide.length(); i = wide.moveIndex32(i, 1)) {
        const UChar32 character = wide.char32At(i);
        if (character < 0x80) {
            result += static_cast<char>(character);
        } else if (character == U'º' || character == U'°' || character == U'ª') {
            result += character == U'ª' ? 'a' : 'o';  // ordinals, as in "3º"
        } else if ((U_GET_GC_MASK(character) & (U_GC_M_MASK | U_GC_CF_MASK)) == 0) {
            result += '?';
        }
    }
    return result;
}

}  // namespace

bool is_utf8(std::string_view bytes) {
    if (is_ascii(bytes)) {
        return true;
    }
    for (std::size_t position = 0; position < bytes.size();) {
        if (next_character(bytes, position) < 0) {
            return false;
        }
    }
    return true;
}

std::string decode_text(std::string_view bytes) {
    if (bytes.starts_with("\xEF\xBB\xBF")) {
        bytes.remove_prefix(3);
    }
    if (const char* encoding = wide_encoding_of(bytes)) {
        return convert(bytes, encoding);
    }
    return is_utf8(bytes) ? std::string(bytes) : decode_mixed(bytes);
}

std::string clean_text(std::string_view text) {
    if (is_clean_ascii(text)) {
        return std::string(text);
    }
    std::string result;
    result.reserve(text.size());
    bool space_due = false;
    for (std::size_t position = 0; position < text.size();) {
        const std::size_t start = position;
        const UChar32 c = next_character(text, position);
        const bool is_plain = c > ' ' && c <= '~';
        if (!is_plain && c >= 0 && (u_isUWhiteSpace(c) != 0 || u_charType(c) == U_CONTROL_CHAR)) {
            space_due = !result.empty();
        } else if (c != 0xFEFF && c != 0xFFFE && c != 0xFFFF) {
            if (space_due) {
                result += ' ';
            }
            space_due = false;
            result += c < 0 ? "\uFFFD" : text.substr(start, position - start);
        }
    }
    return result;
}

std::string to_ascii(std::string_view text) {
    std::string clean = clean_text(text);
    return is_ascii(clean) ? std::move(clean) : clean_text(transliterate(clean));
}

}  // namespace haligate
