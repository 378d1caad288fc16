#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "haligate/base/text.hpp"
#include "haligate/codec/pidf.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::pidf {
namespace {

struct Vocabulary {
    CivicField first;
    std::string_view prefix;
    std::string_view uri;
};

constexpr std::array<Vocabulary, 4> vocabularies{{
    {CivicField::country, "ca", "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"},
    {CivicField::PN, "cae", "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr:ext"},
    {CivicField::STPS, "nca", "urn:nena:xml:ns:pidf:nenaCivicAddr"},
    {CivicField::SITE, "nca2", "urn:nena:xml:ns:pidf:nenaCivicAddr2"},
}};

const Vocabulary& vocabulary_of(CivicField field) {
    return *(std::ranges::upper_bound(vocabularies, field, {}, &Vocabulary::first) - 1);
}

std::string_view qualified_name_of(CivicField field) {
    static const auto names = [] {
        std::array<std::string, static_cast<std::size_t>(CivicField::HNC) + 1> all;
        for (std::size_t i = 0; i < all.size(); ++i) {
            const auto one = static_cast<CivicField>(i);
            all.at(i).append(vocabulary_of(one).prefix).append(":").append(name_of(one));
        }
        return all;
    }();
    return names.at(static_cast<std::size_t>(field));
}

/// The schema takes only ISO 3166's two capitals.
std::string country_code(std::string_view country, Losses& losses) {
    std::string code = to_upper(country);
    if (code == "USA" || code == "UNITED STATES" || code == "UNITED STATES OF AMERICA") {
        return "US";
    }
    if (code.size() != 2 || !std::ranges::all_of(code, [](char c) { return c >= 'A' && c <= 'Z'; })) {
        losses.dropped("country", quote(country) + " is not a two-letter code");
        return "";
    }
    return code;
}

void write_confidence(xml::Writer& out, const Geodetic& position) {
    out.open("con:confidence").attribute("xmlns:con", "urn:ietf:params:xml:ns:geopriv:conf");
    if (position.distribution != Distribution::unknown) {
        out.attribute("pdf", position.distribution == Distribution::normal ? "normal" : "rectangular");
    }
    // RFC 7459 clause 4 wants it strictly between 0 and 100, and it must not be rounded up.
    const double percent = std::min(std::floor(position.confidence.value_or(0) * 100 + 1e-6) / 100, 99.9);
    out.text(percent > 0 ? format_number(percent, 2) : "unknown").close();
}

void write_motion(xml::Writer& out, const Motion& motion) {
    if (!motion.speed && !motion.heading) {
        return;
    }
    out.open("dyn:Dynamic").attribute("xmlns:dyn", "urn:ietf:params:xml:ns:pidf:geopriv10:dynamic");
    if (motion.speed) {
        out.leaf("dyn:speed", format_number(*motion.speed, 2));
    }
    if (motion.heading) {
        out.leaf("dyn:heading", format_number(*motion.heading, 2));
    }
    out.close();
}

void write_position(xml::Writer& out, Geodetic position, bool circle_only, Losses& losses) {
    // RFC 5491 clause 5 allows 15 corners.
    const auto* polygon = std::get_if<Polygon>(&position.shape);
    const bool too_many_corners = polygon != nullptr && polygon->vertices.size() > 15;
    const bool is_point = std::holds_alternative<Point>(position.shape);
    if (too_many_corners || (circle_only && !is_point)) {
        if (!std::holds_alternative<Circle>(position.shape)) {
            losses.changed("shape", "it is given as its enclosing circle");
            position.shape = enclosing_circle(position.shape);
            position.distribution = Distribution::unknown;
        }
    }
    if (circle_only && position.altitude) {
        losses.dropped("altitude", "routing takes a flat shape");
        position.altitude.reset();
    }
    write_shape(out, position, losses);
    if (!is_point) {
        write_confidence(out, position);
    }
}

std::string position_token(const Location& location, const mapping::Methods& methods, Losses& losses) {
    std::string token;
    for (const std::string& name : methods.position_methods(location)) {
        const mapping::Method* known = methods.find(name);
        const std::string& candidate = known != nullptr ? known->pidf : name;
        if (token.empty() && !candidate.empty()) {
            token = candidate;
        } else {
            losses.dropped("method " + name, "a PIDF-LO position names one method");
        }
    }
    return token;
}

}  // namespace

bool holds(const Location& location, Kind kind) {
    return kind == Kind::civic ? !location.civic.empty() : location.geodetic.has_value();
}

void write_civic(xml::Writer& out, const CivicAddress& address, Losses& losses) {
    out.open("ca:civicAddress");
    const Vocabulary* declared = vocabularies.data();
    const auto declare = [&] { out.attribute("xmlns:" + std::string(declared->prefix), declared->uri); };
    declare();
    // The elements are in the vocabularies' order.
    for (const CivicAddress::Element& element : address.elements()) {
        if (const Vocabulary* used = &vocabulary_of(element.field); std::exchange(declared, used) != used) {
            declare();
        }
    }
    for (const auto& [field, value] : address.elements()) {
        if (field != CivicField::country) {
            out.leaf(qualified_name_of(field), value);
        } else if (const std::string code = country_code(value, losses); !code.empty()) {
            out.leaf(qualified_name_of(field), code);
        }
    }
    out.close();
}

void write(xml::Writer& out, const Location& location, const Options& options,
           const mapping::Methods& methods, Losses& losses) {
    out.open("presence").attribute("xmlns", "urn:ietf:params:xml:ns:pidf");
    out.attribute("xmlns:gp", "urn:ietf:params:xml:ns:pidf:geopriv10").attribute("entity", options.entity);
    bool motion_due = true;
    for (const Kind kind : options.kinds) {
        if (!holds(location, kind)) {
            continue;
        }
        out.open("tuple").attribute("id", kind == Kind::civic ? "civic" : "geodetic");
        out.open("status").open("gp:geopriv").open("gp:location-info");
        std::string method = location.method;
        if (kind == Kind::civic) {
            write_civic(out, location.civic, losses);
        } else {
            write_position(out, *location.geodetic, options.circle_only, losses);
            method = position_token(location, methods, losses);
        }
        if (std::exchange(motion_due, false)) {
            write_motion(out, location.motion);
        }
        out.close().open("gp:usage-rules").close();
        if (!method.empty()) {
            out.leaf("gp:method", methods.level_of_token(method) ? to_upper(method) : method);
        }
        out.close().close();
        if (location.time) {
            out.leaf("timestamp", format_time(*location.time));
        }
        out.close();
    }
    out.close();
    if (location.pressure) {
        losses.dropped("pressure", "PIDF-LO does not carry it (ATIS-0700028 Table 8.11)");
    }
}

std::string write(const Location& location, const Options& options, const mapping::Methods& methods,
                  Losses& losses) {
    xml::Writer out(xml::declaration);
    write(out, location, options, methods, losses);
    return out.finish();
}

}  // namespace haligate::pidf
