#include "app/formats/formats.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/e2_explain.hpp"

namespace haligate::app {
namespace {

e2::Response response_for(const Message& message, const e2::Dialect& dialect, const Conversion& conversion) {
    return e2::to_response(
        {.identities = message.identities, .location = message.location, .now = conversion.now}, dialect,
        conversion.losses);
}

}  // namespace

std::optional<Message> read_e2_message(const Input& input, const Conversion& conversion) {
    const e2::Dialect dialect(conversion.files);
    const std::string bytes = octets_of(input);
    if (!e2::looks_like_e2(bytes, dialect.wire)) {
        return std::nullopt;
    }
    e2::Framer framer(dialect.wire);
    framer.add(bytes);
    // A capture holds the request too, so the first answer is taken.
    while (!framer.rest().empty()) {
        const std::optional<std::string_view> package = framer.next();
        if (!package) {
            throw BadInput("the E2 message is cut short");
        }
        const e2::Message message = e2::decode(*package, dialect.wire, conversion.losses);
        const auto* response = std::get_if<e2::Response>(&message.body);
        if (response != nullptr && response->result != e2::Result::test) {
            return Message{e2::identities_of(*response),
                           e2::location_of(*response, dialect, conversion.losses)};
        }
    }
    throw BadInput("the E2 message holds no location, as it is no esposreq; `haligate decode` explains it");
}

std::string write_e2_message(const Message& message, const Conversion& conversion) {
    const e2::Dialect dialect(conversion.files);
    return to_hex(e2::encode({1, 1, response_for(message, dialect, conversion)}, dialect.wire));
}

std::string write_e2_text_message(const Message& message, const Conversion& conversion) {
    const e2::Dialect dialect(conversion.files);
    const std::string package = e2::encode({1, 1, response_for(message, dialect, conversion)}, dialect.wire);
    // Read back, so that it shows what an ALI would get.
    return e2::summarise(std::get<e2::Response>(e2::decode(package, dialect.wire, conversion.losses).body),
                         dialect);
}

}  // namespace haligate::app
