#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/codec/namf.hpp"
#include "lab/clients/mlp_client.hpp"
#include "lab/scenario/bench.hpp"
#include "lab/scenario/step.hpp"

namespace haligate::lab {
namespace {

using lcs::Event;

bool is_core(Feed feed) {
    return feed == Feed::slg || feed == Feed::namf;
}

Answer report_to_intake(const Turn& turn, Event event, const Location& location) {
    Caller& caller = turn.caller;
    std::string path = "/v1/calls";
    net::HttpRequest request{.method = "DELETE"};
    if (event == Event::origination) {
        json::Value call = json::to_json(caller.identities);
        if (location != Location()) {
            call.set("location", json::to_json(location));
        }
        request = net::post("application/json", json::write(call));
    } else {
        path += "/" + net::percent_encode(caller.intake_id);
    }
    if (event == Event::delayed) {
        path += "/locations";
        request = net::post("application/json", json::write(json::to_json(location)));
    }
    const Face& face = turn.stage.target.face("intake");
    turn.messages.push_back(
        {true, fmt::format("Intake {} {}", request.method, path), laid_out(request.body)});
    const net::HttpResponse response = send_to(face, path, request);
    Answer answer = turn.heard("Intake", response);
    if (event == Event::origination && response.status / 100 == 2) {
        const json::Value call = json::parse(response.body);
        caller.intake_id = call["id"].text();
        caller.held_uri = call["held_uri"].text();
        caller.sip_uri = call["sip_uri"].text();
    }
    return answer;
}

Answer report_by_mlp(const Turn& turn, Event event, const Location& location) {
    const Target& target = turn.stage.target;
    const Face& face = target.face("emerep");
    if (!target.emerep_has_method && !location.civic.empty() && !location.method.empty()) {
        throw Lacking("an emerep cannot carry an address's method token");
    }
    const MlpExchange exchange =
        report_mlp({face.address,
                    {face.id, face.password},
                    {.method_extension = target.emerep_has_method},
                    face.transport},
                   event == Event::release ? mlp::Trigger::release : mlp::Trigger::origination,
                   turn.caller.identities, location);
    turn.messages.push_back({true, "MLP emerep", laid_out(mlp::without_passwords(exchange.sent))});
    return turn.heard("MLP", exchange.received);
}

Answer report_from_core(const Turn& turn, Event event, const Location& location) {
    const Caller& caller = turn.caller;
    CoreNode& node = turn.stage.bench.core(caller.feed);
    // A network that has no fix yet is still working on one, which a move will bring.
    turn.stage.bench.set_reply(caller.identities,
                               {.answer = {{location}}, .is_silent = !location.has_place()});

    const lcs::Report report{event, caller.identities, {location}};
    const bool is_slg = caller.feed == Feed::slg;
    turn.messages.push_back(
        is_slg
            ? Message{true, event == Event::release ? "SLg release, decoded" : "SLg Location-Report, decoded",
                      json::write_indented(
                          json::to_json(caller.identities).set("location", json::to_json(location)))}
            : Message{true, "Namf notification", json::write_indented(namf::write_notification(report))});
    const CoreNode::Receipt receipt = node.report(report);
    if (receipt.code == 0) {
        throw net::Unreachable("the report was not answered");
    }
    turn.messages.push_back({false, fmt::format("{} {}", is_slg ? "SLg result" : "Namf HTTP", receipt.code)});
    Answer answer{json::Object{{"result", receipt.code}}};
    if (!receipt.is_accepted) {
        answer.values.set("error", fmt::format("result {}", receipt.code));
    }
    return answer;
}

Answer report(const Turn& turn, Event event, const Location& location) {
    const Feed feed = turn.caller.feed;
    if (feed != Feed::intake && !location.scan.sightings.empty()) {
        throw Lacking("only the intake can carry a scan");
    }
    if (feed == Feed::namf && location.civic.all(CivicField::LMKP).size() > 1) {
        throw Lacking("Namf cannot carry several landmark parts");
    }
    if (is_core(feed)) {
        return report_from_core(turn, event, location);
    }
    Answer answer = (feed == Feed::intake ? report_to_intake : report_by_mlp)(turn, event, location);
    answer.values.set("result", answer.values["status"]);
    return answer;
}

/// Reads `location` and `scan`. The points of a scan have no addresses until the scenario runs.
std::function<Location(const Stage&)> read_fix(const Section& step, const Names& names) {
    const Location fixed =
        step.has("location") ? strict_location(step, "location", step.value("location")) : Location();
    std::vector<std::pair<std::function<ReferencePoint(const Stage&)>, Sighting>> scan;
    for (const Section& heard : step.sections("scan")) {
        scan.emplace_back(read_point(heard, names),
                          Sighting{.rssi = heard.has("rssi") ? std::optional(heard.number("rssi", {-127, 0}))
                                                             : std::nullopt,
                                   .serving = heard.flag("serving", false)});
    }
    return [fixed, scan](const Stage& stage) {
        Location location = fixed;
        for (const auto& [find, sighting] : scan) {
            const ReferencePoint point = find(stage);
            location.scan.sightings.push_back({point.mac, point.radio, sighting.rssi, sighting.serving});
            location.scan.ue_mac = stage.ue_mac;
        }
        return location;
    };
}

Action read_call(const Section& step, Names& names) {
    return [via = step.chosen<Feed>("via", feed_names()), fix = read_fix(step, names)](const Turn& turn) {
        Caller& caller = turn.caller;
        caller.feed = via.value_or(turn.stage.target.feed);
        if (is_core(caller.feed)) {
            caller.identities.esrk.clear();  // a core network knows none
        }
        Answer answer = report(turn, Event::origination, fix(turn.stage));
        caller.is_live = answer.values["error"].is_null();
        return answer;
    };
}

Action read_move(const Section& step, Names& names) {
    if (!step.has("location") && !step.has("scan")) {
        step.fail("do", "a move needs `location` or `scan`");
    }
    return [fix = read_fix(step, names)](const Turn& turn) {
        return report(turn, Event::delayed, fix(turn.stage));
    };
}

Action read_answer(const Section& step, Names& /*names*/) {
    // In the order of lcs::Failure, with silence in the place of none.
    const auto failure =
        step.chosen<lcs::Failure>("failure", {"silence", "unknown_subscriber", "absent_subscriber", "refused",
                                              "positioning_failed", "congestion", "system"});
    if (failure.has_value() == step.has("location")) {
        step.fail("do", "an answer needs either `location` or `failure`");
    }
    CoreNode::Reply reply{.delay = step.duration("delay", Duration()),
                          .is_silent = failure == lcs::Failure::none};
    if (failure) {
        reply.answer.failure = *failure;
    } else {
        reply.answer.estimate.location = strict_location(step, "location", step.value("location"));
    }
    return [reply](const Turn& turn) {
        if (!is_core(turn.caller.feed)) {
            throw Lacking("only a call that came by slg or namf can be rebid");
        }
        if (turn.caller.feed == Feed::namf && !turn.stage.target.amf) {
            throw Lacking("the target has no [amf], which says where it can reach ours");
        }
        turn.stage.bench.set_reply(turn.caller.identities, reply);
        return Answer();
    };
}

Action read_release(const Section& /*step*/, Names& /*names*/) {
    return release_call;
}

}  // namespace

Answer release_call(const Turn& turn) {
    Answer answer = report(turn, Event::release, {});
    turn.caller.is_live = turn.caller.is_live && !answer.values["error"].is_null();
    return answer;
}

std::vector<StepKind> network_steps() {
    const Vocabulary receipt{{"result", Type::number}};
    constexpr auto reach = StepKind::Reach::caller;
    return {{"call", read_call, receipt, true, reach},
            {"move", read_move, receipt, true, reach},
            {"answer", read_answer, {}, true, reach},
            {"release", read_release, receipt, true, reach}};
}

}  // namespace haligate::lab
