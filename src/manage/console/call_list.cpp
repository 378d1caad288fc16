#include <algorithm>
#include <tuple>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "manage/console/parts.hpp"
#include "records/search.hpp"
#include "records/wording.hpp"

namespace haligate::manage::console {
namespace {

using records::CallFilter;
using records::CallSummary;

constexpr std::size_t calls_a_page = 50;
/// Copying more would hold the live calls' lock for too long, so then they are listed from the records.
constexpr std::size_t most_listed_from_memory = 2000;

std::vector<CallSummary> live_calls(const calls::Calls& calls, const CallFilter& filter) {
    std::vector<calls::CallPtr> all = calls.all();
    std::ranges::sort(all, std::greater(),
                      [](const calls::CallPtr& call) { return std::tie(call->started, call->id); });
    std::vector<CallSummary> found;
    for (auto call = all.begin(); call != all.end() && found.size() < filter.limit; ++call) {
        if (CallSummary summary = records::summary_of(**call); filter.matches(summary)) {
            found.push_back(std::move(summary));
        }
    }
    return found;
}

Cells row_of(const CallSummary& call, const Context& context) {
    const bool is_live = context.calls.find_by_id(call.id) != nullptr;
    const Time now = context.calls.now();
    const auto level = context.translator().methods().level_of_token(call.method);
    return {html("<b>{}</b>", link("/calls/" + call.id, records::caller_of(call))),
            is_live ? badge("Live", Tone::good) : badge("Ended"),
            timestamp(call.started),
            is_live || call.ended
                ? records::format_span(call.ended.value_or(std::max(now, call.started)) - call.started)
                : "",
            call.method.empty() ? badge("Not located", Tone::warning)
                                : badge(call.method, level ? Tone::good : Tone::primary),
            call.identities.esrk,
            call.psap};
}

Html no_calls(const CallFilter& filter) {
    if (!filter.key.empty() || filter.to != Time::max()) {
        return empty_state("No call matches", "Try the last four digits alone, or a later time.",
                           link_button("/calls", "Show all calls"));
    }
    return empty_state(filter.is_open ? "No call is in progress" : "No calls yet",
                       "A call appears here as soon as the network reports it.");
}

CallFilter read_filter(Form& form, Time now) {
    CallFilter filter{
        .before_id = form.text("id"), .is_open = form.text("show") == "live", .limit = calls_a_page};
    filter.from = filter.is_open ? now - records::longest_call : filter.from;
    try {
        filter.key = records::search_key(form.text("q"));
    } catch (const BadInput& error) {
        form.fail("q", error.what());
    }
    if (const std::string typed = form.text("before"); !typed.empty()) {
        const std::optional<Time> time = records::parse_moment(typed);
        filter.to = time.value_or(filter.to);
        if (!time) {
            form.fail("before", "give a date such as 2026-01-15, or a time such as 2026-01-15 10:30");
        }
    }
    return filter;
}

Html search_form(const Form& form) {
    return html(
        R"(<form id="search" class="card search" action="/calls" role="search">{}{}{}{}</form>)",
        text_input(form,
                   {.name = "q",
                    .label = "Number, ESRK, IMSI, IMEI or call id",
                    .attributes = html(R"( placeholder="The last four digits will do" autocomplete="off")")}),
        select(form, {"show", "Show"}, {{"", "All calls"}, {"live", "Live calls"}}),
        text_input(form, {.name = "before",
                          .label = "Started before (UTC)",
                          .attributes = html(R"( placeholder="2026-01-15 10:30")")}),
        button("Search"));
}

}  // namespace

Html calls_table(const Context& context, CallFilter filter, const Pairs* query) {
    const std::size_t page_size = filter.limit++;
    std::vector<CallSummary> found;
    const bool is_in_memory = filter.is_open && context.calls.size() <= most_listed_from_memory;
    const Html fault = is_in_memory ? Html() : context.with_archive([&](records::Archive& archive) {
        found = archive.calls(filter);
    });
    if (is_in_memory || !fault.empty()) {
        found = live_calls(context.calls, filter);
    }
    const bool has_more = found.size() > page_size;
    found.resize(std::min(found.size(), page_size));
    std::vector<Cells> rows;
    rows.reserve(found.size());
    for (const CallSummary& call : found) {
        rows.push_back(row_of(call, context));
    }
    Html all = rows.empty()
                   ? no_calls(filter)
                   : table({"Caller", "State", "Started", "Length", "Located by", "ESRK", "Routed to"}, rows);
    if (query != nullptr && (has_more || !filter.before_id.empty())) {
        Pairs older = *query;
        if (has_more) {
            older.insert(older.end(),
                         {{"before", format_time(found.back().started)}, {"id", found.back().id}});
        }
        all += html(R"(<nav class="pager" aria-label="Pages"><p>Newest first</p>{}{}</nav>)",
                    only_if(!filter.before_id.empty(), link_button(url("/calls", *query), "Newest")),
                    only_if(has_more, html(R"(<a class="button" rel="next" href="{}">Older</a>)",
                                           url("/calls", older))));
    }
    return html(R"(<div id="calls" class="stack">{}{}</div>)", fault, all);
}

Reply call_list(Context& context, Visit& visit) {
    Form& form = visit.form;
    const CallFilter filter = read_filter(form, context.calls.now());
    const Pairs query{{"q", form.text("q")}, {"show", form.text("show")}};
    const bool is_valid = form.errors().empty();
    return Page{
        .title = "Calls",
        .lead = counted(context.calls.size(), "call") + " in progress.",
        .body = html("{}{}", search_form(form), is_valid ? calls_table(context, filter, &query) : Html()),
        .is_live = is_valid};
}

}  // namespace haligate::manage::console
