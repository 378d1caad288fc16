#include "store/cluster/message.hpp"

#include <array>

#include <fmt/core.h>

#include "haligate/base/text.hpp"

namespace haligate::store {

std::string NodeMessage::write() const {
    return fmt::format("{} {} {} {} {}", kind, from, to, number, text);
}

std::optional<NodeMessage> NodeMessage::read(std::string_view payload) {
    std::array<std::string, 4> fields;
    for (std::string& field : fields) {
        const std::size_t space = payload.find(' ');
        if (space == std::string_view::npos) {
            return std::nullopt;
        }
        field = payload.substr(0, space);
        payload.remove_prefix(space + 1);
    }
    const auto number = parse_integer(fields[3]);
    if (!number) {
        return std::nullopt;
    }
    return NodeMessage{fields[0], fields[1], fields[2], *number, std::string(payload)};
}

}  // namespace haligate::store
