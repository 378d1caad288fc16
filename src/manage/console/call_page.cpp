#include <algorithm>

#include <fmt/core.h>

#include "calls/route.hpp"
#include "haligate/base/text.hpp"
#include "manage/console/parts.hpp"
#include "records/wording.hpp"

namespace haligate::manage::console {
namespace {

using records::Entry;
using records::History;
using Kind = calls::Record::Kind;

constexpr std::size_t most_entries = 5000;
constexpr std::size_t entries_a_page = 100;
constexpr std::size_t most_plotted = 12;

/// What memory holds of a live call whose records cannot be had.
History recalled(const calls::Call& call) {
    History history{records::summary_of(call)};
    for (const calls::FixPtr& fix : {call.cell, call.initial, call.latest}) {
        if (fix && std::ranges::count(history.entries, fix, &Entry::fix) == 0) {
            history.entries.push_back({.kind = Kind::reported, .time = fix->received, .fix = fix});
        }
    }
    if (const auto& route = call.route) {
        history.entries.push_back({.time = call.started,
                                   .took = route->took,
                                   .details = {{"uri", route->uri},
                                               {"basis", std::string(route->basis_name())},
                                               {"reason", join(route->reasons, " ")}}});
    }
    std::ranges::stable_sort(history.entries, {}, &Entry::time);
    return history;
}

Html why_this_address(const History& history, const calls::Fix& latest) {
    const Location& location = latest.location;
    const Entry* placed = history.last_placed();
    std::string reason = latest.explanation;
    if (reason.empty() && location.civic.empty()) {
        reason = "No address or scan came with this fix, and an address is never guessed from a position.";
    } else if (reason.empty()) {
        reason = location.has_cell_address()
                     ? "It is the cell site's address, not the caller's."
                     : fmt::format("It came from {}, and is passed on as it was given.",
                                   placed != nullptr && !placed->party.face.empty()
                                       ? records::name_of(placed->party)
                                       : "the network");
    }
    return card(location.civic.empty() ? "Why there is no address" : "Why this address",
                html("<p>{}</p>", reason));
}

Html why_this_route(const History& history) {
    const Entry* routed = history.last_routed();
    if (routed == nullptr) {
        return card("Route", html(R"(<p class="lead">This gateway did not route the call.</p>)"));
    }
    const std::string_view by_cell = routed->detail("cell_uri");
    return card("Why this route",
                html(R"(<p class="route"><b>{}</b> {}</p><p>{}</p>{})", routed->detail("uri"),
                     badge(fmt::format("by {}", routed->detail("basis")),
                           routed->detail("basis") == "default" ? Tone::warning : Tone::primary),
                     routed->detail("reason"),
                     only_if(!by_cell.empty() && by_cell != routed->detail("uri"),
                             html("<small>The cell alone would have sent it to {}.</small>", by_cell))));
}

/// Each position once, in the order in which they came.
std::vector<Plotted> positions_of(const History& history, const calls::FixPtr& latest,
                                  const mapping::Methods& methods) {
    std::vector<Plotted> all;
    for (const Entry& entry : history.entries) {
        if (!entry.fix || !entry.fix->location.geodetic) {
            continue;
        }
        const Location& location = entry.fix->location;
        if (std::ranges::count(all, *location.geodetic, &Plotted::position) == 0) {
            const bool is_latest = latest && latest->location.geodetic == location.geodetic;
            all.push_back({*location.geodetic, records::quality_of(location, methods),
                           join({is_latest ? "Latest" : "", format_time(entry.time).substr(11, 8),
                                 records::name_of(entry.party)},
                                " · "),
                           is_latest});
        }
    }
    return all;
}

Html fixes_card(const History& history, const calls::FixPtr& latest, const mapping::Methods& methods) {
    const std::vector<Plotted> all = positions_of(history, latest, methods);
    if (all.empty()) {
        return empty_state("Nothing to plot", "No position has been measured for this call.");
    }
    std::vector<Plotted> chosen;
    for (std::size_t i = 0; i < all.size(); ++i) {
        if (i == 0 || all[i].is_latest || all.size() - i < most_plotted) {
            chosen.push_back(all[i]);
        }
    }
    return card("Fixes, to scale", html("{}{}", plot(chosen),
                                        only_if(chosen.size() < all.size(),
                                                html("<small>These are the first and the last of {}.</small>",
                                                     counted(all.size(), "position")))));
}

Html summary_cards(const History& history, const calls::FixPtr& latest, const mapping::Methods& methods) {
    Html left =
        latest ? html("{}{}", card("Latest location", location_facts(latest->location, methods)),
                      why_this_address(history, *latest))
               : empty_state("Not located",
                             "No address or position has come for this call. The timeline shows what has.");
    left += why_this_route(history);
    return html(R"(<div id="summary" class="columns summary"><div class="stack">{}</div>{}</div>)", left,
                fixes_card(history, latest, methods));
}

Html lead_of(const History& history, bool is_live, Time now) {
    const records::CallSummary& call = history.call;
    const Identities& names = call.identities;
    Html lead = is_live ? badge("Live", Tone::good) : badge(history.is_forwarded() ? "Forwarded" : "Ended");
    lead += html(" <span>{}</span>", timestamp(call.started));
    if (is_live || call.ended) {
        lead += html(" <span>{}</span>", records::format_span(call.ended.value_or(now) - call.started));
    }
    for (const auto& [label, name] : {std::pair{"Call", &call.id},
                                      {"ESRK", &names.esrk},
                                      {"ESRD", &names.esrd},
                                      {"Cell", &names.cell},
                                      {"IMSI", &names.imsi},
                                      {"IMEI", &names.imei}}) {
        lead += only_if(!name->empty(), html(" <span>{} <code>{}</code></span>", label, *name));
    }
    return html(R"(<span class="names">{}</span>)", lead);
}

Html timeline_section(const History& history, const Visit& visit, const records::Translator& translator) {
    const Slice slice(visit.form, history.entries.size(), entries_a_page);
    Html all = section_heading("Timeline", "Times are UTC. Open a line for its messages.");
    if (history.omitted > 0) {
        all += notice(Tone::warning,
                      html("{} in the middle are left out. <code>haligate calls show</code> gives more.",
                           counted(history.omitted, "record")));
    }
    all += timeline(slice.of(history.entries), history.call.started, translator);
    all += slice.pager("/calls/" + history.call.id);
    return all;
}

}  // namespace

Reply call_page(Context& context, Visit& visit) {
    const std::string& id = visit.subject;
    const calls::CallPtr live = context.calls.find_by_id(id);
    std::optional<History> history;
    bool is_known = live != nullptr;
    Html body = context.with_archive([&](records::Archive& archive) {
        is_known = is_known || (from_hex(id) && archive.call(id));
        if (is_known) {
            context.note_view(visit, id);
            history = records::read_history(archive, id, most_entries);
        }
    });
    if (!history && !live) {
        if (body.empty()) {
            throw NotFound("there is no such call. Its records may have been purged");
        }
        return Page{
            .title = "This call cannot be shown", .body = body, .status = context.open_archive ? 503 : 404};
    }
    if (!history) {
        context.note_view(visit, id);
        history = recalled(*live);
    }
    const records::Translator& translator = context.translator();
    const calls::FixPtr latest = live && live->is_located() ? live->latest : history->latest();
    body += summary_cards(*history, latest, translator.methods());
    if (const auto showings = records::shown_in(*history, latest, translator); !showings.empty()) {
        body += section_heading("What each kind of PSAP was shown",
                                "Read back from the messages sent. A grey column is what a client with the "
                                "default settings would get.");
        body += side_by_side(showings);
    }
    body += timeline_section(*history, visit, translator);
    const Time now = context.calls.now();
    // The last records of a call are stored a moment after it ends.
    const bool is_settled = !live && now - history->call.ended.value_or(now) > std::chrono::seconds(10);
    return Page{.title = records::caller_of(history->call),
                .lead = lead_of(*history, live != nullptr, now),
                .body = body,
                .is_live = !is_settled};
}

}  // namespace haligate::manage::console
