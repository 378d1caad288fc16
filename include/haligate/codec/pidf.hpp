#pragma once

#include <optional>
#include <string>
#include <vector>

#include "haligate/codec/xml.hpp"
#include "haligate/location/location.hpp"
#include "haligate/mapping/methods.hpp"

/// PIDF-LO: RFC 4119, 5139, 5491, 5962, 6848 and 7459.
namespace haligate::pidf {

inline constexpr std::string_view media_type = "application/pidf+xml";

struct Document {
    std::string entity;
    Location location;
    /// The point beside a NEAD's or ELS's candidate address (ATIS-0700028 7.3.1), kept out of `location`.
    std::optional<Geocode> geocode;
};

/// Reads the first address and the first shape beneath `root`, devices before tuples before persons
/// (RFC 5491 clause 3). `root` may also be a bare civicAddress, or a message that wraps a location.
Document read(const xml::Element& root, Losses& losses);

CivicAddress read_civic(const xml::Element& civic_address, Losses& losses);
/// Nothing, and a loss, for an element that is no usable shape.
std::optional<Geodetic> read_shape(const xml::Element& shape, Losses& losses);

enum class Kind { geodetic, civic };

struct Options {
    std::string entity = "pres:caller@anonymous.invalid";
    /// What to write, in this order, of what the location holds.
    std::vector<Kind> kinds{Kind::geodetic, Kind::civic};
    /// Write any shape but a point as its enclosing circle: routing proxies handle little else.
    bool circle_only = false;
};

bool holds(const Location& location, Kind kind);

/// The `presence` element, with a tuple for each kind: their methods differ (RFC 5491 clause 3).
void write(xml::Writer& out, const Location& location, const Options& options,
           const mapping::Methods& methods, Losses& losses);
/// A whole document.
std::string write(const Location& location, const Options& options, const mapping::Methods& methods,
                  Losses& losses);

/// Each of these writes one element that declares its own namespaces.
void write_civic(xml::Writer& out, const CivicAddress& address, Losses& losses);
void write_shape(xml::Writer& out, const Geodetic& position, Losses& losses);

}  // namespace haligate::pidf
