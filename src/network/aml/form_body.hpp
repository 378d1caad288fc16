#pragma once

#include "haligate/codec/aml.hpp"

/// The HTTPS form as it crosses the wire: application/x-www-form-urlencoded.
namespace haligate::network {

std::optional<aml::Message> read_form_body(std::string_view body, Losses& losses);
std::string write_form_body(const aml::Message& message);

/// The body with a last field, `hmac`, that signs all before it.
std::string signed_form_body(std::string_view body, std::string_view key);
bool is_signed_with(std::string_view body, std::string_view key);

}  // namespace haligate::network
