#include "lab/scenario/target.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"

namespace haligate::lab {
namespace {

using settings::Table;

Face read_face(const Table& section, const FaceKind& kind, const net::FetchOptions& common) {
    Face face{section.text("address"), section.text("id", kind.lab_id), section.secret("password"), common,
              section.has("tls")};
    if (kind.has_url) {
        net::read_url(section, "address");
    } else {
        net::read_endpoint(section, "address");
    }
    if (!section.has("id") && face.password.empty()) {
        face.password = kind.lab_password;
    }
    if (face.uses_tls) {
        face.transport.tls = net::TlsSettings::read(section.table("tls"), false);
    }
    return face;
}

std::optional<net::ListenSettings> read_server(const Table& table, std::string_view name) {
    if (!table.has(name)) {
        return std::nullopt;
    }
    const Table section = table.table(name);
    return section.has("listen") ? net::ListenSettings::read(section, {}) : net::ListenSettings();
}

std::string read_first_number(const Table& table, std::string_view key) {
    std::string number = table.text(key, "");
    if (table.has(key) &&
        (!is_digits(number) || number.size() < 7 || number.size() > 15 || number[0] == '0')) {
        table.fail(key, "expected 7 to 15 digits, the first of which is not 0");
    }
    return number;
}

Feed read_feed(const Table& table, const Target& target) {
    const std::vector<std::string>& names = feed_names();
    const std::string wanted = table.text("feed", "");
    const auto found = std::ranges::find_if(names, [&](const std::string& name) {
        return target.faces.contains(name) && (wanted.empty() || wanted == name);
    });
    if (found == names.end() && !wanted.empty()) {
        table.fail("feed", fmt::format("expected one of {}, with its address given", join(names, ", ")));
    }
    return found == names.end() ? Feed::intake : static_cast<Feed>(found - names.begin());
}

}  // namespace

const std::vector<std::string>& feed_names() {
    static const std::vector<std::string> names{"intake", "emerep", "slg", "namf"};
    return names;
}

const std::vector<FaceKind>& face_kinds() {
    static const std::vector<FaceKind> kinds{
        {"intake", true, "", "", "The target's JSON intake"},
        {"emerep", true, "lab", "lab", "Where it takes MLP's emerep"},
        {"slg", false, "mme1.example.test", "", "Its Diameter listener"},
        {"namf", true, "", "", "Where it takes an AMF's notifications"},
        {"np", true, "lab", "lab", "Its NEAM"},
        {"nq", true, "", "", "Its NEAD"},
        {"e2", false, "LAB", "", "Its E2 listener"},
        {"mlp", true, "lab", "lab", "Its MLP server"},
        {"etsi", true, "etsi", "lab", "Its MLP server for the ETSI profile"},
        {"held", true, "", "", "Its HELD server"},
        {"sip", false, "", "", "Its SIP presence server"}};
    return kinds;
}

Target Target::read(const Table& table) {
    Target target;
    net::FetchOptions common;
    common.timeout = table.duration("timeout", common.timeout);
    for (const FaceKind& kind : face_kinds()) {
        if (table.has(kind.name)) {
            target.faces.emplace(kind.name, read_face(table.table(kind.name), kind, common));
        }
    }
    target.feed = read_feed(table, target);
    target.emerep_has_method = table.table("emerep").flag("method_extension", false);
    target.sip_transport =
        table.table("sip").choice<const char*>("transport", {{"udp", "udp"}, {"tcp", "tcp"}});
    target.np_owner = table.table("np").text("owner", "LAB");
    target.has_addresses = table.table("np").flag("has_addresses", false);
    const Table slg = table.table("slg");
    target.mme_realm = slg.text("realm", "example.test");
    target.gmlc_identity = slg.text("gmlc_identity", "gmlc.example.test");
    target.gmlc_realm = slg.text("gmlc_realm", target.mme_realm);
    target.amf = read_server(table, "amf");
    target.els = read_server(table, "els");
    target.first_msisdn = read_first_number(table, "first_msisdn");
    target.first_esrk = read_first_number(table, "first_esrk");
    table.refuse_unread_keys();
    return target;
}

const Face& Target::face(std::string_view name) const {
    const auto found = faces.find(name);
    if (found == faces.end()) {
        throw Lacking(fmt::format("the target has no [{}]", name));
    }
    return found->second;
}

Table face_table(std::string_view face, const std::string& address, const std::string& origin) {
    return Table::parse(fmt::format("{}.address = {}", face, json::write(address)), origin);
}

Table table_of_ready_line(const json::Value& ready, const std::string& origin) {
    Table table = Table::parse("[els]", origin);
    for (const FaceKind& kind : face_kinds()) {
        const bool is_mlp = kind.name == "etsi" || kind.name == "emerep";
        if (const std::string address = ready[is_mlp ? "mlp" : kind.name].text(); !address.empty()) {
            table = table.overlaid_with(face_table(kind.name, address, origin));
        }
    }
    return table;
}

}  // namespace haligate::lab
