#include <fmt/core.h>

#include "app/formats/formats.hpp"
#include "haligate/base/error.hpp"
#include "haligate/codec/held.hpp"

namespace haligate::app {

std::optional<Message> read_pidf_message(const Input& input, const Conversion& conversion) {
    if (input.root == nullptr) {
        return std::nullopt;
    }
    pidf::Document document = pidf::read(*input.root, conversion.losses);
    if (const auto& geocode = document.geocode) {
        conversion.losses.dropped(fmt::format("geocode {} {}", geocode->point.lat, geocode->point.lon),
                                  "it is no measurement, and may not reach a PSAP (ATIS-0700028 6.1.5)");
    }
    return Message{.location = std::move(document.location)};
}

std::string write_pidf_message(const Message& message, const Conversion& conversion) {
    if (!message.location.has_place()) {
        throw BadInput("PIDF-LO needs an address or a position, and the input has neither");
    }
    return xml::indent(pidf::write(message.location, {}, conversion.methods, conversion.losses));
}

std::string write_held_message(const Message& message, const Conversion& conversion) {
    xml::Writer presence;
    pidf::write(presence, message.location, {}, conversion.methods, conversion.losses);
    return xml::indent(
        message.location.has_place()
            ? held::write_response(presence.finish())
            : held::write_error({"locationUnknown", "There is neither address nor position."}));
}

}  // namespace haligate::app
