#include "app/formats/formats.hpp"

namespace haligate::app {

std::optional<Message> read_mlp_message(const Input& /*input*/, const Conversion& /*conversion*/) {
    return std::nullopt;
}

std::string write_mlp_message(const Message& /*message*/, const Conversion& /*conversion*/) {
    return "";
}

std::string write_etsi_message(const Message& /*message*/, const Conversion& /*conversion*/) {
    return "";
}

}  // namespace haligate::app
