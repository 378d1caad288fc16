#include "manage/web/controls.hpp"

#include <algorithm>
#include <array>

#include "haligate/base/text.hpp"

namespace haligate::manage::web {
namespace {

Html hint_of(const Field& field) {
    return only_if(!field.hint.empty(),
                   html(R"(<p class="hint" id="{}-hint">{}</p>)", field.name, field.hint));
}

Html error_of(const Form& form, const Field& field) {
    const std::string_view error = form.error(field.name);
    return only_if(!error.empty(), html(R"(<p class="error" id="{}-error">{}</p>)", field.name, error));
}

/// Ties a control to its hint and error, and gives the focus to the first that is wrong.
Html attributes_of(const Form& form, const Field& field) {
    const std::string id(field.name);
    const bool is_wrong = !form.error(id).empty();
    const std::string notes =
        join({is_wrong ? id + "-error" : "", field.hint.empty() ? "" : id + "-hint"}, " ");
    return html(R"( id="{}" name="{}"{}{}{}{})", id, id, field.attributes,
                only_if(!notes.empty(), html(R"( aria-describedby="{}")", notes)),
                only_if(is_wrong, html(R"( aria-invalid="true")")),
                only_if(is_wrong && form.errors().front().first == id, " autofocus"));
}

Html labelled(const Form& form, const Field& field, const Html& control) {
    return html(R"(<div class="field w{}"><label for="{}">{}</label>{}{}{}</div>
)",
                field.width, field.name, field.label, control, error_of(form, field), hint_of(field));
}

Html choices(const Form& form, const Field& field, std::string_view type, const Pairs& options,
             const std::vector<std::string>& chosen) {
    Html items;
    for (const auto& [value, label] : options) {
        items += html(R"(<label><input type="{}"{} value="{}"{}> {}</label>)", type,
                      items.empty() ? attributes_of(form, field) : html(R"( name="{}")", field.name), value,
                      only_if(std::ranges::count(chosen, value) > 0, " checked"), label);
    }
    return html(R"(<fieldset class="field w{}"><legend>{}</legend><div class="choices">{}</div>{}{}</fieldset>
)",
                field.width, field.label, items, error_of(form, field), hint_of(field));
}

bool offers(const Pairs& options, const std::string& value) {
    return std::ranges::any_of(options, [&](const auto& option) { return option.first == value; });
}

std::size_t page_asked(const Form& form, std::size_t total, std::size_t page_size) {
    const auto last = static_cast<std::int64_t>(total == 0 ? 1 : (total - 1) / page_size + 1);
    return static_cast<std::size_t>(
        std::clamp<std::int64_t>(parse_integer(form.text("page")).value_or(1), 1, last));
}

}  // namespace

Html text_input(const Form& form, const Field& field) {
    return labelled(form, field,
                    html(R"(<input type="text"{} value="{}" spellcheck="false">)", attributes_of(form, field),
                         form.text(field.name)));
}

Html password_input(const Form& form, const Field& field) {
    return labelled(form, field, html(R"(<input type="password"{}>)", attributes_of(form, field)));
}

Html text_area(const Form& form, const Field& field) {
    // A browser drops the first line break.
    return labelled(form, field,
                    html("<textarea{} spellcheck=\"false\">\n{}</textarea>", attributes_of(form, field),
                         Html::lines(form.exact(field.name))));
}

Html file_input(const Form& form, const Field& field) {
    return labelled(form, field, html(R"(<input type="file"{}>)", attributes_of(form, field)));
}

Html select(const Form& form, const Field& field, Pairs options) {
    const std::string chosen = form.text(field.name);
    if (!chosen.empty() && !offers(options, chosen)) {
        options.emplace_back(chosen, chosen);
    }
    Html items;
    for (const auto& [value, label] : options) {
        items +=
            html(R"(<option value="{}"{}>{}</option>)", value, only_if(value == chosen, " selected"), label);
    }
    return labelled(form, field, html("<select{}>{}</select>", attributes_of(form, field), items));
}

Html radios(const Form& form, const Field& field, const Pairs& options) {
    const std::string chosen = form.text(field.name);
    return choices(form, field, "radio", options, {offers(options, chosen) ? chosen : options.front().first});
}

Html checkboxes(const Form& form, const Field& field, const Pairs& options) {
    return choices(form, field, "checkbox", options, form.all(field.name));
}

Html hidden(std::string_view name, std::string_view value) {
    return html(R"(<input type="hidden" name="{}" value="{}">)", name, value);
}

Html grid(const Html& fields) {
    return html(R"(<div class="grid">{}</div>)", fields);
}

