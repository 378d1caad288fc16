#pragma once

#include <map>
#include <span>
#include <string_view>

#include "haligate/codec/ber.hpp"
#include "haligate/codec/explanation.hpp"

namespace haligate::lg {

inline constexpr std::uint32_t provide_subscriber_location = 83;
inline constexpr std::uint32_t subscriber_location_report = 86;

enum class Syntax {
    group,
    /// An operation's argument or result, whose members depend on its code.
    parameter,
    opaque,
    number,
    /// A type octet and TBCD.
    address,
    tbcd,
    shape,
    accuracy,
    vertical_accuracy,
    document,
};

struct Field {
    ber::Tag tag = 0;
    /// As in the ASN.1.
    std::string_view name;
    Syntax syntax = Syntax::opaque;
    std::span<const Field> members;
    /// What a number's values mean: "0 first,1 second".
    std::string_view values;
};

/// The contents of the fields, by name, up to the end of the first component.
using Contents = std::map<std::string_view, std::string_view>;

/// Unknown fields are passed over. Any fault goes to `explanation`, and costs the rest of its own group.
Contents walk(std::string_view octets, Explanation& explanation);

}  // namespace haligate::lg
