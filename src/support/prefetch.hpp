#pragma once

#include <span>

namespace haligate {

/// Asks for all of these from memory at once, rather than waiting for each part of them in turn.
template <typename Item>
[[gnu::always_inline]] inline void prefetch(std::span<const Item> items) {
    constexpr std::size_t cache_line = 64;
    for (std::size_t offset = 0; offset < items.size_bytes(); offset += cache_line) {
        __builtin_prefetch(reinterpret_cast<const char*>(items.data()) + offset);
    }
}

}  // namespace haligate
