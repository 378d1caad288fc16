#include <algorithm>

#include "haligate/base/text.hpp"
#include "manage/portal/point_parts.hpp"

namespace haligate::manage::portal {
namespace {

using nead::Result;
using Status = Result::Status;

/// Which of the form's panels gives the location: the one chosen, unless it is blank and another is not.
std::string entry_of(const Form& form) {
    const std::vector<std::pair<std::string, bool>> filled{
        {"line", !form.text("address").empty()},
        {"fields", is_in_use(form, Group::street) || is_in_use(form, Group::more)},
        {"uri", !form.text("uri").empty() || !form.text("cma").empty()}};
    std::string chosen = form.text("entry");
    const auto named = std::ranges::find(filled, chosen, [](const auto& panel) { return panel.first; });
    const auto first = std::ranges::find(filled, true, [](const auto& panel) { return panel.second; });
    if (named != filled.end() && (named->second || first == filled.end())) {
        return chosen;
    }
    return first == filled.end() ? "line" : first->first;
}

/// Puts a clicked alternative in the place of the street address. What was typed for the inside stays.
void take_alternative(Form& form) {
    const Form chosen = Form::of_query(form.exact("alternative"));
    for (const CivicField field : civic_fields()) {
        const std::string_view name = name_of(field);
        if (group_of(field) != Group::inside || form.text(name).empty()) {
            const std::vector<std::string> values = chosen.all(name);
            form.set(name, values.empty() ? "" : values.front());
            for (std::size_t i = 1; i < values.size(); ++i) {
                form.add(name, values[i]);
            }
        }
    }
    form.set("entry", "fields");
}

/// Also settles the form's `entry`.
nead::Submission read_submission(Form& form, Mac mac) {
    if (!form.exact("alternative").empty()) {
        take_alternative(form);
    }
    // A script that names no panel means all that it sends.
    const bool takes_all = form.text("entry").empty();
    const std::string entry = entry_of(form);
    form.set("entry", entry);
    nead::Submission submission{mac, form.text("kind") == "bluetooth" ? Radio::bluetooth : Radio::wifi};
    if (takes_all || entry == "uri") {
        submission.els_uri = form.text("uri");
        submission.cma = form.text("cma");
    }
    if (takes_all || entry != "uri") {
        submission.address = {read_civic(form), entry == "line" ? form.text("address") : ""};
    }
    for (const CivicField field : civic_fields()) {
        if (!takes_all && entry == "line" && group_of(field) != Group::inside) {
            submission.address.fields.erase(field);
        }
    }
    return submission;
}

/// Puts the refusal beside the fields that the user can see.
void blame(Form& form, const Result& result) {
    const std::string entry = form.text("entry");
    const auto names = [&](std::string_view name) { return std::ranges::count(result.fields, name) > 0; };
    if (result.status == Status::exists) {
        form.fail("mac",
                  "this record already exists, so it has not been added. Search for it to edit it, or ask "
                  "an administrator if it is another owner's");
    } else if (names("MAC") || names("BT-PDA")) {
        form.fail("mac", result.message);
    } else if (entry == "uri") {
        form.fail(names("CMA") ? "cma" : "uri", result.message);
    } else {
        std::string message = result.message;
        for (const CivicField field : civic_fields()) {
            if (names(name_of(field))) {
                const bool is_in_line = entry == "line" && (group_of(field) != Group::inside ||
                                                            form.text(name_of(field)).empty());
                form.fail(is_in_line ? "address" : name_of(field), message);
                message = "check the " + to_lower(label_of(field)) + " too";
            }
        }
        if (message == result.message) {
            form.fail(entry == "line" ? "address" : "RD", message);
        }
    }
}

Html alternatives_of(const Result& result) {
    Html choices;
    for (const CivicAddress& address : result.alternatives) {
        const std::string_view county = address.get(CivicField::A2);
        choices += html(R"(<button type="submit" class="button" name="alternative" value="{}">{}{}</button>)",
                        query_of(civic_values(address)), describe(address),
                        only_if(!county.empty(), html(" (county: {})", county)));
    }
    return only_if(
        !choices.empty(),
        html(R"(<div class="notice primary alternatives"><strong>Did you mean another address?</strong>)"
             " Choose it to save the point there.{}</div>",
             buttons(choices)));
}

Html location_cards(const Form& form, const Result& result) {
    const Html entry =
        radios(form, {"entry", "Enter it"},
               {{"line", "On one line"}, {"fields", "In separate fields"}, {"uri", "As a server's URI"}});
    const Html line = text_input(
        form, {"address", "Street address", "With its town and state, such as 120 N Alder St, Elmford IL"});
    const Html more =
        disclosure("More address fields", is_in_use(form, Group::more), civic_inputs(form, Group::more));
    const Html server = grid(html(
        "{}{}",
        text_input(form, {"uri", "URI", "Of an External Location Server that the operator has approved", 4}),
        text_input(form, {"cma", "CMA", "Or a FIPS county code", 2})));
    return html(
        R"({}<section class="card panel for-line for-fields"><h2>Inside the building</h2>)"
        R"(<p class="hint">Optional, but a floor and a unit or room bring responders to the right door.</p>)"
        "{}</section>",
        card("Location",
             html(R"({}<div class="panel for-line">{}</div>)"
                  R"(<div class="panel for-fields stack">{}{}</div>)"
                  R"(<div class="panel for-uri">{}</div>{})",
                  entry, line, civic_inputs(form, Group::street), more, server, alternatives_of(result))),
        civic_inputs(form, Group::inside));
}

Html kind_radios(const Form& form) {
    return radios(form, {"kind", "Kind"},
                  {{"wifi", "Wi-Fi access point"}, {"bluetooth", "Bluetooth beacon"}});
}

Page form_page(const Visit& visit, const Html& device, const Result& result, const Html& submit) {
    // Enter presses a form's first button, which must not be an alternative.
    const Html first =
        html(R"(<button type="submit" class="unseen" tabindex="-1" aria-hidden="true"></button>)");
    return {.body = post_form(visit, visit.request.path(),
                              html("{}{}{}{}", only_if(!result.alternatives.empty(), first),
                                   card("Device", grid(device)), location_cards(visit.form, result), submit)),
            .is_narrow = true,
            .status = result.status == Status::unavailable ? 503 : 200};
}

Result try_to_add(const Context& context, Visit& visit) {
    Form& form = visit.form;
    const std::optional<Mac> mac = parse_mac(form.text("mac"));
    if (!mac) {
        form.fail("mac", "enter twelve hexadecimal digits, such as A0-12-34-56-78-90");
    }
    const std::string owner = chosen_owner(visit);
    // The address is checked even so, to show every error at once.
    nead::Draft draft =
        context.neam.check(owner.empty() ? "-" : owner, read_submission(form, mac.value_or(Mac{1})));
    if (!form.errors().empty()) {
        return draft.refusal.value_or(Result());
    }
    return context.neam.store(visit.user, {std::move(draft)}, nead::Neam::Mode::add).front();
}

/// The validated address, where each element is in its own field whatever the user first typed.
Form form_of(const nead::Record& record) {
    const nead::Submission& submitted = record.submitted;
    Form form(civic_values(record.civic));
    form.add("kind", submitted.radio == Radio::wifi ? "wifi" : "bluetooth");
    form.add("entry", submitted.els_uri.empty() ? "fields" : "uri");
    form.add("uri", submitted.els_uri);
    form.add("cma", submitted.cma);
    return form;
}

}  // namespace

Reply add_point(const Context& context, Visit& visit) {
    Form& form = visit.form;
    use_form_names(form, context.names);
    Pairs owners = owner_options(context, visit.user);
    if (owners.empty()) {
        return Page{.title = "Add a reference point",
                    .body = empty_state("There are no owners yet", "Every point belongs to an owner.",
                                        link_button("/owners", "Add an owner", Tone::primary))};
    }
    const Result result = visit.is_post() ? try_to_add(context, visit) : Result();
    if (!result.is_ok()) {
        blame(form, result);
    } else if (result.status == Status::added) {
        return Redirect{path_of(*parse_mac(form.text("mac"))), "The reference point has been added."};
    }
    if (owners.size() > 1) {
        owners.insert(owners.begin(), {"", "Choose"});
    }
    const Field identity{"mac", "MAC or Bluetooth address",
                         "With colons, hyphens, dots or nothing between the digits", 4,
                         html(R"( autocomplete="off")")};
    Page page = form_page(visit,
                          html("{}{}{}", text_input(form, identity),
                               select(form, {"owner", "Owner", "", 2}, owners), kind_radios(form)),
                          result, buttons(button("Add point"), "/points"));
    page.title = "Add a reference point";
    page.lead = "Its address is checked against the addressing authority's records.";
    return page;
}

Reply edit_point(const Context& context, Visit& visit) {
    const nead::Record record = point_of(context, visit);
    const Mac mac = record.submitted.mac;
    Form& form = visit.form;
    Result result;
    if (visit.is_post()) {
        use_form_names(form, context.names);
        if (form.text("kind").empty()) {
            form.set("kind", form_of(record).text("kind"));
        }
        nead::Draft draft = context.neam.check(record.owner, read_submission(form, mac));
        result = context.neam.store(visit.user, {std::move(draft)}, nead::Neam::Mode::modify).front();
        if (result.is_ok()) {
            return Redirect{path_of(mac), result.status == Status::modified ? "Your changes have been saved."
                                                                            : "Nothing needed changing."};
        }
        blame(form, result);
    } else {
        form = form_of(record);
    }
    Page page = form_page(visit, kind_radios(form), result, buttons(button("Save changes"), path_of(mac)));
    page.title = "Edit " + identity_of(record);
    page.lead = html("Owner {} · now at {}", record.owner, location_of(record));
    return page;
}

}  // namespace haligate::manage::portal