Html disclosure(std::string_view summary, bool is_open, const Html& content) {
    return html("<details{}><summary>{}</summary>{}</details>", only_if(is_open, " open"), summary, content);
}

std::string_view class_of(Tone tone) {
    static constexpr std::array names{"plain", "primary", "good", "warning", "danger"};
    return names.at(static_cast<std::size_t>(tone));
}

Html link(std::string_view target, const Html& label) {
    return html(R"(<a href="{}">{}</a>)", target, label);
}

Html row_action(std::string_view target, std::string_view verb, std::string_view subject) {
    return html(R"(<a href="{}" aria-label="{}: {}">{}</a>)", target, verb, subject, verb);
}

Html link_button(std::string_view target, const Html& label, Tone tone) {
    return html(R"(<a class="button {}" href="{}">{}</a>)", class_of(tone), target, label);
}

Html button(const Html& label, Tone tone) {
    return html(R"(<button type="submit" class="button {}">{}</button>)", class_of(tone), label);
}

Html buttons(const Html& submit, std::string_view cancel) {
    return html(R"(<div class="buttons">{}{}</div>)", submit,
                only_if(!cancel.empty(), link_button(cancel, "Cancel")));
}

Html badge(std::string_view label, Tone tone) {
    return html(R"(<span class="badge {}">{}</span>)", class_of(tone), label);
}

Html notice(Tone tone, const Html& content) {
    return html(R"(<div class="notice {}" role="{}">{}</div>)", class_of(tone),
                tone == Tone::danger ? "alert" : "status", content);
}

Html card(std::string_view heading, const Html& content) {
    return html("<section class=\"card\">{}{}</section>\n",
                only_if(!heading.empty(), html("<h2>{}</h2>", heading)), content);
}

Html empty_state(std::string_view heading, const Html& advice, const Html& actions) {
    return html(R"(<section class="card empty"><h2>{}</h2><p>{}</p>{}</section>)", heading, advice,
                only_if(!actions.empty(), buttons(actions)));
}

Html facts(const std::vector<std::pair<std::string_view, Html>>& all) {
    Html items;
    for (const auto& [term, value] : all) {
        items += only_if(!value.empty(), html("<dt>{}</dt><dd>{}</dd>", term, value));
    }
    return html("<dl>{}</dl>", items);
}

Html figure(std::size_t number, std::string_view label, Tone tone) {
    return html(R"(<div class="card {}"><b>{}</b> {}</div>)", class_of(tone), grouped(number), label);
}

Html moment(Time time) {
    const std::string text = format_time(time);
    return html(R"(<time datetime="{}">{} {} UTC</time>)", text, text.substr(0, 10), text.substr(11, 5));
}

Html table(const std::vector<std::string_view>& headings, const std::vector<Cells>& rows) {
    Html head;
    for (const std::string_view heading : headings) {
        head += html(R"(<th scope="col">{}</th>)",
                     heading == "Actions" ? html(R"(<span class="unseen">Actions</span>)") : heading);
    }
    Html body;
    for (const Cells& cells : rows) {
        Html row;
        for (std::size_t i = 0; i < cells.size(); ++i) {
            row += html(R"(<td data-label="{}"><div>{}</div></td>)", headings.at(i), cells[i]);
        }
        body += html("<tr>{}</tr>\n", row);
    }
    return html(R"(<div class="card rows"><table><thead><tr>{}</tr></thead><tbody>{}</tbody></table></div>)",
                head, body);
}

Html pager(const Html& summary, std::string_view previous, std::string_view next) {
    return html(
        R"(<nav class="pager" aria-label="Pages"><p>{}</p>{}{}</nav>)", summary,
        only_if(!previous.empty(), html(R"(<a class="button" rel="prev" href="{}">Previous</a>)", previous)),
        only_if(!next.empty(), html(R"(<a class="button" rel="next" href="{}">Next</a>)", next)));
}

Slice::Slice(const Form& form, std::size_t total, std::size_t page_size)
    : total_(total),
      page_(page_asked(form, total, page_size)),
      first_((page_ - 1) * page_size),
      count_(std::min(page_size, total - first_)) {}

Html Slice::pager(std::string_view path, Pairs query) const {
    query.emplace_back("page", "");
    const auto target = [&](bool exists, std::size_t page) {
        query.back().second = std::to_string(page);
        return exists ? url(path, query) : "";
    };
    const std::string previous = target(page_ > 1, page_ - 1);
    const std::string next = target(first_ + count_ < total_, page_ + 1);
    const Html summary =
        html("{} to {} of {}", grouped(first_ + 1), grouped(first_ + count_), grouped(total_));
    return only_if(count_ < total_, web::pager(summary, previous, next));
}

}  // namespace haligate::manage::web
