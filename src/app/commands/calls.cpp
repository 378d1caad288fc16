#include <algorithm>

#include <fmt/core.h>

#include "app/commands/commands.hpp"
#include "app/commands/reading_records.hpp"
#include "app/data_options.hpp"
#include "app/formats/translator.hpp"
#include "app/listing.hpp"
#include "base/counts.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/location_json.hpp"
#include "lab/columns.hpp"
#include "records/fix_document.hpp"
#include "records/search.hpp"
#include "records/wording.hpp"
#include "support/clock.hpp"

namespace haligate::app {
namespace {

using records::CallSummary;
using records::Entry;
using records::History;

constexpr std::size_t width = 115;

/// A peer's text must not be able to steer the terminal.
void print_text(std::string_view text, std::size_t indent = 0) {
    for (const std::string_view line : split(text, "\r\n")) {
        const bool is_plain = std::ranges::all_of(line, [](char c) { return c >= ' ' && c <= '~'; });
        fmt::print("{:{}}{}\n", "", indent, is_plain ? std::string(line) : clean_text(line));
    }
}

std::string to_the_second(Time time) {
    return format_time(std::chrono::floor<std::chrono::seconds>(time));
}

std::string length_of(const CallSummary& call) {
    if (call.ended) {
        return records::format_span(*call.ended - call.started);
    }
    return present_time() - call.started < records::longest_call ? "live" : "unknown";
}

json::Value to_json(const CallSummary& call) {
    json::Value out = json::Object{{"id", call.id},
                                   {"started", format_time(call.started)},
                                   {"ended", call.ended ? format_time(*call.ended) : json::Value()}};
    const json::Value names = json::to_json(call.identities);
    for (const auto& [name, value] : names.members()) {
        out.set(name, value);
    }
    return out.set("method", call.method.empty() ? json::Value() : call.method)
        .set("routed_to", call.psap.empty() ? json::Value() : call.psap);
}

json::Value to_json(const Entry& entry, bool with_messages) {
    json::Value out = json::Object{{"time", format_time(entry.time)},
                                   {"kind", records::name_of(entry.kind)},
                                   {"face", entry.party.face},
                                   {"peer", entry.party.id},
                                   {"address", entry.party.address},
                                   {"outcome", entry.outcome},
                                   {"took_ms", entry.took.count()},
                                   {"losses", entry.losses},
                                   {"details", json::Object(entry.details.begin(), entry.details.end())}};
    if (entry.fix) {
        out.set("fix", records::write_fix(*entry.fix));
    }
    for (const auto& [name, message] : {std::pair{"received", &entry.received}, {"sent", &entry.sent}}) {
        if (with_messages && !message->empty()) {
            const bool is_text = is_utf8(*message) && !records::is_binary(*message);
            out.set(std::string(name) + (is_text ? "" : "_hex"), is_text ? *message : to_hex(*message));
        }
    }
    return out;
}

void print_entries(const std::vector<Entry>& entries, bool with_messages, const Translator& translator) {
    constexpr std::size_t indent = 4;
    for (const Entry& entry : entries) {
        print_text(clean_text(fmt::format(
            "{} {}", to_the_second(entry.time),
            join({records::headline(entry), records::result_of(entry, translator.methods())}, ": "))));
        for (const std::string& loss : entry.losses) {
            print_text(clean_text(loss), indent);
        }
        for (const auto& [label, message] :
             {std::pair{"Received:", &entry.received}, {"Sent:", &entry.sent}}) {
            if (with_messages && !message->empty()) {
                print_text(label, indent);
                print_text(records::readable(*message, translator), 2 * indent);
            }
        }
    }
}

void print_history(const History& history, bool with_messages, const Translator& translator) {
    const auto fact = [](std::string_view label, std::string_view text) {
        if (!text.empty()) {
            constexpr std::size_t column = 10;
            fmt::print("{}", lab::paragraph(clean_text(text), column, width).replace(0, label.size(), label));
        }
    };
    const CallSummary& call = history.call;
    fact("Call", call.id);
    fact("Started", to_the_second(call.started));
    fact("Length", length_of(call));
    const json::Value names = json::to_json(call.identities);
    for (const auto& [name, value] : names.members()) {
        fact(to_upper(name), value.text());
    }
    const calls::FixPtr latest = history.latest();
    const Location location = latest ? latest->location : Location();
    fact("Address", describe(location.civic));
    fact("Why", latest ? latest->explanation : "");
    fact("Position", records::view_of("", location).position);
    fact("Fix", latest ? records::quality_of(location, translator.methods()) : "none");
    if (const Entry* routed = history.last_routed()) {
        fact("Route", routed->detail("uri"));
        fact("Why", routed->detail("reason"));
    }
    std::vector<records::PsapView> views;
    for (records::Showing& showing : records::shown_in(history, latest, translator)) {
        showing.view.title +=
            showing.sent != nullptr ? "\nsent to " + clean_text(showing.sent->party.id) : "\nwould be sent";
        showing.view.title += showing.is_outdated ? "\n(an earlier fix)" : "";
        showing.view.rating = showing.fault.empty() ? showing.view.rating : showing.fault;
        views.push_back(std::move(showing.view));
    }
    if (!views.empty()) {
        print_line("");
        print_text(lab::side_by_side(views, std::max(width, 10 + 21 * views.size())));
    }
    print_line("");
    print_entries(history.entries, with_messages, translator);
    if (history.omitted > 0) {
        fmt::print("The timeline leaves out {} in the middle.\n", counted(history.omitted, "record"));
    }
}

class Browsing {
public:
    explicit Browsing(const Arguments& arguments)
        : filter_(read_period(arguments)),
          is_json_(arguments.has("--json")),
          with_messages_(arguments.has("--messages")),
          records_(arguments, "calls") {
        const std::optional<std::int64_t> limit = parse_integer(arguments.text("--limit", "50"));
        if (!limit || *limit < 0) {
            throw BadInput("--limit: expected a whole number, or 0 for no limit");
        }
        filter_.limit = *limit == 0 ? SIZE_MAX : static_cast<std::size_t>(*limit);
        filter_.is_open = arguments.has("--live");
        filter_.from =
            filter_.is_open ? std::max(filter_.from, present_time() - records::longest_call) : filter_.from;
    }

