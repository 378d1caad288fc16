#pragma once

#include <string_view>

namespace haligate {

/// Whether these digits are 911 and seven of an IMEI, which stand in for a phone that has no number.
constexpr bool is_stand_in(std::string_view national) {
    return national.size() == 10 && national.starts_with("911");
}

}  // namespace haligate
