#include <algorithm>

#include <fmt/core.h>

#include "codec/mlp/elements.hpp"
#include "haligate/base/text.hpp"

namespace haligate::mlp {
namespace {

using xml::Element;

/// ll_acc counts seconds of arc.
constexpr double metres_in_arc_second = 30.87;

/// In `msids` and outside it alike, what follows an msid belongs to it.
void read_targets(const Element& parent, std::vector<Target>& targets) {
    for (const Element& child : parent.children) {
        if (child.name == "msids") {
            read_targets(child, targets);
        } else if (child.name == "msid") {
            const Msid msid = read_msid(child);
            if (!is_msid_type(msid.type)) {
                throw Result{Resid::invalid_attribute_value, "msid type " + quote(msid.type) + " is unknown"};
            }
            targets.push_back({{msid}});
        } else if (child.name == "msid_range" || child.name == "msid_group") {
            throw Result{Resid::element_not_supported, child.name + " is not supported; name each caller"};
        } else if (!targets.empty() && child.name == "trans_id") {
            targets.back().trans_id = child.text;
        } else if (!targets.empty() && (child.name == "esrd" || child.name == "esrk")) {
            (child.name == "esrd" ? targets.back().esrd : targets.back().esrk) = child.text;
        }
    }
}

std::optional<double> read_amount(const Element& parent, std::string_view name) {
    const std::string_view text = parent.child_text(name);
    const std::optional<double> amount = parse_number(text);
    if (!text.empty() && !amount) {
        throw Result{Resid::format_error, fmt::format("{} {} is not a number", name, quote(text))};
    }
    if (amount.value_or(0) < 0) {
        throw Result{Resid::invalid_element_value, fmt::format("{} {} is negative", name, quote(text))};
    }
    return amount;
}

std::optional<Duration> read_seconds(const Element& eqop, std::string_view name) {
    constexpr double as_good_as_for_ever = 1e10;
    const std::optional<double> seconds = read_amount(eqop, name);
    if (!seconds) {
        return std::nullopt;
    }
    return std::chrono::round<Duration>(
        std::chrono::duration<double>(std::min(*seconds, as_good_as_for_ever)));
}

std::optional<Accuracy> read_accuracy(const Element& eqop, std::string_view name, double unit = 1) {
    const std::optional<double> amount = read_amount(eqop, name);
    if (!amount) {
        return std::nullopt;
    }
    return Accuracy{*amount * unit,
                    read_index(*eqop.child(name), "qos_class", {"ASSURED", "BEST_EFFORT"}) == 0U};
}

Quality read_quality(const Element& eqop) {
    Quality quality{.resp_timer = read_seconds(eqop, "resp_timer"),
                    .horizontal = read_accuracy(eqop, "hor_acc"),
                    .vertical = read_accuracy(eqop, "alt_acc"),
                    .max_loc_age = read_seconds(eqop, "max_loc_age")};
    if (!quality.horizontal) {
        quality.horizontal = read_accuracy(eqop, "ll_acc", metres_in_arc_second);
    }
    if (const Element* resp_req = eqop.child("resp_req")) {
        quality.resp_req = read_choice<Delay>(*resp_req, "type", delay_names()).value_or(Delay::tolerant);
    }
    return quality;
}

GeoInfo read_geo_info(const Element& geo_info) {
    // 4325 is a misprint in the specification's examples, which clients copy.
    const Element* code = geo_info.find("code");
    if (code != nullptr && code->text != "4326" && code->text != "4979" && code->text != "4325") {
        throw Result{Resid::element_value_not_supported,
                     "CoordinateReferenceSystem code " + quote(code->text) + " is not supported; use 4326"};
    }
    // The DTD's default for Strict is YES and the prose's NO. The latter withholds nothing.
    return {read_choice<PositionData>(geo_info, "requested_positiondata", position_data_names())
                .value_or(PositionData::shape),
            read_index(geo_info, "Strict", {"YES", "NO"}) == 0U};
}

void write_targets(xml::Writer& out, const std::vector<Target>& targets, Version version) {
    const bool has_keys = version >= Version::v3_2 && std::ranges::any_of(targets, [](const Target& target) {
                              return !target.esrd.empty() || !target.esrk.empty();
                          });
    if (!has_keys) {
        out.open("msids");
    }
    for (const Target& target : targets) {
        // A second msid would ask about a second caller.
        write_msid(out, target.msids.at(0), version);
        write_optional(out, "trans_id", version >= Version::v3_2 ? target.trans_id : "");
        if (has_keys) {
            write_routing_keys(out, target);
        }
    }
    if (!has_keys) {
        out.close();
    }
}

void write_quality(xml::Writer& out, const Quality& quality, Version version) {
    const auto write_seconds = [&](std::string_view name, const std::optional<Duration>& time) {
        if (time) {
            out.leaf(name, std::to_string(std::chrono::ceil<std::chrono::seconds>(*time).count()));
        }
    };
    const auto write_accuracy = [&](std::string_view name, const std::optional<Accuracy>& accuracy) {
        if (accuracy) {
            out.open(name);
            if (version >= Version::v3_2) {
                out.attribute("qos_class", accuracy->is_assured ? "ASSURED" : "BEST_EFFORT");
            }
            out.text(format_number(accuracy->metres, 0)).close();
        }
    };
    out.open("eqop");
    if (quality.resp_req) {
        out.open("resp_req").attribute("type", name_among(delay_names(), *quality.resp_req)).close();
    }
    write_seconds("resp_timer", quality.resp_timer);
    write_accuracy("hor_acc", quality.horizontal);
    write_accuracy("alt_acc", quality.vertical);
    write_seconds("max_loc_age", quality.max_loc_age);
    out.close();
}

void write_geo_info(xml::Writer& out, const GeoInfo& geo_info, Version version) {
    out.open("geo_info");
    if (version >= Version::v3_3) {
        out.attribute("requested_positiondata", name_among(position_data_names(), geo_info.wanted));
        out.attribute("Strict", geo_info.is_strict ? "YES" : "NO");
    }
    out.open("CoordinateReferenceSystem").open("Identifier");
    out.leaf("code", "4326").leaf("codeSpace", "EPSG").leaf("edition", "6.1");
    out.close().close().close();
}

}  // namespace

const std::vector<std::string>& loc_type_names() {
    static const std::vector<std::string> names{"CURRENT",         "LAST",         "CURRENT_OR_LAST",
                                                "LAST_OR_CURRENT", "INITIAL",      "CURRENT_AND_INTERMEDIATE",
                                                "LOCATION_URI",    "CURRENT_FAST", "CURRENT_ACCURATE"};
    return names;
}

const std::vector<std::string>& delay_names() {
    static const std::vector<std::string> names{"NO_DELAY", "LOW_DELAY", "DELAY_TOL"};
    return names;
}

const std::vector<std::string>& position_data_names() {
    static const std::vector<std::string> names{"SHAPE", "CIVICLOC", "SHAPE_AND_CIVICLOC"};
    return names;
}

Request read_request(const Element& eme_lir) {
    Request request{.is_async = read_index(eme_lir, "res_type", {"ASYNC", "SYNC"}) == 0U};
    read_targets(eme_lir, request.targets);
    if (request.targets.empty()) {
        throw Result{Resid::syntax_error, "eme_lir has no msid"};
    }
    if (const Element* eqop = eme_lir.child("eqop")) {
        request.quality = read_quality(*eqop);
    }
    if (const Element* geo_info =
            eme_lir.child(eme_lir.child("geoinfo") != nullptr ? "geoinfo" : "geo_info")) {
        request.geo_info = read_geo_info(*geo_info);
    }
    if (const Element* loc_type = eme_lir.child("loc_type")) {
        request.loc_type =
            read_choice<LocType>(*loc_type, "type", loc_type_names()).value_or(LocType::current);
    }
    if (const Element* address = eme_lir.child("pushaddr")) {
        request.push_address = {
            std::string(address->child_text("url")),
            {std::string(address->child_text("id")), std::string(address->child_text("pwd"))}};
    }
    return request;
}

std::string write_request(const Request& request, Version version, const Credentials& client) {
    xml::Writer out = open_document("svc_init", version);
    write_header(out, client, version);
    open_versioned(out, "eme_lir", version);
    if (request.is_async && version >= Version::v3_2) {
        out.attribute("res_type", "ASYNC");
    }
    write_targets(out, request.targets, version);
    if (request.quality != Quality{}) {
        write_quality(out, request.quality, version);
    }
    if (request.geo_info) {
        write_geo_info(out, *request.geo_info, version);
    }
    if (request.loc_type) {
        out.open("loc_type").attribute("type", name_among(loc_type_names(), *request.loc_type)).close();
    }
    if (const auto& address = request.push_address; address && version >= Version::v3_2) {
        out.open("pushaddr").leaf("url", address->url);
        write_optional(out, "id", address->credentials.id);
        write_optional(out, "pwd", address->credentials.password);
    }
    return out.finish();
}

}  // namespace haligate::mlp
