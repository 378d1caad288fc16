#include "app/formats/formats.hpp"

#include <algorithm>
#include <array>

#include "calls/settings.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/explanation.hpp"
#include "haligate/location/confidence.hpp"

namespace haligate::app {
namespace {

struct Format {
    std::string_view name;
    std::string (*write)(const Message&, const Conversion&);
};

constexpr std::array<Format, 7> formats{{{"json", write_json_message},
                                         {"e2", write_e2_message},
                                         {"e2-text", write_e2_text_message},
                                         {"mlp", write_mlp_message},
                                         {"etsi", write_etsi_message},
                                         {"pidf", write_pidf_message},
                                         {"held", write_held_message}}};

constexpr std::array readers{read_json_message, read_mlp_message, read_pidf_message, read_slg_message,
                             read_aml_message,  read_lg_message,  read_e2_message,   read_gad_message};

/// As a gateway with the default settings would hold it.
void prepare_for_psap(Location& location, Losses& losses) {
    if (!location.scan.sightings.empty()) {
        losses.dropped("scan", "only a running gateway looks one up");
    }
    if (auto& position = location.geodetic) {
        const Geodetic scaled = at_confidence(*position, calls::Settings().confidence.value());
        if (scaled != *position) {
            losses.changed("uncertainty",
                           "rescaled to " + format_number(*scaled.confidence, 1) + "% confidence");
            position = scaled;
        }
    }
}

}  // namespace

std::string octets_of(const Input& input) {
    // No such message is valid UTF-8, though text may well begin with the octet that one does.
    return from_hex_dump(input.text).value_or(std::string(is_utf8(input.bytes) ? "" : input.bytes));
}

std::vector<std::string> format_names() {
    std::vector<std::string> names;
    names.reserve(formats.size());
    for (const Format& format : formats) {
        names.emplace_back(format.name);
    }
    return names;
}

Message read_message(std::string_view bytes, const Conversion& conversion) {
    const std::string text = decode_text(bytes);
    Input input{bytes, trim(text)};
    if (input.text.empty()) {
        throw BadInput("the input is empty");
    }
    xml::Element root;
    if (input.text.starts_with('<')) {
        root = xml::parse(bytes);
        input.root = &root;
    }
    for (const auto read : readers) {
        if (std::optional<Message> message = read(input, conversion)) {
            const Location& location = message->location;
            if (!location.has_place() && !location.pressure && location.motion == Motion{} &&
                location.scan.sightings.empty()) {
                throw BadInput(
                    join({"the message holds no location", join(conversion.losses.describe(), "; ")}, ": "));
            }
            return std::move(*message);
        }
    }
    throw BadInput("the input is not a location in JSON, PIDF-LO, HELD, MLP, E2, AML or MAP");
}

std::string write_message(Message message, std::string_view format, const Conversion& conversion) {
    const auto* const found = std::ranges::find(formats, format, &Format::name);
    if (found == formats.end()) {
        throw BadInput(quote(format) + " is not one of " + join(format_names(), ", "));
    }
    if (format != "json") {
        prepare_for_psap(message.location, conversion.losses);
    }
    return found->write(message, conversion);
}

}  // namespace haligate::app
