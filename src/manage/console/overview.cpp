#include <algorithm>

#include "calls/cluster.hpp"
#include "haligate/base/text.hpp"
#include "manage/admin/status.hpp"
#include "manage/console/parts.hpp"
#include "records/wording.hpp"

namespace haligate::manage::console {
namespace {

using Node = calls::Cluster::Node;
using State = PeerStatus::State;

constexpr std::size_t most_alarms = 50;
constexpr std::size_t peers_a_page = 50;
constexpr std::size_t newest_calls = 5;

Html alarm_cards(const std::vector<Alarm>& alarms, Time now) {
    Html all;
    for (const Alarm& alarm : std::span(alarms).first(std::min(alarms.size(), most_alarms))) {
        all += html(R"(<section class="card alarm"><h2>{} {}</h2>{}</section>)", badge("Alarm", Tone::danger),
                    alarm.id,
                    facts({{"Cause", alarm.cause},
                           {"Effect", alarm.effect},
                           {"Action", html("<b>{}</b>", alarm.action)},
                           {"Since", html("{}, {}", timestamp(alarm.since), ago(alarm.since, now))}}));
    }
    if (alarms.size() > most_alarms) {
        all += notice(Tone::danger, html("{} in the log and the metrics.",
                                         counted(alarms.size() - most_alarms, "more is", "more are")));
    }
    return alarms.empty() ? notice(Tone::good, html("<strong>All is well.</strong> No alarm stands.")) : all;
}

Html warnings(const Status& status) {
    const std::vector<std::string> keys = status.reloads().restart_needed;
    return html(
        "{}{}",
        only_if(status.is_draining(),
                notice(Tone::warning,
                       html("<strong>The gateway is stopping</strong>, and finishes what it has begun."))),
        only_if(!keys.empty(), notice(Tone::warning, html("<strong>A restart is needed</strong> to apply {}.",
                                                          join(keys, ", ")))));
}

Html state_of(const PeerStatus& peer) {
    switch (peer.state) {
        case State::down:
            return html("{}<small>{}</small>", badge("Down", Tone::danger), peer.fault);
        case State::connected:
            return badge(peer.connections > 1 ? counted(peer.connections, "link") : "Connected", Tone::good);
        case State::heard:
            return badge("Heard", Tone::primary);
        case State::silent:
            break;
    }
    return badge("Not heard yet");
}

Html peers_table(std::vector<PeerStatus> peers, const Form& form, Time now) {
    if (peers.empty()) {
        return empty_state("No peers", "The configuration names no client or server.");
    }
    std::ranges::stable_sort(peers, std::greater(), &PeerStatus::state);
    const Slice slice(form, peers.size(), peers_a_page);
    std::vector<Cells> rows;
    for (const PeerStatus& peer : slice.of(peers)) {
        rows.push_back(
            {html("<b>{}</b> {}", records::name_of_face(peer.face), peer.id), state_of(peer),
             join({peer.is_server ? "Server" : "Client", peer.address}, peer.is_server ? " at " : " from "),
             peer.last_heard ? ago(*peer.last_heard, now) : Html(),
             peer.messages > 0 ? grouped(peer.messages) : "",
             only_if(peer.failures > 0, badge(grouped(peer.failures), Tone::warning))});
    }
    return html(R"(<div id="peers" class="stack">{}{}</div>)",
                table({"Peer", "State", "Role", "Last heard", "Messages", "Failures"}, rows),
                slice.pager("/overview"));
}

Html listeners_card(const Status& status) {
    std::vector<ListenerStatus> listeners = status.listeners();
    std::ranges::sort(listeners, {}, &ListenerStatus::name);
    std::vector<std::pair<std::string_view, Html>> all;
    all.reserve(listeners.size());
    for (const ListenerStatus& listener : listeners) {
        all.emplace_back(listener.name, html("<code>{}</code>", listener.address));
    }
    return card("Listeners", facts(all));
}

/// A node that is cut off from the store hears nothing of the others, which may be well.
Html state_of(const Node& node, bool is_cut_off) {
    if (is_cut_off) {
        return node.is_self ? badge("Cut off", Tone::danger) : badge("Unknown");
    }
    return node.is_present ? badge("In step", Tone::good) : badge("Absent", Tone::danger);
}

Html nodes_of(const std::vector<Node>& nodes) {
    const bool is_cut_off = std::ranges::none_of(nodes, &Node::is_present);
    Html all;
    for (const Node& node : nodes) {
        all += html("<p>{} {}{}</p>", state_of(node, is_cut_off), node.name,
                    only_if(node.is_self, " (this one)"));
    }
    return nodes.empty() ? "This one alone" : all;
}

/// Behind a load balancer, nothing else tells the reader whose alarms these are.
Html lead_of(const std::vector<Node>& nodes) {
    const auto self = std::ranges::find_if(nodes, &Node::is_self);
    return self == nodes.end()
               ? Html()
               : html("The alarms and peers of node <b>{}</b>, and the calls of every node.", self->name);
}

Html count_card(std::size_t number, std::string_view one, std::string_view several, Tone tone) {
    return figure(number, number == 1 ? one : several, number > 0 ? tone : Tone::plain);
}

Html gateway_card(const Context& context, const std::vector<Node>& nodes, Time now) {
    const ReloadStatus reloads = context.status.reloads();
    const Html reloaded =
        reloads.last
            ? html("{}{}", ago(*reloads.last, now),
                   only_if(!reloads.fault.empty(),
                           html(" {}<small>{}</small>", badge("Refused", Tone::danger), reloads.fault)))
            : "Not since the start";
    return card("Gateway", facts({{"Started", html("{}<small>{}</small>", timestamp(context.status.started()),
                                                   ago(context.status.started(), now))},
                                  {"Last reload", reloaded},
                                  {"Bids waiting", grouped(context.calls.waiting_bids())},
                                  {"Store behind by", records::format_span(context.calls.store_lag())},
                                  {"Loops late by", records::format_span(context.status.loop_delay())},
                                  {"Nodes", nodes_of(nodes)}}));
}

}  // namespace

Reply overview(Context& context, Visit& visit) {
    const std::vector<Alarm> alarms = context.alarms.active();
    const std::vector<PeerStatus> peers = context.status.peers();
    const auto count = [&](State state) {
        return static_cast<std::size_t>(std::ranges::count(peers, state, &PeerStatus::state));
    };
    const calls::Cluster* cluster = context.calls.cluster();
    const std::vector<Node> nodes = cluster == nullptr ? std::vector<Node>() : cluster->nodes();
    const Time now = context.calls.now();
    Html body = html(R"(<div class="figures">{}{}{}{}</div><div id="alarms" class="stack">{}{}</div>)",
                     count_card(context.calls.size(), "Call in progress", "Calls in progress", Tone::primary),
                     count_card(alarms.size(), "Alarm", "Alarms", Tone::danger),
                     count_card(count(State::connected) + count(State::heard), "Peer heard from",
                                "Peers heard from", Tone::good),
                     count_card(count(State::down), "Peer down", "Peers down", Tone::danger),
                     alarm_cards(alarms, now), warnings(context.status));
    body += section_heading("Newest calls", link("/calls", "All calls"));
    body += calls_table(context, {.limit = newest_calls}, nullptr);
    body += section_heading("Links and peers", "Counted since this node started.");
    body += peers_table(peers, visit.form, now);
    body += html(R"(<div class="columns">{}{}</div>)", gateway_card(context, nodes, now),
                 listeners_card(context.status));
    return Page{.title = "Overview", .lead = lead_of(nodes), .body = body, .is_live = true};
}

}  // namespace haligate::manage::console
