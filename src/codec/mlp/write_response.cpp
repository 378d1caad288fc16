#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include <fmt/compile.h>

#include "codec/mlp/elements.hpp"
#include "haligate/base/text.hpp"

namespace haligate::mlp {
namespace {

using enum CivicField;
using enum Version;

bool has_pos_method(Version version, std::string_view name) {
    constexpr std::array from_3_2{"CELL", "OTDOA", "GPS", "A-GPS", "E-OTD", "U-TDOA", "AFLT", "EFLT"};
    constexpr std::array from_3_4{"GNSS", "A-GNSS", "E-CID"};
    constexpr std::array from_3_5{"BARO",      "BT",     "MBS",     "WLAN",    "NR_E-CID",
                                  "Multi-RTT", "DL-AoD", "DL-TDOA", "UL-TDOA", "UL-AoA"};
    const auto is_in = [&](const auto& names) { return std::ranges::find(names, name) != names.end(); };
    return (version >= v3_2 && is_in(from_3_2)) || (version >= v3_4 && is_in(from_3_4)) ||
           (version >= v3_5 && is_in(from_3_5));
}

/// Versions 3.3 and 3.4 lack the elements of RFC 6848 and NENA (ATIS-0700028 8.3.3).
CivicAddress folded(CivicAddress address, Losses& losses) {
    const auto text = [&](CivicField field) { return std::string(address.get(field)); };
    const auto labelled = [&](const std::string& label, CivicField field) {
        const bool is_bare = address.has(field) && text(field).find(' ') == std::string::npos;
        return is_bare ? label + ' ' + text(field) : text(field);
    };
    address.set(RD, join({text(STP), text(STPS), text(RD)}, " "));
    address.set(HNO, text(HNP) + text(HNO));
    address.set(LOC, join({labelled("Milepost", MP), labelled("Pole", PN), text(LOC)}, ", "));
    address.set(LMK, join(address.all(address.has(LMK) ? LMK : LMKP), " "));
    for (const auto& [field, into] :
         {std::pair{STP, RD}, {STPS, RD}, {HNP, HNO}, {MP, LOC}, {PN, LOC}, {LMKP, LMK}}) {
        if (address.has(field)) {
            losses.changed(std::string(name_of(field)), fmt::format("it went into {}", name_of(into)));
            address.erase(field);
        }
    }
    return address;
}

class ResponseWriter {
public:
    ResponseWriter(const Response& response, const Dialect& dialect, const Tables& tables, Time now,
                   Losses& losses)
        : response_(response),
          dialect_(dialect),
          version_(dialect.version),
          tables_(tables),
          now_(now),
          losses_(losses),
          out_(open_document("svc_result", version_, declarations())) {}

    std::string write() {
        const bool is_report = response_.service == Service::emerep;
        if (response_.client) {
            write_header(out_, *response_.client, version_);
        }
        open_versioned(out_,
                       is_report                                 ? "emerep"
                       : response_.service == Service::eme_lirep ? "eme_lirep"
                                                                 : "eme_lia",
                       version_);
        write_optional(out_, "req_id", response_.req_id);
        if (response_.error) {
            write_result(out_, *response_.error);
        }
        if (is_report) {
            out_.open("eme_event").attribute("eme_trigger", name_among(trigger_names(), response_.trigger));
        }
        for (const Position& position : response_.positions) {
            write_position(position);
        }
        if (is_report) {
            out_.close();
        }
        write_extensions();
        return out_.finish();
    }

private:
    /// It follows the positions and names none of them, so it can only go with one.
    bool has_caller_location() const {
        return dialect_.profile == Profile::etsi && version_ < v3_3 && response_.positions.size() == 1 &&
               !response_.positions.front().location.civic.empty();
    }

    /// Only pos_method CELL, or our token, shows that an address is the cell site's. Beside a measured
    /// position it would pass for the caller's.
    bool has_civicloc(const Location& location) const {
        const bool would_mislead =
            location.has_cell_address() && !location.is_cell_estimate() && !dialect_.method_extension;
        return version_ >= v3_3 && !location.civic.empty() && !would_mislead;
    }

    bool has_method_token(const Position& position) const {
        return dialect_.method_extension && !position.location.method.empty() &&
               (has_civicloc(position.location) || has_caller_location());
    }

