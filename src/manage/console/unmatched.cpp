#include <algorithm>

#include "manage/console/parts.hpp"

namespace haligate::manage::console {

Reply unmatched(Context& context, Visit& visit) {
    constexpr std::size_t most = 200;
    constexpr Duration usual = std::chrono::minutes(15);
    const Duration period = std::clamp<Duration>(parse_duration(visit.form.text("last")).value_or(usual), {},
                                                 std::chrono::hours(24));
    std::vector<records::Entry> entries;
    std::size_t count = 0;
    const Html fault = context.with_archive([&](records::Archive& archive) {
        entries = records::read_unmatched(archive, context.calls.now() - period, Time::max(), most);
        count = static_cast<std::size_t>(std::ranges::count_if(
            entries, [](const records::Entry& entry) { return entry.outcome != records::viewed_note; }));
        if (count > 0) {
            context.note_view(visit, "");
        }
    });
    Html body =
        html(R"(<form class="card search" action="/unmatched">{}{}</form>)",
             select(visit.form, {"last", "Period"},
                    {{"15m", "The last 15 minutes"}, {"1h", "The last hour"}, {"24h", "The last 24 hours"}}),
             button("Show"));
    if (count > 0 && fault.empty()) {
        body += section_heading(
            count == most ? "The last " + counted(count, "message") : counted(count, "message"),
            "Newest first. Times are UTC.");
        body += timeline(entries, std::nullopt, context.translator());
    } else {
        body += fault.empty()
                    ? empty_state("Nothing is unmatched", "Every message in this period belonged to a call.")
                    : fault;
    }
    return Page{
        .title = "Unmatched messages",
        .lead = "Queries and fixes that led to no call. Look here when a PSAP says that it was told nothing.",
        .body = body};
}

}  // namespace haligate::manage::console
