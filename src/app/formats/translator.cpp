#include "app/formats/translator.hpp"

#include "app/formats/formats.hpp"
#include "haligate/codec/aml.hpp"
#include "haligate/codec/e2_explain.hpp"
#include "haligate/codec/gad.hpp"
#include "haligate/codec/lg.hpp"
#include "haligate/codec/slg.hpp"
#include "support/clock.hpp"

namespace haligate::app {

Location Translator::read(std::string_view bytes, Identities& caller, Losses& losses) const {
    Message message = read_message(bytes, {files_, methods_, present_time(), losses});
    caller = std::move(message.identities);
    return std::move(message.location);
}

std::string Translator::write(const Identities& caller, const Location& location, std::string_view format,
                              Losses& losses) const {
    return write_message({caller, location}, format, {files_, methods_, present_time(), losses});
}

Explanation Translator::explain(std::string_view octets) const {
    if (slg::looks_like_diameter(octets)) {
        return slg::explain(octets);
    }
    if (lg::looks_like_lg(octets)) {
        return lg::explain(octets);
    }
    if (const std::optional<std::string> text = aml::find_text(octets)) {
        Explanation sms;
        sms.add(0, octets, "AML", *text);
        return sms;
    }
    if (gad::looks_like_gad(octets)) {
        // A length before an E2 package can pass for a type of shape.
        if (Explanation shape = gad::explain(octets);
            shape.faults().empty() || !e2::looks_like_e2(octets, dialect_.wire)) {
            return shape;
        }
    }
    return e2::explain(octets, dialect_);
}

}  // namespace haligate::app