    int list(const std::string& key) {
        filter_.key = key;
        RowWriter out(true, {});
        std::size_t count = 0;
        records::read_calls(records_.archive(), filter_, [&](const CallSummary& call) {
            if (is_json_) {
                out.add(to_json(call).members());
                out.flush();
            } else {
                print_row(call, count == 0);
            }
            ++count;
        });
        if (is_json_) {
            out.finish();
        }
        if (count == 0 || count == filter_.limit) {
            fmt::print(
                stderr, "{}\n",
                count == 0 ? "No call matches." : "There may be more: raise --limit, or give 0 for all.");
        }
        return count == 0 && !key.empty() ? 1 : 0;
    }

    int show(const std::string& key) {
        filter_.key = key;
        filter_.limit = 2;
        const std::vector<CallSummary> found = records_.archive().calls(filter_);
        if (found.empty()) {
            throw BadInput("no call matches " + quote(key));
        }
        if (found.size() > 1) {
            fmt::print(stderr, "Several calls match, and this is the newest.\n");
        }
        records_.note_views({found.front().id});
        const History history =
            records::read_history(records_.archive(), found.front().id).value_or(History{found.front()});
        if (!is_json_) {
            print_history(history, with_messages_, Translator(records_.mappings()));
            return 0;
        }
        const calls::FixPtr latest = history.latest();
        json::Array entries;
        for (const Entry& entry : history.entries) {
            entries.push_back(to_json(entry, with_messages_));
        }
        print_line(json::write_indented(
            to_json(history.call)
                .set("location", latest ? json::to_json(latest->location) : json::Value())
                .set("omitted", history.omitted)
                .set("records", std::move(entries))));
        return 0;
    }

    int unmatched() {
        constexpr std::size_t most = 100'000;
        const Time from = filter_.from == Time() ? present_time() - std::chrono::hours(1) : filter_.from;
        const std::vector<Entry> entries =
            records::read_unmatched(records_.archive(), from, filter_.to, std::min(filter_.limit, most));
        records_.note_views({""});
        if (entries.empty()) {
            fmt::print(stderr, "No message of this period is unmatched; it starts at {}.\n",
                       to_the_second(from));
        }
        if (!is_json_) {
            print_entries(entries, with_messages_, Translator(records_.mappings()));
            return 0;
        }
        RowWriter out(true, {});
        for (const Entry& entry : entries) {
            out.add(to_json(entry, with_messages_).members());
        }
        out.finish();
        return 0;
    }

private:
    static void print_row(const CallSummary& call, bool is_first) {
        const auto print = [](const auto&... cells) {
            print_text(trim(
                fmt::format("{:<14}  {:<20}  {:<11}  {:<15}  {:<10}  {:<10}  {}", clean_text(cells)...)));
        };
        if (is_first) {
            print("CALL", "STARTED", "LENGTH", "CALLER", "ESRK", "LOCATED BY", "ROUTED TO");
        }
        const auto or_dash = [](const std::string& text) { return text.empty() ? "-" : text; };
        print(call.id, to_the_second(call.started), length_of(call), records::caller_of(call),
              or_dash(call.identities.esrk), or_dash(call.method), or_dash(call.psap));
    }

    records::CallFilter filter_;
    bool is_json_;
    bool with_messages_;
    RecordsInUse records_;
};

int browse(const Arguments& arguments) {
    std::vector<std::string> words = arguments.texts("WHAT");
    const bool has_verb =
        !words.empty() && (words[0] == "list" || words[0] == "show" || words[0] == "unmatched");
    const std::string verb = has_verb ? std::exchange(words[0], "") : "list";
    // A number may be typed with spaces.
    const std::string key = records::search_key(join(words, " "));
    if (verb == "show" && key.empty()) {
        throw BadInput("say which call to show, by its id or its number");
    }
    Browsing browsing(arguments);
    if (verb == "unmatched") {
        return browsing.unmatched();
    }
    return verb == "show" ? browsing.show(key) : browsing.list(key);
}

}  // namespace

Command calls_command() {
    std::vector<Option> options{{.name = "WHAT",
                                 .help = "list [KEY], show KEY or unmatched. A key is a call's id, or the "
                                         "last digits of a number, ESRK, IMSI or IMEI",
                                 .is_repeatable = true},
                                {"--live", "", "Only calls in progress"},
                                {"--limit", "N", "List no more than this many, or with 0, all (50)"},
                                {"--messages", "", "Show each message in full"},
                                json_option()};
    std::ranges::copy(period_options(), std::back_inserter(options));
    std::ranges::copy(data_options(), std::back_inserter(options));
    return {"calls", "List, search and show recorded calls", std::move(options), browse};
}

}  // namespace haligate::app
