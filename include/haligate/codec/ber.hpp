#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The part of X.690's Basic Encoding Rules that TCAP needs: definite lengths, and tags of up to four octets.
namespace haligate::ber {

/// The identifier octets as a big-endian number, such as 0x30 or 0x9F824B.
using Tag = std::uint32_t;

bool is_constructed(Tag tag);
bool is_universal(Tag tag);
/// They have one class and number, though one may be constructed and the other not.
bool is_alike(Tag a, Tag b);
bool is_well_formed(Tag tag);

struct Header {
    Tag tag = 0;
    /// Of the tag and length together.
    std::size_t size = 0;
    std::size_t content_size = 0;
};

/// Nothing if the bytes end before the header does. Throws BadInput for one that can never be read.
std::optional<Header> read_header(std::string_view bytes);

/// It points into the bytes that it was read from.
struct Element {
    Tag tag = 0;
    std::string_view header;
    std::string_view content;
};

/// Removes the first element from `bytes`. Throws BadInput unless all of it is there.
Element take(std::string_view& bytes);
std::vector<Element> read_all(std::string_view bytes);

/// With the shortest form of length.
std::string write(Tag tag, std::string_view content);

}  // namespace haligate::ber
