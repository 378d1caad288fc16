#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "codec/mlp/elements.hpp"
#include "haligate/base/text.hpp"

namespace haligate::mlp {
namespace {

/// The first version whose DTD is known to have the type.
std::optional<Version> first_version_of(std::string_view type) {
    constexpr std::array original{"MSISDN", "IMSI",   "IMEI", "MIN",  "MDN",   "EME_MSID",
                                  "ASID",   "OPE_ID", "IPV4", "IPV6", "SESSID"};
    if (std::ranges::find(original, type) != original.end()) {
        return Version::v3_0;
    }
    if (type == "SIP_URI" || type == "TEL_URL" || type == "NAI" || type == "URI") {
        return Version::v3_4;
    }
    if (type == "ANONYMOUS" || type == "VENUE_ID" || type == "LOCATION_ID") {
        return Version::v3_5;
    }
    return std::nullopt;
}

std::string without_plus(const std::string& number) {
    return number.substr(number.starts_with('+') ? 1 : 0);
}

/// A number, or one vendor's "reference-kind-MSISDN-IMSI-IMEI", in which any field may be empty.
Identities from_emergency_msid(std::string_view text) {
    if (auto number = parse_phone_number(text)) {
        return {.msisdn = std::move(*number)};
    }
    std::array<std::string_view, 5> fields;
    for (std::string_view& field : fields) {
        field = text.substr(0, text.find('-'));
        text.remove_prefix(std::min(field.size() + 1, text.size()));
    }
    return {parse_phone_number(fields[2]).value_or(""), parse_imsi(fields[3]).value_or(""),
            parse_imei(fields[4]).value_or("")};
}

/// Throws a Result unless the msid names a call.
Identities identities_in(const Msid& msid) {
    const auto& [type, value, is_encrypted] = msid;
    if (is_encrypted) {
        throw Result{Resid::attribute_value_not_supported, "msid enc CRP is not supported"};
    }
    Identities found;
    if (type == "MSISDN" || type == "MDN" || type == "MIN" || type == "TEL_URL") {
        found.msisdn = parse_phone_number(value).value_or("");
    } else if (type == "IMSI") {
        found.imsi = parse_imsi(value).value_or("");
    } else if (type == "IMEI") {
        found.imei = parse_imei(value).value_or("");
    } else if (type == "EME_MSID") {
        found = from_emergency_msid(value);
    } else if (type == "SIP_URI" || type == "URI" || type == "NAI") {
        found = identities_from_uri(value);
    } else {
        throw Result{Resid::attribute_value_not_supported,
                     fmt::format("msid type {} names no call", quote(type))};
    }
    if (!found.names_a_call()) {
        throw Result{Resid::format_error, fmt::format("msid {} is not a valid {}", quote(value), type)};
    }
    return found;
}

std::string read_key(const std::string& name, const std::string& text, Losses& losses) {
    const std::optional<std::string> number = parse_phone_number(text);
    if (!number && !text.empty()) {
        losses.dropped(name, quote(text) + " is not a number");
    }
    return number.value_or("");
}

}  // namespace

Target target_of(const Identities& identities) {
    Target target{
        .msids = {{"MSISDN", without_plus(identities.msisdn)},
                  {"IMSI", identities.imsi},
                  {"IMEI", identities.imei},
                  {starts_ignoring_case(identities.uri, "sip") ? "SIP_URI" : "URI", identities.uri}},
        .esrd = national_number(identities.esrd),
        .esrk = national_number(identities.esrk)};
    std::erase_if(target.msids, [](const Msid& msid) { return msid.value.empty(); });
    if (target.msids.empty()) {
        target.msids.push_back({.value = target.esrk});
    }
    return target;
}

Identities identities_of(const Target& target, Losses& losses) {
    Identities all{.esrk = read_key("esrk", target.esrk, losses),
                   .esrd = read_key("esrd", target.esrd, losses)};
    Result fault{Resid::syntax_error, "there is no msid"};
    for (const Msid& msid : target.msids) {
        try {
            const Identities one = identities_in(msid);
            for (const auto member :
                 {&Identities::msisdn, &Identities::imsi, &Identities::imei, &Identities::uri}) {
                all.*member = (all.*member).empty() ? one.*member : all.*member;
            }
        } catch (const Result& result) {
            fault = result;
            if (!msid.value.empty()) {
                losses.dropped("msid", result.add_info);
            }
        }
    }
    if (national_number(all.msisdn) == national_number(all.esrk)) {
        all.msisdn.clear();
    }
    if (!all.names_a_call()) {
        throw std::move(fault);
    }
    return all;
}

Msid read_msid(const xml::Element& msid) {
    return {to_upper(attribute_of(msid, "type").value_or("MSISDN")), msid.text,
            equals_ignoring_case(attribute_of(msid, "enc").value_or(""), "CRP")};
}

bool is_msid_type(std::string_view type) {
    return first_version_of(type).has_value();
}

void write_msid(xml::Writer& out, const Msid& msid, Version version) {
    const std::optional<Version> first = first_version_of(msid.type);
    out.open("msid").attribute("type", first && *first <= version ? msid.type : "OPE_ID");
    if (msid.is_encrypted) {
        out.attribute("enc", "CRP");
    }
    out.text(msid.value).close();
}

void write_routing_keys(xml::Writer& out, const Target& target) {
    for (const auto& [name, key] : {std::pair{"esrd", target.esrd}, {"esrk", target.esrk}}) {
        if (!key.empty()) {
            out.open(name).attribute("type", "NA").text(key).close();
        }
    }
}

}  // namespace haligate::mlp
