#include <fmt/core.h>

#include "codec/e2/tcap.hpp"
#include "haligate/codec/e2.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::e2 {
namespace {

/// Counting any prefix. Nothing until enough has come to tell.
std::optional<std::size_t> size_of_first(std::string_view bytes, const Wire& wire) {
    if (bytes.size() <= wire.length_prefix) {
        return std::nullopt;
    }
    if (!tcap::may_open_package(bytes[wire.length_prefix])) {
        throw BadInput(fmt::format("no TCAP package begins with {:02X}",
                                   from_big_endian(bytes.substr(wire.length_prefix, 1))));
    }
    if (wire.length_prefix > 0) {
        return from_big_endian(bytes.substr(0, wire.length_prefix)) +
               (wire.prefix_counts_itself ? 0 : wire.length_prefix);
    }
    const std::optional<ber::Header> header = ber::read_header(bytes);
    return header ? std::optional(header->size + header->content_size) : std::nullopt;
}

}  // namespace

void Framer::add(std::string_view bytes) {
    buffer_.erase(0, taken_).append(bytes);
    taken_ = 0;
}

std::optional<std::string_view> Framer::next() {
    const std::string_view bytes = rest();
    const std::optional<std::size_t> size = size_of_first(bytes, wire_);
    if (size && (*size <= wire_.length_prefix || *size - wire_.length_prefix > wire_.max_package)) {
        throw BadInput(
            fmt::format("a package claims {} octets, and 1 to {} are allowed", *size, wire_.max_package));
    }
    if (!size || *size > bytes.size()) {
        return std::nullopt;
    }
    taken_ += *size;
    return bytes.substr(0, *size);
}

}  // namespace haligate::e2
