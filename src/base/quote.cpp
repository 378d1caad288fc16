#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate {

std::string quote(std::string_view text) {
    constexpr std::size_t longest = 60;
    return fmt::format("\"{}{}\"", clean_text(text.substr(0, longest)), text.size() > longest ? "..." : "");
}

}  // namespace haligate
