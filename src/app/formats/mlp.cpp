#include "haligate/codec/mlp.hpp"

#include <algorithm>

#include "app/formats/formats.hpp"
#include "haligate/base/error.hpp"

namespace haligate::app {
namespace {

mlp::Response read_response(const Input& input, const Conversion& conversion) {
    try {
        return mlp::read_response(mlp::read_envelope(input.bytes), {.method_extension = true},
                                  conversion.methods, conversion.losses);
    } catch (const mlp::Result& result) {
        throw BadInput("the MLP message holds no location: " + result.add_info);
    }
}

std::string write_answer(const Message& message, const mlp::Dialect& dialect, const Conversion& conversion) {
    const mapping::Etsi etsi(conversion.files);
    const mlp::Response answer{.positions = {{mlp::target_of(message.identities), message.location}}};
    return xml::indent(
        mlp::write_response(answer, dialect, {conversion.methods, etsi}, conversion.now, conversion.losses));
}

}  // namespace

std::optional<Message> read_mlp_message(const Input& input, const Conversion& conversion) {
    if (input.root == nullptr || !mlp::is_mlp(*input.root)) {
        return std::nullopt;
    }
    const mlp::Response response = read_response(input, conversion);
    const std::vector<mlp::Position>& positions = response.positions;
    const auto chosen =
        std::ranges::find_if(positions, [](const auto& one) { return one.location.has_place(); });
    if (chosen == positions.end()) {
        if (const auto& error = positions.empty() ? response.error : positions.front().error) {
            throw BadInput("the MLP message holds no location, but the result " + error->describe());
        }
        return Message{.location = positions.empty() ? Location() : positions.front().location};
    }
    if (positions.size() > 1) {
        conversion.losses.dropped("other callers", "only the first with a location is converted");
    }
    Message message{.location = chosen->location};
    try {
        message.identities = mlp::identities_of(chosen->target, conversion.losses);
    } catch (const mlp::Result&) {
        message.identities = {};  // a location can be converted without a caller
    }
    message.identities.cell = chosen->cell;
    return message;
}

std::string write_mlp_message(const Message& message, const Conversion& conversion) {
    return write_answer(message, {}, conversion);
}

std::string write_etsi_message(const Message& message, const Conversion& conversion) {
    return write_answer(message, {mlp::Version::v3_0, mlp::Profile::etsi}, conversion);
}

}  // namespace haligate::app
