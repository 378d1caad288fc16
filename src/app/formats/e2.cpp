#include "app/formats/formats.hpp"

namespace haligate::app {

std::optional<Message> read_e2_message(const Input& /*input*/, const Conversion& /*conversion*/) {
    return std::nullopt;
}

std::string write_e2_message(const Message& /*message*/, const Conversion& /*conversion*/) {
    return "";
}

std::string write_e2_text_message(const Message& /*message*/, const Conversion& /*conversion*/) {
    return "";
}

}  // namespace haligate::app
