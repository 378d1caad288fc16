#include <algorithm>
#include <array>

#include "base/ascii.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/pidf.hpp"
#include "location/placeholder.hpp"

namespace haligate::pidf {
namespace {

using xml::Element;

/// One location-info, with what describes it.
struct Chunk {
    const Element* info;
    std::string method;
    std::string_view timestamp;
};

void add_chunks(const Element& holder, std::string_view timestamp, std::vector<Chunk>& chunks) {
    for (const Element& child : holder.children) {
        if (child.name == "location-info") {
            chunks.push_back({&child, clean_text(holder.child_text("method")), timestamp});
        } else {
            add_chunks(child, timestamp, chunks);
        }
    }
}

std::vector<Chunk> chunks_of(const Element& root) {
    std::vector<Chunk> chunks;
    if (const Element* presence = root.find("presence")) {
        for (const std::string_view kind : {"device", "tuple", "person"}) {
            for (const Element* holder : presence->children_named(kind)) {
                add_chunks(*holder, holder->child_text("timestamp"), chunks);
            }
        }
        // The first counts (RFC 5491 clause 3), but the cell's place must not hide the caller's own.
        std::ranges::stable_partition(
            chunks, [](const Chunk& chunk) { return !equals_ignoring_case(chunk.method, "Cell"); });
        return chunks;
    }
    add_chunks(root, "", chunks);
    // LoST wraps a location in an element of this name.
    if (const Element* location = root.find("location"); chunks.empty() && location != nullptr) {
        chunks.push_back({location});
    }
    return chunks;
}

/// The tokens of ATIS-0700028 Table 7.1, which mark a candidate address and its geocode.
bool marks_candidate(std::string_view method) {
    return is_among(method, {"NEAD-WiFi", "NEAD-BLE", "ELS-WiFi", "ELS-BLE"});
}

/// Such a token describes the address alone, even where a shape shares its geopriv.
bool rates_address(std::string_view method) {
    return starts_ignoring_case(method, "NEAD-") || starts_ignoring_case(method, "ELS-");
}

void read_confidence(const Element& info, Geodetic& position, Losses& losses) {
    const Element* element = info.child("confidence");
    if (element == nullptr) {
        if (!std::holds_alternative<Point>(position.shape)) {
            position.confidence = 95;  // RFC 5491 clause 5
        }
        return;
    }
    const auto percent = parse_number(element->text);
    if (percent && *percent > 0 && *percent <= 100) {
        position.confidence = std::min(*percent, 99.9);  // RFC 7459 clause 4 forbids 100
    } else if (element->text != "unknown") {
        losses.dropped("confidence", quote(element->text) + " is not a percentage");
    }
    if (element->attribute("pdf") == "normal") {
        position.distribution = Distribution::normal;
    } else if (element->attribute("pdf") == "rectangular") {
        position.distribution = Distribution::rectangular;
    }
}

Motion read_motion(const Element& dynamic, Losses& losses) {
    const auto heading = split(dynamic.child_text("heading"));
    if (dynamic.child("orientation") != nullptr) {
        losses.dropped("orientation", "the way that the phone faces is not kept");
    }
    return checked(Motion{parse_number(dynamic.child_text("speed")),
                          heading.empty() ? std::nullopt : parse_number(heading.front())},
                   losses);
}

bool take_address(const Element& element, const Chunk& chunk, Location& location, Losses& losses) {
    if (!location.civic.empty()) {
        losses.dropped("a second address", "only the first is kept");
        return false;
    }
    if (location.geodetic && location.sources.empty() && equals_ignoring_case(chunk.method, "Cell")) {
        losses.dropped("the cell site's address", "it would mark a position of unknown method as the cell's");
        return false;
    }
    location.civic = read_civic(element, losses);
    if (!location.civic.empty()) {
        location.method = chunk.method;
    }
    return !location.civic.empty();
}

bool take_shape(const Element& element, const Chunk& chunk, Document& document, Losses& losses) {
    // RFC 4119 wraps its point in gml:location.
    const bool is_wrapper = element.name == "location" && !element.children.empty();
    std::optional<Geodetic> position = read_shape(is_wrapper ? element.children.front() : element, losses);
    Location& location = document.location;
    if (!position) {
        return false;
    }
    if (const auto* point = std::get_if<Point>(&position->shape); point && marks_candidate(chunk.method)) {
        document.geocode = Geocode{point->centre};
        return false;
    }
    drop_placeholder(location, losses);
    if (location.geodetic) {
        losses.dropped("a second position", "only the first is kept");
        return false;
    }
    read_confidence(*chunk.info, *position, losses);
    location.geodetic = std::move(position);
    if (!chunk.method.empty() && !rates_address(chunk.method)) {
        location.sources = {chunk.method};
    }
    if (location.civic.empty()) {
        location.method = chunk.method;
    }
    return true;
}

}  // namespace

CivicAddress read_civic(const Element& civic_address, Losses& losses) {
    CivicAddress address;
    for (const Element& child : civic_address.children) {
        // A private extension that happens to share a standard element's name must not replace it.
        const bool is_standard = child.uri == civic_address.uri || child.uri.empty() ||
                                 child.uri.find("ivic") != std::string::npos;
        const auto field = civic_field(child.name);
        if (field && is_standard && (*field == CivicField::LMKP || !address.has(*field))) {
            address.add(*field, child.text);
        } else {
            losses.dropped("civic element " + quote(child.name), field ? "it is repeated" : "it is unknown");
        }
    }
    return address;
}

Document read(const Element& root, Losses& losses) {
    Document document;
    Location& location = document.location;
    if (root.name == "civicAddress") {
        location.civic = read_civic(root, losses);
        return document;
    }
    if (const Element* presence = root.find("presence")) {
        document.entity = presence->attribute("entity").value_or("");
    }
    for (const Chunk& chunk : chunks_of(root)) {
        bool used = false;
        for (const Element& child : chunk.info->children) {
            if (child.name == "civicAddress") {
                used |= take_address(child, chunk, location, losses);
            } else if (child.name == "Dynamic") {
                location.motion = read_motion(child, losses);
                used = true;
            } else if (child.name != "confidence") {
                used |= take_shape(child, chunk, document, losses);
            }
        }
        if (used && !location.time && !chunk.timestamp.empty()) {
            location.time = parse_time(chunk.timestamp);
            if (!location.time) {
                losses.dropped("timestamp", quote(chunk.timestamp) + " is not a time");
            }
        }
    }
    return document;
}

}  // namespace haligate::pidf