    /// By MLP's extension mechanism, for peers that validate.
    std::string declarations() const {
        if (std::ranges::none_of(response_.positions,
                                 [&](const Position& one) { return has_method_token(one); })) {
            return "";
        }
        return fmt::format(R"(<!ENTITY % extension.param ", {0}*"> <!ELEMENT {0} (#PCDATA)> )"
                           "<!ATTLIST {0} position CDATA #REQUIRED>",
                           method_element);
    }

    void lose(std::string item) {
        losses_.dropped(std::move(item), fmt::format("MLP {} has no place for it here", name_of(version_)));
    }

    /// The version's names for the position methods, chief first. One that it cannot name is OTHER.
    std::vector<std::string> method_names(const Location& location) {
        std::vector<std::string> names;
        for (const std::string& source : location.is_cell_estimate()
                                             ? std::vector<std::string>{"Cell"}
                                             : tables_.methods.position_methods(location)) {
            const mapping::Method* method = tables_.methods.find(source);
            const std::span<const std::string> choices =
                method != nullptr ? method->mlp : std::span<const std::string>();
            const auto choice = std::ranges::find_if(
                choices, [&](const auto& name) { return has_pos_method(version_, name); });
            if (choice == choices.end() || (!names.empty() && version_ < v3_5)) {
                lose("method " + quote(source));
            }
            const std::string name = choice == choices.end() ? "OTHER" : *choice;
            if (std::ranges::find(names, name) == names.end()) {
                names.push_back(name);
            }
        }
        return names;
    }

    void write_position(const Position& position) {
        const Location& location = position.location;
        const bool has_pd = !position.error && (location.geodetic || has_civicloc(location) ||
                                                (has_caller_location() && dialect_.shapeless_pd));
        const std::vector<std::string> methods = has_pd ? method_names(location) : std::vector<std::string>();
        out_.open("eme_pos");
        if (version_ >= v3_2 && !methods.empty()) {
            out_.attribute("pos_method", methods.front());
        }
        const std::vector<Msid>& msids = position.target.msids;
        for (std::size_t i = 0; i < (version_ >= v3_4 ? msids.size() : 1); ++i) {
            write_msid(out_, msids.at(i), version_);
        }
        if (has_pd) {
            write_pd(position);
        } else if (!position.location_uri.empty() && version_ >= v3_5) {
            out_.leaf("location_uri", position.location_uri);
        } else {
            out_.open("poserr");
            write_result(out_, position.error.value_or(reason_for_no_pd(location)));
            write_time(location);
            out_.close();
        }
        write_routing_keys(out_, position.target);
        write_optional(out_, "trans_id", version_ >= v3_2 ? position.target.trans_id : "");
        if (const auto& node = position.serving_node; node && version_ >= (node->is_amf ? v3_5 : v3_4)) {
            out_.open("target_serving_node").leaf(node->is_amf ? "amf_name" : "mme_name", node->name);
            write_optional(out_, "diameter_realm", node->is_amf ? "" : node->realm);
            out_.close();
        }
        for (std::size_t i = 0; version_ >= v3_5 && i < methods.size(); ++i) {
            out_.open("positioning_data").attribute("positioning_method", methods[i]).close();
        }
        out_.close();
        note_losses(position, has_pd);
    }

    void note_losses(const Position& position, bool has_pd) {
        const Location& location = position.location;
        if (!location.civic.empty() && !has_civicloc(location) && !has_caller_location()) {
            lose("address");
        } else if (!location.civic.empty() && !has_method_token(position) &&
                   tables_.methods.level_of_token(location.method)) {
            lose("method " + quote(location.method));
        }
        if (location.pressure && (!has_pd || version_ < v3_5)) {
            lose("pressure");
        }
        if (location.motion != Motion{} && !has_pd) {
            lose("speed and heading");
        }
    }

    Result reason_for_no_pd(const Location& location) const {
        if (has_caller_location()) {
            // A pd must have a shape, and none may be invented. Yet nothing has failed.
            return {Resid::ok, "there is no position; the address is in caller_location"};
        }
        if (location.civic.empty()) {
            return {Resid::position_method_failure, "no location is known"};
        }
        return {Resid::position_method_failure, dialect_.profile == Profile::etsi
                                                    ? "only an address is known; ask about this caller alone"
                                                    : "only an address is known; ask in MLP 3.3 or later"};
    }

