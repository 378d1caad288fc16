#include "app/formats/formats.hpp"
#include "haligate/codec/location_json.hpp"

namespace haligate::app {

std::optional<Message> read_json_message(const Input& input, const Conversion& conversion) {
    if (!input.text.starts_with('{')) {
        return std::nullopt;
    }
    const json::Value body = json::parse(input.text);
    const bool is_call = body["location"].is_object();
    return Message{is_call ? json::read_identities(body, conversion.losses) : Identities{},
                   json::read_location(is_call ? body["location"] : body, conversion.losses)};
}

std::string write_json_message(const Message& message, const Conversion& /*conversion*/) {
    return json::write_indented(json::to_json(message.location));
}

}  // namespace haligate::app
