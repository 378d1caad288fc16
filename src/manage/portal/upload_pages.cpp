#include <algorithm>
#include <array>

#include "haligate/base/error.hpp"
#include "manage/portal/point_parts.hpp"
#include "manage/portal/uploads.hpp"
#include "tabular/csv_writer.hpp"

namespace haligate::manage::portal {
namespace {

using Status = nead::Result::Status;
using Row = UploadReport::Row;

struct Outcome {
    std::string_view foreseen;
    std::string_view done;
    Tone tone;
};

enum OutcomeIndex : std::size_t { added, changed, unchanged, refused };
constexpr auto outcomes = std::to_array<Outcome>({{"To add", "Added", Tone::good},
                                                  {"To change", "Changed", Tone::primary},
                                                  {"Unchanged", "Unchanged", Tone::plain},
                                                  {"Refused", "Refused", Tone::danger}});
using Counts = std::array<std::size_t, outcomes.size()>;

OutcomeIndex outcome_of(const Row& row) {
    switch (row.status) {
        case Status::added:
            return added;
        case Status::modified:
            return changed;
        case Status::unchanged:
            return unchanged;
        default:
            return refused;
    }
}

Html figures(const Counts& counts, bool is_stored) {
    Html all;
    for (std::size_t i = 0; i < counts.size(); ++i) {
        const Outcome& outcome = outcomes.at(i);
        all += figure(counts.at(i), is_stored ? outcome.done : outcome.foreseen,
                      counts.at(i) == 0 ? Tone::plain : outcome.tone);
    }
    return html(R"(<div class="figures">{}</div>)", all);
}

Html rows_table(const Context& context, const Visit& visit, const UploadReport& report, bool has_refusals) {
    const std::string path = "/upload/" + report.id;
    const bool only_refused = has_refusals && visit.form.text("show") == "refused";
    std::vector<const Row*> listed;
    for (const Row& row : report.rows) {
        if (!only_refused || outcome_of(row) == refused) {
            listed.push_back(&row);
        }
    }
    const Slice slice(visit.form, listed.size(), context.page_size);
    std::vector<Cells> rows;
    for (const Row* row : slice.of(listed)) {
        const Outcome& outcome = outcomes.at(outcome_of(*row));
        rows.push_back({row->number, badge(report.is_stored ? outcome.done : outcome.foreseen, outcome.tone),
                        row->cause.empty()
                            ? html("<code>{}</code> · {}", row->identity, row->location)
                            : html("{}<small>{}</small>", sentence(row->cause), row->location)});
    }
    const Html filter =
        only_refused ? link(path, "Show all rows") : link(path + "?show=refused", "Show only refused rows");
    return html("{}{}{}", only_if(has_refusals, html("<p>{}</p>", filter)),
                table({"Row", "Result", "Details"}, rows),
                slice.pager(path, {{"show", only_refused ? "refused" : ""}}));
}

Html next_step(const Visit& visit, const UploadReport& report, const Counts& counts) {
    const std::string path = "/upload/" + report.id;
    const std::size_t to_store = counts[added] + counts[changed];
    const Html download =
        only_if(counts[refused] > 0, link_button(path + "/refused.csv", "Download refused rows"));
    const Html advice = only_if(counts[refused] > 0,
                                " Some rows were refused: download them, correct them and upload that file.");
    if (report.is_stored) {
        return notice(
            counts[refused] > 0 ? Tone::warning : Tone::good,
            html("<strong>Stored {}.</strong>{}{}", counted(to_store, "point"), advice,
                 buttons(html("{}{}", link_button("/points", "See the points", Tone::primary), download))));
    }
    if (to_store == 0) {
        return notice(Tone::warning,
                      html("<strong>This file would add or change nothing.</strong>{}{}", advice,
                           buttons(html("{}{}", download, link_button("/upload", "Choose another file")))));
    }
    const Html choices =
        buttons(html("{}{}", button("Store " + counted(to_store, "point")), download), "/upload");
    return notice(Tone::primary,
                  html("<strong>Nothing has been stored yet.</strong> Check the rows below{}.{}",
                       only_if(counts[refused] > 0, "; refused ones will be left out"),
                       post_form(visit, path, choices)));
}

Html column_help() {
    return card(
        "What the file needs",
        html(
            "{}{}",
            facts(
                {{"Identity", "A MAC column, a BT-PDA column, or both, with one of them filled in each row."},
                 {"Address",
                  "An Address column, or Number, Street, City and State. NENA's and PIDF-LO's "
                  "names work too. Or else URI and CMA."},
                 {"Optional", "Building, Floor, Unit, Room, Seat, Zone and Place Type."},
                 {"Known points", "They are brought up to date, so a file can safely be uploaded again."}}),
            buttons(link_button("/upload/template.csv", "Download a template"))));
}

}  // namespace

Reply choose_file(const Context& context, Visit& visit) {
    Form& form = visit.form;
    const bool has_choice = visit.user.is_administrator || visit.user.owners.size() > 1;
    if (visit.is_post()) {
        const std::string owner = has_choice && form.text("owner").empty() ? "" : chosen_owner(visit);
        try {
            std::optional<Form::File> file = form.take_file();
            if (!file) {
                throw BadInput("choose a file");
            }
            return Redirect{"/upload/" +
                            context.uploads.preview(context, visit, owner, std::move(*file))->id};
        } catch (const BadInput& error) {
            form.fail("file", error.what());
        }
    }
    Pairs owners = owner_options(context, visit.user);
    if (has_choice) {
        owners.insert(owners.begin(), {"", "As in the file's Owner column"});
    }
    const std::string limits = "Up to " + counted(context.most_rows, "row") + " and " +
                               grouped(Uploads::largest_file >> 20U) + " MB";
    const Html fields = html("{}{}", file_input(form, {"file", "CSV or Excel (xlsx) file", limits}),
                             select(form, {"owner", "Owner", "", 3}, owners));
    const Html upload =
        html(R"(<form method="post" action="/upload" enctype="multipart/form-data">{}{}{}</form>)",
             hidden(token_field, visit.form_token), grid(fields), buttons(button("Preview")));
    return Page{.title = "Upload a file",
                .lead = "Add or update many points at once. You see a preview before anything is stored.",
                .body = html("{}{}", card("", upload), column_help()),
                .is_narrow = true};
}

Reply download_template(const Context& /*context*/, Visit& /*visit*/) {
    return csv_download("reference-points-template.csv",
                        std::string(tabular::byte_order_mark) +
                            tabular::csv_line({"MAC", "BT-PDA", "Address", "City", "State", "ZIP", "Building",
                                               "Floor", "Unit", "Room", "Zone", "Place Type"}));
}

Reply show_upload(const Context& context, Visit& visit) {
    if (visit.is_post()) {
        context.uploads.store(context, visit);
        return Redirect{"/upload/" + visit.subject};
    }
    const Uploads::Report report = context.uploads.find(visit);
    Counts counts{};
    for (const Row& row : report->rows) {
        ++counts.at(outcome_of(row));
    }
    return Page{.title = report->is_stored ? "Upload results" : "Upload preview",
                .lead = html("{}: {} for {}", report->file.name, counted(report->rows.size(), "row"),
                             report->owner.empty() ? "the owners that it names" : "owner " + report->owner),
                .body = html("{}{}{}", next_step(visit, *report, counts), figures(counts, report->is_stored),
                             rows_table(context, visit, *report, counts[refused] > 0))};
}

Reply download_refused(const Context& context, Visit& visit) {
    return csv_download("refused-rows.csv", context.uploads.find(visit)->refused_csv);
}

}  // namespace haligate::manage::portal
