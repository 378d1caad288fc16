#include "haligate/codec/ber.hpp"

#include <algorithm>
#include <bit>

#include <fmt/core.h>

#include "base/counts.hpp"
#include "haligate/base/error.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::ber {
namespace {

constexpr std::uint32_t constructed_bit = 0x20;
constexpr std::uint32_t long_tag = 0x1F;
/// In a tag, another octet follows; in a length, the long form.
constexpr std::uint32_t more = 0x80;

std::size_t octets_in(std::uint32_t number) {
    return std::max<std::size_t>(1, (std::bit_width(number) + 7) / 8);
}

unsigned first_octet_shift(Tag tag) {
    return 8 * static_cast<unsigned>(octets_in(tag) - 1);
}

/// It may exceed the bytes, if they end within the tag.
std::size_t tag_size(std::string_view bytes) {
    if ((from_big_endian(bytes.substr(0, 1)) & long_tag) != long_tag) {
        return 1;
    }
    std::size_t size = 2;
    while (size <= sizeof(Tag) && (from_big_endian(bytes.substr(size - 1, 1)) & more) != 0) {
        ++size;
    }
    return size;
}

}  // namespace

bool is_constructed(Tag tag) {
    return (tag >> first_octet_shift(tag) & constructed_bit) != 0;
}

bool is_universal(Tag tag) {
    return tag >> first_octet_shift(tag) >> 6U == 0;
}

bool is_alike(Tag a, Tag b) {
    return a == b || (a ^ b) == constructed_bit << first_octet_shift(a);
}

bool is_well_formed(Tag tag) {
    return tag != 0 && tag_size(to_big_endian(tag, octets_in(tag))) == octets_in(tag);
}

std::optional<Header> read_header(std::string_view bytes) {
    const std::size_t length_at = tag_size(bytes);
    if (length_at > sizeof(Tag)) {
        throw BadInput("a tag is longer than four octets");
    }
    if (bytes.size() <= length_at) {
        return std::nullopt;
    }
    Header header{from_big_endian(bytes.substr(0, length_at)), length_at + 1,
                  from_big_endian(bytes.substr(length_at, 1))};
    if (header.content_size < more) {
        return header;
    }
    const std::size_t count = header.content_size - more;
    if (count == 0 || count == 0x7F) {
        throw BadInput(fmt::format("element {:02X} has no definite length", header.tag));
    }
    const std::string_view length = bytes.substr(header.size, count);
    if (length.size() < count) {
        return std::nullopt;
    }
    if (count > 4 && length.find_first_not_of('\0') < count - 4) {
        throw BadInput(fmt::format("element {:02X} has an impossible length", header.tag));
    }
    header.size += count;
    header.content_size = from_big_endian(length);
    return header;
}

Element take(std::string_view& bytes) {
    const std::optional<Header> header = read_header(bytes);
    if (!header) {
        throw BadInput("an element ends before its length");
    }
    const Element element{header->tag, bytes.substr(0, header->size),
                          bytes.substr(header->size, header->content_size)};
    if (element.content.size() < header->content_size) {
        throw BadInput(fmt::format("element {:02X} claims {}, but only {}", header->tag,
                                   counted(header->content_size, "octet"),
                                   counted(element.content.size(), "follows", "follow")));
    }
    bytes.remove_prefix(header->size + header->content_size);
    return element;
}

std::vector<Element> read_all(std::string_view bytes) {
    constexpr std::size_t usual_count = 8;
    std::vector<Element> elements;
    elements.reserve(bytes.empty() ? 0 : usual_count);
    while (!bytes.empty()) {
        elements.push_back(take(bytes));
    }
    return elements;
}

std::string write(Tag tag, std::string_view content) {
    const auto length = static_cast<std::uint32_t>(content.size());
    std::string bytes;
    bytes.reserve(octets_in(tag) + 1 + (length >= more ? octets_in(length) : 0) + content.size());
    bytes += to_big_endian(tag, octets_in(tag));
    if (length >= more) {
        bytes += static_cast<char>(more | octets_in(length));
    }
    bytes += to_big_endian(length, octets_in(length));
    bytes += content;
    return bytes;
}

}  // namespace haligate::ber
