#pragma once

#include "haligate/codec/mlp.hpp"

/// What the files of the MLP codec share.
namespace haligate::mlp {

inline constexpr std::string_view method_element = "haligate_method";

/// By its name in any case, because the specification's own examples differ from its DTD.
std::optional<std::string_view> attribute_of(const xml::Element& element, std::string_view name);

/// The place among `names`, in any case, of an attribute's value. Throws a Result if it is none of them.
std::optional<std::size_t> read_index(const xml::Element& element, std::string_view attribute,
                                      const std::vector<std::string>& names);

template <typename Enum>
std::optional<Enum> read_choice(const xml::Element& element, std::string_view attribute,
                                const std::vector<std::string>& names) {
    const std::optional<std::size_t> index = read_index(element, attribute, names);
    return index ? std::optional(static_cast<Enum>(*index)) : std::nullopt;
}

template <typename Enum>
const std::string& name_among(const std::vector<std::string>& names, Enum value) {
    return names.at(static_cast<std::size_t>(value));
}

/// Begins a document, with its root open. `declarations` go in the DOCTYPE's internal subset.
xml::Writer open_document(std::string_view root, Version version, std::string_view declarations = "");
/// Opens an element that has a `ver`.
xml::Writer& open_versioned(xml::Writer& out, std::string_view name, Version version);
void write_header(xml::Writer& out, const Credentials& client, Version version);
void write_result(xml::Writer& out, const Result& result);
/// Writes nothing for an empty text.
void write_optional(xml::Writer& out, std::string_view name, std::string_view text);

Msid read_msid(const xml::Element& msid);
bool is_msid_type(std::string_view type);
void write_msid(xml::Writer& out, const Msid& msid, Version version);
/// esrd, then esrk.
void write_routing_keys(xml::Writer& out, const Target& target);

/// Nothing, and a loss, if `shape` holds none that can be used.
std::optional<Geodetic> read_shape(const xml::Element& shape, Losses& losses);
void write_shape(xml::Writer& out, const Shape& shape, const Dialect& dialect, const mapping::Etsi& etsi,
                 Losses& losses);

}  // namespace haligate::mlp
