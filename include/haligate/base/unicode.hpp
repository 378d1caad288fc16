#pragma once

#include <string>
#include <string_view>

namespace haligate {

bool is_utf8(std::string_view bytes);

/// Decodes a file as people save them: UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, and
/// otherwise Windows-1252. The mark is removed.
std::string decode_text(std::string_view bytes);

/// One trimmed line of valid UTF-8 that XML can hold: each run of white space or control characters
/// becomes one space.
std::string clean_text(std::string_view text);

/// clean_text(), transliterated to printable ASCII. What has no Latin spelling becomes '?'.
std::string to_ascii(std::string_view text);

}  // namespace haligate