    void write_time(const Location& location) {
        const CalendarTime t = to_calendar(location.time.value_or(now_));
        out_.open("time").attribute("utc_off", "+0000");
        out_.text(fmt::format(FMT_COMPILE("{:04}{:02}{:02}{:02}{:02}{:02}"), t.year, t.month, t.day, t.hour,
                              t.minute, t.second));
        out_.close();
    }

    void write_pd(const Position& position) {
        const Location& location = position.location;
        const std::optional<Geodetic>& geodetic = location.geodetic;
        out_.open("pd");
        write_time(location);
        if (geodetic) {
            write_shape(out_, geodetic->shape, dialect_, tables_.etsi, losses_);
        }
        if (has_civicloc(location)) {
            write_civicloc(without_2024_elements(location.civic));
        }
        if (geodetic && geodetic->altitude) {
            write_altitude(*geodetic->altitude);
        }
        for (const auto& [name, value] :
             {std::pair{"speed", location.motion.speed}, {"direction", location.motion.heading}}) {
            write_optional(out_, name, value ? format_number(*value, 1) : "");
        }
        if (geodetic) {
            write_confidence(*geodetic);
        }
        if (position.qos_not_met && version_ >= v3_2) {
            out_.open("qos_not_met").close();
        }
        if (location.pressure && version_ >= v3_5) {
            out_.leaf("uncompensatedBarometricPressure", std::to_string(location.pressure->pascals));
        }
        out_.close();
    }

    /// MLP has only whole metres. The range that is sent encloses the one that was measured.
    void write_altitude(const Altitude& altitude) {
        const double metres = std::nearbyint(altitude.metres);
        out_.leaf("alt", format_number(metres, 0));
        if (altitude.uncertainty) {
            out_.leaf(version_ >= v3_2 ? "alt_unc" : "alt_acc",
                      format_number_up(*altitude.uncertainty + std::abs(altitude.metres - metres), 0));
        }
    }

    /// The ETSI profile demands lev_conf, and 0 means unknown.
    void write_confidence(const Geodetic& position) {
        const bool is_etsi = dialect_.profile == Profile::etsi;
        if (is_etsi && std::holds_alternative<Point>(position.shape)) {
            out_.leaf("lev_conf", "0");
        } else if (is_etsi || position.confidence) {
            out_.leaf("lev_conf", format_number(std::floor(position.confidence.value_or(0)), 0));
        }
    }

    void write_civicloc(CivicAddress address) {
        if (version_ < v3_5) {
            address = folded(std::move(address), losses_);
        }
        out_.open("civicloc");
        for (const auto& [field, value] : address.elements()) {
            out_.open("civicloc_element")
                .attribute("element_type", to_upper(name_of(field)))
                .text(value)
                .close();
        }
        out_.close();
    }

    void write_extensions() {
        if (has_caller_location()) {
            const Position& position = response_.positions.front();
            const mapping::CallerLocation caller =
                position.caller_location ? *position.caller_location
                                         : tables_.etsi.caller_location(position.location, losses_);
            out_.open("caller_location");
            write_optional(out_, "customer_name", caller.customer_name);
            for (std::size_t i = 0; i < std::min(caller.lines.size(), mapping::CallerLocation::most_lines);
                 ++i) {
                write_optional(out_, fmt::format("Address_line{}", i + 1), caller.lines[i]);
            }
            write_optional(out_, "postcode", caller.postcode);
            out_.close();
        }
        for (std::size_t i = 0; i < response_.positions.size(); ++i) {
            if (const Position& position = response_.positions[i]; has_method_token(position)) {
                out_.open(method_element).attribute("position", std::to_string(i + 1));
                out_.text(position.location.method).close();
            }
        }
    }

    const Response& response_;
    const Dialect& dialect_;
    Version version_;
    const Tables& tables_;
    Time now_;
    Losses& losses_;
    xml::Writer out_;
};

}  // namespace

std::string write_response(const Response& response, const Dialect& dialect, const Tables& tables, Time now,
                           Losses& losses) {
    return ResponseWriter(response, dialect, tables, now, losses).write();
}

}  // namespace haligate::mlp
