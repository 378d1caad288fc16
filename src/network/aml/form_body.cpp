#include "network/aml/form_body.hpp"

#include "haligate/base/text.hpp"
#include "net/http/message.hpp"
#include "support/crypto.hpp"

namespace haligate::network {
namespace {

constexpr std::string_view signature_field = "&hmac=";

}  // namespace

std::optional<aml::Message> read_form_body(std::string_view body, Losses& losses) {
    return aml::read_form(
        [body](std::string_view name) {
            std::string value = net::find_parameter(body, name).value_or("");
            // A plus sign that the sender did not escape has become a space.
            if (value.size() > 1 && value.front() == ' ' && is_digits(value.substr(1, 1))) {
                value.front() = '+';
            }
            return value;
        },
        losses);
}

std::string write_form_body(const aml::Message& message) {
    std::vector<std::string> pairs;
    for (const auto& [name, value] : aml::write_form(message)) {
        pairs.push_back(name + '=' + net::percent_encode(value));
    }
    return join(pairs, "&");
}

std::string signed_form_body(std::string_view body, std::string_view key) {
    return std::string(body).append(signature_field).append(to_hex(hmac_sha1(key, body)));
}

bool is_signed_with(std::string_view body, std::string_view key) {
    const std::size_t end = body.rfind(signature_field);
    return end != std::string_view::npos &&
           equals_in_constant_time(from_hex(body.substr(end + signature_field.size())).value_or(""),
                                   hmac_sha1(key, body.substr(0, end)));
}

}  // namespace haligate::network
