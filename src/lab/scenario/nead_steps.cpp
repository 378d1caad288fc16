#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/codec/np.hpp"
#include "lab/clients/nq_client.hpp"
#include "lab/scenario/bench.hpp"
#include "lab/scenario/step.hpp"

namespace haligate::lab {
namespace {

constexpr std::string_view unknown_point = "unknown";

Radio read_radio(const Section& section) {
    return section.choice<Radio>("radio", {{"wifi", Radio::wifi}, {"bluetooth", Radio::bluetooth}});
}

/// Reads `address`, and `civic` for what lies within it.
Address read_place(const Section& section, const Names& names) {
    const auto found = names.addresses.find(section.text("address"));
    if (found == names.addresses.end()) {
        section.fail("address", "the file has no [address] of this name");
    }
    Address place = found->second;
    const Location within =
        strict_location(section, "civic", json::Object{{"civic", section.value("civic")}});
    for (const auto& [field, value] : within.civic.elements()) {
        place.civic.add(field, value);
    }
    return place;
}

void write_identity(xml::Writer& out, const ReferencePoint& point) {
    out.open("IDENTITY").leaf(point.radio == Radio::wifi ? "MAC" : "BT-PDA", format_mac(point.mac)).close();
}

xml::Writer begin_np(const Target& target, std::string_view request) {
    xml::Writer out(xml::declaration);
    out.open(request).leaf("OWNER", target.np_owner);
    return out;
}

/// An error of the whole request or of any record is the answer's `error`.
Answer ask_np(const Turn& turn, const std::string& request) {
    const Face& face = turn.stage.target.face("np");
    turn.messages.push_back({true, "Np request", laid_out(request)});
    const net::HttpResponse response = send_to(face, "", net::post(np::media_type, request));
    Answer answer = turn.heard("Np", response);
    if (response.status != 200) {
        return answer;
    }
    const xml::Element root = xml::parse(response.body);
    if (const xml::Element* error = root.find("ERROR")) {
        answer.values.set("error", error->child_text("CODE")).set("message", error->child_text("MESSAGE"));
    } else if (const xml::Element* invalid = root.find("INVALID")) {
        answer.values.set("error", "INVALID").set("message", invalid->child_text("MESSAGE"));
    } else if (root.find("OK") == nullptr) {
        throw BadInput("the Np answer holds neither OK nor an error");
    }
    return answer;
}

struct Record {
    std::string name;
    Radio radio = Radio::wifi;
    /// Nothing for a point that our ELS answers for.
    std::optional<CivicAddress> civic;
};

Answer provision(const Turn& turn, const std::vector<Record>& records) {
    Stage& stage = turn.stage;
    stage.target.face("np");
    xml::Writer out = begin_np(stage.target, "ADD-REQUEST");
    std::map<std::string, ReferencePoint> points;
    for (const Record& record : records) {
        write_identity(out.open("MAC-INFO"), points[record.name] = {random_mac(), record.radio});
        if (record.civic) {
            Losses losses;
            pidf::write_civic(out.open("CIVIC-ADDRESS"), *record.civic, losses);
            out.close();
        } else {
            out.leaf("URI", stage.bench.els_url()).leaf("CMA", "1");
        }
        out.close();
    }
    stage.points.merge(points);
    Answer answer = ask_np(turn, out.finish());
    const std::string error = answer.values["error"].text();
    if ((error == "INVALID" || error == "unavailable") && records.front().civic &&
        !stage.target.has_addresses) {
        throw Lacking(
            "the target does not know the scenario's addresses, which `haligate lab --addresses` prints");
    }
    return answer;
}

Action read_provision(const Section& step, Names& names) {
    const Section points = step.section("point");
    std::vector<Record> records;
    for (const std::string& name : points.keys()) {
        const Section point = points.section(name);
        if (name == unknown_point || !names.points.insert(name).second) {
            points.fail(name, "that name is taken");
        }
        records.push_back({name, read_radio(point)});
        if (!point.flag("els", false)) {
            records.back().civic = read_place(point, names).civic;
        }
    }
    if (records.empty()) {
        step.fail("point", "name at least one, as in point.lobby = { address = \"tower\" }");
    }
    return [records](const Turn& turn) { return provision(turn, records); };
}

Action read_els(const Section& step, Names& names) {
    std::optional<nq::Answer> answer;
    if (step.has("error")) {
        answer = {.error = {step.text("error"), "The scenario says so."}};
    } else if (!step.flag("silent", false)) {
        const Address place = read_place(step, names);
        answer = {nq::Candidate{place.civic, Geocode{place.point}, read_radio(step), true}};
    }
    return [answer](const Turn& turn) {
        turn.stage.bench.els_url();
        turn.stage.bench.set_els_answer(answer);
        return Answer();
    };
}

Answer last_na_request(const Turn& turn) {
    turn.stage.bench.els_url();
    const Bench::ElsLog log = turn.stage.bench.els_log();
    Answer answer{json::Object{{"count", log.count}}};
    const net::HttpRequest request{.target = log.target};
    const std::string path = net::percent_decode(request.path());
    const std::optional<Mac> asked = parse_mac(path.substr(path.rfind('/') + 1));
    for (const auto& [name, point] : turn.stage.points) {
        if (point.mac == asked && path.find(nq::resource) != std::string::npos) {
            answer.values.set("point", name);
        }
    }
    if (const auto given = net::find_parameter(request.query(), "UEMACAddress")) {
        const std::optional<Mac> mac = parse_mac(*given);
        answer.values.set("ue_mac", mac ? format_mac(*mac) : *given);
    }
    if (const auto given = net::find_parameter(request.query(), "Corr-ID")) {
        answer.values.set("corr_id", to_lower(*given));
    }
    return answer;
}

Action read_na(const Section& /*step*/, Names& /*names*/) {
    return last_na_request;
}

Answer describe_nq(const Turn& turn, const NqExchange& exchange) {
    turn.messages.push_back({true, "Nq request", "GET " + exchange.sent});
    Answer answer = turn.heard("Nq", exchange.received);
    answer.losses = exchange.losses;
    if (const auto& candidate = exchange.answer.candidate) {
        // The token is read as it came, since the codec would put a wrong one right.
        const xml::Element root = xml::parse(exchange.received.body);
        const xml::Element* method = root.find("method");
        answer.values.set("location",
                          json::to_json(Location{.civic = candidate->civic,
                                                 .method = method != nullptr ? method->text : ""}));
        if (const auto& geocode = candidate->geocode) {
            answer.values.set("geocode",
                              json::Object{{"lat", geocode->point.lat}, {"lon", geocode->point.lon}});
        }
    } else if (exchange.received.status == 200) {
        answer.values.set("error", exchange.answer.error.code).set("message", exchange.answer.error.message);
    }
    return answer;
}

Action read_nq(const Section& step, Names& names) {
    const auto identifier = step.has("identifier") ? std::optional(step.text("identifier")) : std::nullopt;
    return [identifier, find = identifier ? nullptr : read_point(step, names),
            has_ue_mac = step.flag("ue_mac", false)](const Turn& turn) {
        const Stage& stage = turn.stage;
        const Face& face = stage.target.face("nq");
        return describe_nq(turn,
                           ask_nq({face.address,
                                   {find ? find(stage).mac : Mac(),
                                    has_ue_mac ? std::optional(stage.ue_mac) : std::nullopt, stage.corr_id},
                                   face.id,
                                   face.password,
                                   face.transport,
                                   net::HttpClient::Version::http2,
                                   identifier}));
    };
}

}  // namespace

std::function<ReferencePoint(const Stage&)> read_point(const Section& section, const Names& names) {
    const std::string name = section.text("point");
    if (name == unknown_point) {
        return [radio = read_radio(section)](const Stage&) { return ReferencePoint{random_mac(), radio}; };
    }
    if (!names.points.contains(name)) {
        section.fail("point", "none of this name has been provisioned; for a stranger, write \"unknown\"");
    }
    return [name](const Stage& stage) { return stage.points.at(name); };
}

Answer remove_points(const Turn& turn) {
    // A request that names no point would delete all that the owner has (ATIS-0700028 Table 7.16).
    if (turn.stage.points.empty()) {
        return {};
    }
    xml::Writer out = begin_np(turn.stage.target, "DELETE-REQUEST");
    for (const auto& [name, point] : turn.stage.points) {
        write_identity(out, point);
    }
    return ask_np(turn, out.finish());
}

std::vector<StepKind> nead_steps() {
    using enum Type;
    return {{"provision", read_provision, with_http({}), false, StepKind::Reach::scenario},
            {"els", read_els, {}, false, StepKind::Reach::scenario},
            {"na", read_na, {{"count", number}, {"point", text}, {"ue_mac", text}, {"corr_id", text}}, false},
            {"nq", read_nq,
             with_http({{"location.civic", group}, {"location.method", text}, {"geocode", shape}}), false}};
}

}  // namespace haligate::lab
