#include "manage/console/parts.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "records/wording.hpp"

namespace haligate::manage::console {
namespace {

using records::Showing;

Html level_badge(const Location& location, const mapping::Methods& methods) {
    const std::optional<mapping::Level> level = methods.level_of(location);
    if (!level) {
        return only_if(location.is_cell_estimate(), badge("Cell only", Tone::warning));
    }
    // ATIS-0700028 Annex D.
    constexpr std::array meanings{"CVC: street address", "DL1: right building and floor", "DL2: right door"};
    return badge(meanings.at(static_cast<std::size_t>(*level)),
                 *level == mapping::Level::cvc ? Tone::primary : Tone::good);
}

Html column_heading(const Showing& showing) {
    const records::Entry* sent = showing.sent;
    if (sent == nullptr) {
        return html("<b>{}</b>{}", showing.view.title, badge("Would be sent"));
    }
    const bool is_old = showing.is_outdated;
    const Html state = showing.fault.empty() ? badge(is_old ? "Sent an earlier fix" : "Sent",
                                                     is_old ? Tone::warning : Tone::good)
                                             : badge("Got no location", Tone::danger);
    return html("<b>{}</b>{}<small>{} at {}</small>", showing.view.title, state, sent->party.id,
                format_time(sent->time + sent->took).substr(11, 8));
}

template <typename Cell>
Html topic_row(std::string_view topic, const std::vector<Showing>& showings, Cell cell_of) {
    Html cells;
    bool is_empty = true;
    for (const Showing& showing : showings) {
        const Html cell = cell_of(showing);
        is_empty = is_empty && cell.empty();
        cells +=
            html("<td{}>{}</td>", only_if(showing.sent == nullptr, html(R"( class="unsent")")),
                 cell.empty() ? html(R"(<span class="absent" role="img" aria-label="none">–</span>)") : cell);
    }
    return only_if(!is_empty, html(R"(<tr><th scope="row">{}</th>{}</tr>)", topic, cells));
}

}  // namespace

Html timestamp(Time time) {
    const std::string text = format_time(time);
    return html(R"(<time datetime="{}">{} {} UTC</time>)", text, text.substr(0, 10), text.substr(11, 8));
}

Html ago(Time time, Time now) {
    const Duration age = std::chrono::floor<std::chrono::seconds>(now - time);
    const std::string text = format_time(time);
    return html(R"(<time datetime="{}" title="{}">{}</time>)", text, text,
                age <= Duration() ? "just now" : records::format_span(age) + " ago");
}

Html section_heading(std::string_view heading, const Html& remark) {
    return html(R"(<div class="section"><h2>{}</h2><p>{}</p></div>)", heading, remark);
}

Html message_block(std::string_view label, std::string_view text) {
    constexpr std::size_t longest = 64 << 10;
    return html(R"(<figure class="message"><figcaption>{}</figcaption><pre tabindex="0">{}</pre>{}</figure>)",
                label, Html::lines(text.substr(0, longest)),
                only_if(text.size() > longest, html("<small>Only the first 64 KB is shown.</small>")));
}

Html loss_list(const std::vector<std::string>& losses) {
    Html items;
    for (const std::string& loss : losses) {
        // As Loss::describe() words it.
        const std::size_t colon = std::min(loss.find(": "), loss.size());
        items += html("<li{}><b>{}</b>{}</li>", only_if(loss.starts_with("cut "), html(R"( class="cut")")),
                      loss.substr(0, colon), loss.substr(colon));
    }
    return only_if(!items.empty(), html(R"(<ul class="losses">{}</ul>)", items));
}

Html location_facts(const Location& location, const mapping::Methods& methods) {
    const records::PsapView view = records::view_of("", location);
    const Motion& motion = location.motion;
    const std::string headline = location.civic.empty() ? view.position : describe(location.civic);
    return html(
        R"(<p class="place">{} {}</p>{})", headline.empty() ? "No address or position" : headline,
        level_badge(location, methods),
        facts({{"Position", location.civic.empty() ? "" : view.position},
               {"Within", view.uncertainty},
               {"Found by", join({view.rating, join(records::methods_of(location, methods), " + ")}, ", ")},
               {"Height", view.height.empty() ? "" : view.height + " above the ellipsoid"},
               {"Pressure", view.pressure},
               {"Moving", join({motion.speed ? format_number(*motion.speed, 1) + " m/s" : "",
                                motion.heading ? fmt::format("heading {:.0f}°", *motion.heading) : ""},
                               ", ")},
               {"Measured", location.time ? timestamp(*location.time) : Html()}}));
}

Html side_by_side(const std::vector<Showing>& showings) {
    Html head;
    for (const Showing& showing : showings) {
        head += html(R"(<th scope="col">{}</th>)", column_heading(showing));
    }
    Html rows = topic_row("Fault", showings, [](const Showing& showing) {
        return only_if(!showing.fault.empty(), html(R"(<span class="error">{}</span>)", showing.fault));
    });
    for (const auto& topic : records::psap_topics) {
        rows += topic_row(topic.first, showings,
                          [&](const Showing& showing) { return Html::lines(showing.view.*topic.second); });
    }
    rows += topic_row("Lost", showings, [](const Showing& showing) { return loss_list(showing.losses); });
    return html(
        R"(<div id="shown" class="card compare" tabindex="0" role="region" aria-label="What each kind of PSAP is shown">)"
        R"(<table><thead><tr><td></td>{}</tr></thead><tbody>{}</tbody></table></div>)",
        head, rows);
}

}  // namespace haligate::manage::console
