#pragma once

#include <algorithm>

#include "haligate/base/text.hpp"
#include "kit/paths.hpp"

namespace haligate::kit {

/// The octets of one of the corpus's SLg and MAP messages, such as "slg-lrr".
inline std::string core_sample(std::string_view name) {
    const std::string table = read_corpus("protocols/core-network/messages-synthetic.tsv");
    const std::vector<std::string_view> words = split(table);
    return from_hex(*std::next(std::ranges::find(words, name))).value();
}

}  // namespace haligate::kit
