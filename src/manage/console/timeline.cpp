#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "manage/console/parts.hpp"
#include "records/wording.hpp"

namespace haligate::manage::console {
namespace {

using records::Entry;
using Kind = calls::Record::Kind;

struct Mark {
    std::string_view sign;
    /// For a screen reader.
    std::string_view meaning;
    Tone tone;
};

Mark mark_of(const Entry& entry) {
    if (records::has_failed(entry)) {
        return {"!", "Failed", Tone::danger};
    }
    if (entry.kind == Kind::query || entry.kind == Kind::push || !entry.sent.empty()) {
        return {"↑", "Out", Tone::good};
    }
    if (entry.kind != Kind::note || !entry.received.empty()) {
        return {"↓", "In", Tone::primary};
    }
    return {"•", "Note", Tone::plain};
}

Html detail_facts(const Entry& entry) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 8> labels{
        {{"observed", "Transmitters heard"},
         {"queried", "Looked up"},
         {"found", "Found"},
         {"stage", "Stage"},
         {"cell_uri", "The cell's PSAP"},
         {"esrk", "ESRK lent"},
         {"morphology", "Morphology"},
         {"reason", "Reason"}}};
    const Location location = entry.fix ? entry.fix->location : Location();
    std::vector<std::pair<std::string_view, Html>> all{
        {"Time", html("<code>{}</code>", format_time(entry.time))},
        {"Peer", join({records::name_of(entry.party), entry.party.address}, " at ")},
        {"Address", describe(location.civic)},
        {"Position", records::view_of("", location).position},
        {"Choice of address", entry.fix && entry.kind < Kind::query ? entry.fix->explanation : ""}};
    for (const auto& [name, label] : labels) {
        all.emplace_back(label, entry.detail(name));
    }
    all.emplace_back("Lost", loss_list(entry.losses));
    return facts(all);
}

Html messages_of(const Entry& entry, const records::Translator& translator) {
    Html blocks;
    for (const auto& [label, message] : {std::pair{"Received", &entry.received}, {"Sent", &entry.sent}}) {
        if (!message->empty()) {
            blocks += message_block(fmt::format("{}, {}", label, counted(message->size(), "byte")),
                                    records::readable(*message, translator));
        }
    }
    return blocks;
}

Html when(Time time, std::optional<Time> start) {
    const std::string text = format_time(time);
    const Duration offset = time - start.value_or(time);
    return html("<time datetime=\"{}\">{}</time><small>{}</small>", text, text.substr(11, 8),
                start ? (offset < Duration() ? "-" : "+") + records::format_span(std::chrono::abs(offset))
                      : text.substr(0, 10));
}

}  // namespace

Html timeline(std::span<const Entry> entries, std::optional<Time> start,
              const records::Translator& translator) {
    Html items;
    std::map<Time, int> simultaneous;
    for (const Entry& entry : entries) {
        const Mark mark = mark_of(entry);
        const std::size_t losses = entry.losses.size();
        // Its id lets it stay open while others arrive.
        items += html(
            R"(<li id="at-{}-{}"><details><summary><span class="when">{}</span>)"
            R"(<span class="mark {}" role="img" aria-label="{}">{}</span><span class="what"><b>{}</b> <span>{}</span> {}</span>)"
            R"(<small>{}</small></summary><div class="stack">{}{}</div></details></li>)"
            "\n",
            entry.time.time_since_epoch().count(), simultaneous[entry.time]++, when(entry.time, start),
            class_of(mark.tone), mark.meaning, mark.sign, records::headline(entry),
            records::result_of(entry, translator.methods()),
            only_if(losses > 0, badge(counted(losses, "loss", "losses"), Tone::warning)),
            entry.kind == Kind::query || entry.took > Duration() ? records::format_span(entry.took) : "",
            detail_facts(entry), messages_of(entry, translator));
    }
    return html(R"(<ol id="timeline" class="card timeline">{}</ol>)", items);
}

}  // namespace haligate::manage::console
