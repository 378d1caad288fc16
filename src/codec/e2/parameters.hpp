#pragma once

#include <string_view>

#include "haligate/codec/e2.hpp"

namespace haligate::e2 {

/// A parameter is there, but its value cannot be used: a Return Error is due rather than a Reject.
class UnusableValue : public BadInput {
public:
    using BadInput::BadInput;
};

// These read the content of a parameter sequence, and throw BadInput if it is broken or incomplete.
Request read_request(std::string_view parameters, const Wire& wire, Losses& losses);
Response read_response(std::string_view parameters, const Wire& wire, Losses& losses);

/// The universal type within an explicit tag. Nothing if the element is tagged implicitly.
std::optional<ber::Element> explicitly_tagged(const ber::Element& element);

}  // namespace haligate::e2
