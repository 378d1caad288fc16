#include "haligate/codec/slg.hpp"

#include "app/formats/formats.hpp"
#include "haligate/codec/gad.hpp"

namespace haligate::app {

std::optional<Message> read_slg_message(const Input& input, const Conversion& conversion) {
    const std::string octets = from_hex_dump(input.text).value_or(std::string(input.bytes));
    if (!slg::looks_like_diameter(octets)) {
        return std::nullopt;
    }
    const diameter::Message message = diameter::Message::parse(octets);
    if (message.is_request && message.command == slg::location_report) {
        lcs::Report report = slg::read_report(message, conversion.losses);
        return Message{std::move(report.caller), std::move(report.estimate.location)};
    }
    return Message{.location = slg::read_answer(message, conversion.losses).estimate.location};
}

std::optional<Message> read_gad_message(const Input& input, const Conversion& conversion) {
    // Only a faultless shape, since much else begins as one does.
    const std::string octets = from_hex_dump(input.text).value_or("");
    if (!gad::looks_like_gad(octets) || !gad::explain(octets).faults().empty()) {
        return std::nullopt;
    }
    return Message{.location = {.geodetic = gad::read(octets, conversion.losses)}};
}

}  // namespace haligate::app
