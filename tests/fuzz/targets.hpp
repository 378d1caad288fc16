#pragma once

#include <string_view>
#include <vector>

#include "haligate/location/location.hpp"

namespace haligate::fuzz {

/// Gives any bytes to one parser, and checks what comes of them. It throws only if it finds a fault: each
/// target catches the one kind of refusal that its parser declares.
struct Target {
    std::string_view name;
    void (*run)(std::string_view input);
};

std::vector<Target> binary_targets();
std::vector<Target> text_targets();
std::vector<Target> import_targets();
std::vector<Target> all_targets();

/// What a parser has read can be given to every kind of PSAP.
void check_location(const Location& location);

/// Nothing if `read` refuses its input.
template <typename Refusal, typename Read>
auto unless_refused(Read read) -> std::optional<decltype(read())> {
    try {
        return read();
    } catch (const Refusal&) {
        return std::nullopt;
    }
}

}  // namespace haligate::fuzz
