#include "haligate/codec/lg.hpp"

#include "app/formats/formats.hpp"
#include "haligate/base/error.hpp"

namespace haligate::app {

std::optional<Message> read_lg_message(const Input& input, const Conversion& conversion) {
    const std::string octets = octets_of(input);
    if (!lg::looks_like_lg(octets)) {
        return std::nullopt;
    }
    lg::Message read = lg::read(octets, conversion.losses);
    if (read.kind != lg::Message::Kind::report && read.kind != lg::Message::Kind::answer) {
        throw BadInput("this kind of MAP message holds no location; `haligate decode` explains it");
    }
    read.caller.cell = read.estimate.cell.text();
    if (read.estimate.age > Duration::zero()) {
        read.estimate.location.time = conversion.now - read.estimate.age;
    }
    return Message{std::move(read.caller), std::move(read.estimate.location)};
}

}  // namespace haligate::app
