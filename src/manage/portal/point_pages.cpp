#include <algorithm>
#include <array>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "manage/portal/point_parts.hpp"
#include "support/log.hpp"

namespace haligate::manage::portal {
namespace {

using nead::Record;
using Labelled = std::vector<std::pair<std::string_view, std::string>>;

Html facts_of(const Labelled& values) {
    return facts({values.begin(), values.end()});
}

/// The same labels for every version, so that two can be compared line by line.
Labelled details_of(const Record& record) {
    Labelled details = labelled_elements(record.civic);
    details.insert(details.end(), {{"Server URI", record.submitted.els_uri},
                                   {"CMA", record.submitted.cma},
                                   {"Kind", std::string(kind_name(record.submitted.radio))}});
    return details;
}

Html differences(const Record& before, const Record& after) {
    const Labelled old_details = details_of(before);
    const Labelled new_details = details_of(after);
    Html items;
    for (std::size_t i = 0; i < new_details.size(); ++i) {
        const std::string& was = old_details[i].second;
        const auto& [label, is] = new_details[i];
        items += only_if(was != is,
                         html("<li>{}: {} → <ins>{}</ins></li>", label,
                              was.empty() ? "none" : html("<del>{}</del>", was), is.empty() ? "none" : is));
    }
    return items.empty() ? "Submitted again, with the same validated address" : html("<ul>{}</ul>", items);
}

Html history_table(const Context& context, const Visit& visit, const std::vector<Record>& versions) {
    static constexpr auto actions =
        std::to_array<std::pair<std::string_view, Tone>>({{"Added", Tone::good},
                                                          {"Changed", Tone::primary},
                                                          {"Deleted", Tone::danger},
                                                          {"Reviewed", Tone::plain}});
    const Slice slice(visit.form, versions.size(), context.page_size);
    std::vector<Cells> rows;
    for (std::size_t i = slice.first(); i < slice.first() + slice.count(); ++i) {
        const Record& version = versions[i];
        const auto [action, tone] = actions.at(static_cast<std::size_t>(version.action));
        const bool has_earlier = version.action == Record::Action::modified && i + 1 < versions.size();
        rows.push_back({moment(version.stamp.time), version.stamp.user, badge(action, tone),
                        has_earlier ? differences(versions[i + 1], version) : location_of(version)});
    }
    return html("<h2>History</h2>{}{}", table({"When", "Who", "What", "Details"}, rows),
                slice.pager(path_of(versions.front().submitted.mac)));
}

Html address_cards(const Record& record) {
    const nead::Submission& submitted = record.submitted;
    if (!submitted.els_uri.empty()) {
        return card("External Location Server",
                    facts_of({{"URI", submitted.els_uri}, {"CMA", submitted.cma}}));
    }
    Labelled validated = labelled_elements(record.civic);
    if (record.geocode) {
        const auto [latitude, longitude] = record.geocode->point;
        validated.emplace_back("Geocode", format_number(latitude, 6) + ", " + format_number(longitude, 6));
    }
    Labelled typed = labelled_elements(submitted.address.fields);
    typed.insert(typed.begin(), {"On one line", submitted.address.line});
    return html(R"(<div class="columns">{}{}</div>)", card("Validated address", facts_of(validated)),
                card("As submitted", facts_of(typed)));
}

Html clear_button(const Visit& visit, const Record& record) {
    return post_form(
        visit, "/review/" + format_mac(record.submitted.mac) + "/clear",
        button(html(R"(Mark as correct<span class="unseen">: {}</span>)", identity_of(record)), Tone::plain));
}

Html suspicion_notice(const Visit& visit, const Record& record) {
    return notice(Tone::warning,
                  html("<strong>Under review.</strong> {} If the device has moved, correct its address.{}",
                       sentence(record.suspicion),
                       only_if(visit.user.is_administrator, buttons(clear_button(visit, record)))));
}

std::size_t points_of(const Context& context, const nead::User& user, const std::string& name) {
    for (const nead::Owner& owner : context.accounts.owners(user)) {
        if (owner.name == name) {
            return static_cast<std::size_t>(owner.points);
        }
    }
    throw NotFound("there is no owner " + quote(name));
}

}  // namespace

Reply show_point(const Context& context, Visit& visit) {
    const std::optional<Mac> mac = parse_mac(visit.subject);
    const std::vector<Record> versions = mac ? context.neam.history(visit.user, *mac) : std::vector<Record>();
    if (versions.empty()) {
        refuse_unknown_point(visit.subject);
    }
    const Record& record = versions.front();
    Page page{.title = identity_of(record)};
    if (record.action == Record::Action::deleted) {
        page.body = notice(Tone::warning, html("This point was deleted from owner {}.", record.owner));
        page.actions = link_button(url("/points/new", {{"mac", page.title}}), "Add it again");
        page.status = 404;
    } else {
        page.lead = html("{} {} of owner {} · {}", kind_name(record.submitted.radio),
                         record.submitted.radio == Radio::wifi ? "access point" : "beacon", record.owner,
                         location_of(record));
        page.actions = html("{}{}", link_button(path_of(*mac, "edit"), "Edit", Tone::primary),
                            link_button(path_of(*mac, "delete"), "Delete", Tone::danger));
        page.body = html("{}{}", only_if(!record.suspicion.empty(), suspicion_notice(visit, record)),
                         address_cards(record));
    }
    page.body += history_table(context, visit, versions);
    return page;
}

Reply delete_point(const Context& context, Visit& visit) {
    const Record record = point_of(context, visit);
    const Mac mac = record.submitted.mac;
    if (visit.is_post()) {
        if (!context.neam.remove(visit.user, record.owner, {mac}).front().is_ok()) {
            refuse_unknown_point(visit.subject);
        }
        return Redirect{"/points", identity_of(record) + " has been deleted."};
    }
    const Html question = html(
        "{}<p>It will no longer help to locate emergency callers. Its history is kept.</p>{}",
        facts({{"Identity", link_to(record)}, {"Location", location_of(record)}, {"Owner", record.owner}}),
        buttons(button("Delete this point", Tone::danger), path_of(mac)));
    return Page{.title = "Delete this reference point?",
                .body = card("", post_form(visit, path_of(mac, "delete"), question)),
                .is_narrow = true};
}

/// Table 7.9 asks for a warning before all of an owner's points go.
Reply delete_all_points(const Context& context, Visit& visit) {
    const std::string owner = chosen_owner(visit);
    if (owner.empty()) {
        return Redirect{"/owners"};
    }
    const std::size_t count = points_of(context, visit.user, owner);
    if (count == 0) {
        return Redirect{"/owners", "Owner " + owner + " has no reference points."};
    }
    if (visit.is_post() && equals_ignoring_case(visit.form.text("confirm"), owner)) {
        const std::size_t deleted = context.neam.remove_all(visit.user, owner);
        log::info("all of an owner's points deleted",
                  {{"owner", owner}, {"points", std::to_string(deleted)}, {"by", visit.user.name}});
        return Redirect{"/owners",
                        "Deleted " + counted(deleted, "reference point") + " of owner " + owner + '.'};
    }
    if (visit.is_post()) {
        visit.form.fail("confirm", "nothing was deleted. To confirm, type " + owner);
    }
    const Html warning = notice(
        Tone::danger,
        html("<strong>Warning: this deletes every point of owner {}, {} in all.</strong> They will no longer "
             "help to locate emergency callers. This cannot be undone, so {}.",
             owner, counted(count, "reference point"),
             link(url("/points/export", {{"owner", owner}}), "export them first")));
    const std::string label = "To confirm, type the owner's name: " + owner;
    const Html fields =
        html("{}{}{}", hidden("owner", owner),
             text_input(visit.form, {"confirm", label, "", 6, html(R"( autocomplete="off")")}),
             buttons(button("Delete " + counted(count, "point"), Tone::danger), "/owners"));
    return Page{.title = "Delete all of an owner's points?",
                .body = html("{}{}", warning, card("", post_form(visit, "/points/delete-all", fields))),
                .is_narrow = true};
}

Reply list_suspects(const Context& context, Visit& visit) {
    const std::size_t size = context.page_size;
    const auto skip = static_cast<std::size_t>(
        std::clamp<std::int64_t>(parse_integer(visit.form.text("skip")).value_or(0), 0, 1'000'000'000));
    std::vector<nead::Suspect> suspects = context.neam.review_queue(visit.user, skip, size + 1);
    if (suspects.empty() && skip > 0) {
        return Redirect{"/review"};
    }
    const bool has_more = suspects.size() > size;
    suspects.resize(std::min(suspects.size(), size));
    std::vector<Cells> rows;
    rows.reserve(suspects.size());
    for (const auto& [record, since] : suspects) {
        rows.push_back(
            {html("{}<small>{}</small>", link_to(record), record.owner),
             html("{}<small>{}</small>", location_of(record), sentence(record.suspicion)), moment(since),
             html("{}{}", row_action(path_of(record.submitted.mac, "edit"), "Edit", identity_of(record)),
                  clear_button(visit, record))});
    }
    const auto from = [](std::size_t first) { return url("/review", {{"skip", std::to_string(first)}}); };
    return Page{
        .title = "Review queue",
        .lead =
            "Points that phones keep hearing together with far-away ones. They count for less until "
            "reviewed.",
        .body = rows.empty()
                    ? empty_state("Nothing to review",
                                  "A point appears here when calls suggest that it has moved.")
                    : html("{}{}", table({"Identity", "Location", "Since", "Actions"}, rows),
                           pager("Longest waiting first", skip > 0 ? from(skip - std::min(skip, size)) : "",
                                 has_more ? from(skip + size) : ""))};
}

Reply clear_suspect(const Context& context, Visit& visit) {
    visit.user.require_administrator();
    const Record record = point_of(context, visit);
    const bool was_queued = context.neam.clear_suspicion(visit.user, record.submitted.mac);
    return Redirect{"/review", identity_of(record) + (was_queued ? " has been marked as correct."
                                                                 : " has left the queue already.")};
}

}  // namespace haligate::manage::portal
