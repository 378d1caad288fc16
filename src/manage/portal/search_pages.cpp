#include <algorithm>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "manage/portal/point_parts.hpp"
#include "nead/neam/upload.hpp"
#include "tabular/csv_writer.hpp"

namespace haligate::manage::portal {
namespace {

using nead::Record;

constexpr std::size_t longest_words = 200;
constexpr std::size_t export_batch = 2000;

/// The query of ATIS-0700028 Table 7.5.
nead::Search read_search(const Context& context, Form& form) {
    use_form_names(form, context.names);
    form.set("q", join({form.text("q"), form.text("mac"), form.text("address")}, " "));
    nead::Search search{.range = {form.text("owner")}, .civic = read_civic(form), .text = form.text("q")};
    if (search.text.size() > longest_words) {
        throw BadInput("a search has no more than " + counted(longest_words, "character"));
    }
    if (const std::string kind = form.text("kind"); !kind.empty()) {
        search.radio = kind == "bluetooth" ? Radio::bluetooth : Radio::wifi;
    }
    return search;
}

/// A link to the same search, with more in its query.
std::string url_of(std::string_view path, const Form& form, const Pairs& more = {}) {
    Pairs query = civic_values(read_civic(form));
    for (const char* name : {"q", "owner", "kind"}) {
        query.emplace_back(name, form.text(name));
    }
    query.insert(query.end(), more.begin(), more.end());
    return url(path, query);
}

std::int64_t read_version(const Form& form, std::string_view name) {
    return std::clamp<std::int64_t>(parse_integer(form.text(name)).value_or(0), 0, std::int64_t{1} << 62U);
}

/// With no owner named, a page of the points of all that the user acts for.
nead::Page find_points(const Context& context, const nead::User& user, nead::Search search) {
    if (user.is_administrator || !search.range.owner.empty()) {
        return context.neam.search(user, std::move(search));
    }
    const auto precedes = [&](std::int64_t a, std::int64_t b) {
        return search.range.newest_first ? a > b : a < b;
    };
    nead::Page all;
    for (const std::string& owner : user.owners) {
        search.range.owner = owner;
        nead::Page page = context.neam.search(user, search);
        std::ranges::move(page.records, std::back_inserter(all.records));
        std::ranges::sort(all.records, precedes, &Record::version);
        if (page.next && (!all.next || precedes(*page.next, *all.next))) {
            all.next = page.next;
        }
        // The list is complete only as far as every owner's has been read.
        std::erase_if(all.records,
                      [&](const Record& one) { return all.next && precedes(*all.next, one.version); });
        if (all.records.size() > search.most) {
            all.records.resize(search.most);
            all.next = all.records.back().version;
        }
    }
    return all;
}

/// The fields stay folded so that the results are in view, so their heading says which are in force.
std::string fields_summary(const Form& form) {
    std::vector<std::string> filters;
    for (const auto& [label, value] : labelled_elements(read_civic(form))) {
        filters.push_back(value.empty() ? "" : join({std::string(label), value}, " "));
    }
    return join({"Search by address field", join(filters, ", ")}, ": ");
}

Html search_form(const Form& form, Pairs owners) {
    const bool has_choice = owners.size() > 1;
    owners.insert(owners.begin(), {"", "All"});
    Html line =
        text_input(form, {.name = "q",
                          .label = "Identity or address",
                          .attributes = html(R"( placeholder="A0:12:34:56:78:90, or words of an address")")});
    line += only_if(has_choice, select(form, {"owner", "Owner"}, owners));
    line += select(form, {"kind", "Kind"}, {{"", "All"}, {"wifi", "Wi-Fi"}, {"bluetooth", "Bluetooth"}});
    const Html fields =
        html("{}{}{}{}", civic_inputs(form, Group::street), civic_inputs(form, Group::inside),
             disclosure("More address fields", is_in_use(form, Group::more), civic_inputs(form, Group::more)),
             buttons(button("Search")));
    return card("", html(R"(<form role="search" action="/points"><div class="search">{}{}</div>{}</form>)",
                         line, button("Search"), disclosure(fields_summary(form), false, fields)));
}

Html points_table(const std::vector<Record>& records) {
    std::vector<Cells> rows;
    for (const Record& record : records) {
        const Html flag =
            only_if(!record.suspicion.empty(), html(" {}", badge("Under review", Tone::warning)));
        const auto action = [&](std::string_view verb) {
            return row_action(path_of(record.submitted.mac, to_lower(verb)), verb, identity_of(record));
        };
        rows.push_back({html("{}<small>{}</small>", link_to(record), kind_name(record.submitted.radio)),
                        html("{}{}", location_of(record), flag), record.owner,
                        html("{}<small>by {}</small>", moment(record.stamp.time), record.stamp.user),
                        html("{}{}", action("Edit"), action("Delete"))});
    }
    return table({"Identity", "Location", "Owner", "Changed", "Actions"}, rows);
}

Html nothing_found(const nead::Search& search, bool is_filtered, bool may_be_more) {
    const Html add = link_button("/points/new", "Add a point", Tone::primary);
    const Html show_all = link_button("/points", "Show all points");
    if (may_be_more) {
        return empty_state("Nothing found so far",
                           "There are more points to look through. Choose Next to go on.");
    }
    if (const std::optional<Mac> mac = parse_mac(search.text)) {
        const std::string adding = url("/points/new", {{"mac", format_mac(*mac)}});
        return empty_state(
            "No such reference point",
            html("<code>{}</code> was not found among the points searched. Check the identity and "
                 "the filters, or add it.",
                 format_mac(*mac)),
            html("{}{}", link_button(adding, "Add this point", Tone::primary), show_all));
    }
    if (is_filtered) {
        return empty_state("No reference points match",
                           "Every word and field must match. Try fewer of them, or check the spelling.",
                           show_all);
    }
    return empty_state("No reference points yet",
                       "A reference point is a Wi-Fi access point or Bluetooth beacon at a known address. "
                       "An emergency caller whose phone hears it can be found there.",
                       html("{}{}", add, link_button("/upload", "Upload a file")));
}

}  // namespace

Reply list_points(const Context& context, Visit& visit) {
    const Form& form = visit.form;
    nead::Search search = read_search(context, visit.form);
    // The latest change comes first, so the previous page is read the other way and turned round.
    const std::int64_t before = read_version(form, "before");
    const std::int64_t after = read_version(form, "after");
    search.range.newest_first = before == 0;
    search.range.after = before == 0 ? after : before;
    search.most = context.page_size;
    nead::Page page = find_points(context, visit.user, search);
    std::ranges::sort(page.records, std::greater(), &Record::version);

    const auto link_beyond = [&](const char* name, std::optional<std::int64_t> version) {
        return version ? url_of("/points", form, {{name, std::to_string(*version)}}) : "";
    };
    const std::optional<std::int64_t> newer = after > 0 ? std::optional(after - 1) : std::nullopt;
    const std::string previous = link_beyond("before", before > 0 ? page.next : newer);
    const std::string next = link_beyond("after", before > 0 ? before + 1 : page.next);

    const std::vector<nead::Owner> owners = context.accounts.owners(visit.user);
    std::size_t total = 0;
    for (const nead::Owner& owner : owners) {
        total += static_cast<std::size_t>(owner.points);
    }
    const bool is_filtered = !url_of("", form).empty();
    const bool is_empty = page.records.empty();
    Html body = only_if(total > 0 || is_filtered, search_form(form, owner_options(context, visit.user)));
    body += is_empty ? nothing_found(search, is_filtered || total > 0, page.next.has_value())
                     : points_table(page.records);
    body += only_if(!is_empty || !next.empty() || !previous.empty(),
                    pager(html("{} shown, latest change first{}", counted(page.records.size(), "point"),
                               only_if(is_filtered, html(". {}", link("/points", "Clear the search")))),
                          previous, next));
    const Html exporting =
        link_button(url_of("/points/export", form), is_filtered ? "Export matches" : "Export");
    return Page{.title = "Reference points",
                .lead = html("{} for {}", counted(total, "point"),
                             owners.size() == 1 ? owners.front().name : counted(owners.size(), "owner")),
                .actions = html("{}{}", only_if(!is_empty, exporting),
                                link_button("/points/new", "Add a point", Tone::primary)),
                .body = body};
}

Reply export_points(const Context& context, Visit& visit) {
    const Form& form = visit.form;
    nead::Search search = read_search(context, visit.form);
    const std::int64_t start = read_version(form, "after");
    std::string csv = std::string(tabular::byte_order_mark) + tabular::csv_line(nead::export_header());
    std::size_t count = 0;
    std::optional<std::int64_t> next = start;
    while (next && count < context.most_rows) {
        search.range.after = *next;
        search.most = std::min(export_batch, context.most_rows - count);
        const nead::Page page = find_points(context, visit.user, search);
        for (const Record& record : page.records) {
            csv += tabular::csv_line(nead::export_row(record));
        }
        count += page.records.size();
        next = page.next;
    }
    const std::int64_t part = std::clamp<std::int64_t>(read_version(form, "part"), 1, 1'000'000);
    if (start == 0 && !next) {
        return csv_download("reference-points.csv", std::move(csv));
    }
    if (!form.text("download").empty()) {
        return csv_download("reference-points-" + std::to_string(part) + ".csv", std::move(csv));
    }
    // A file that stopped short without a word would be taken for the whole.
    const auto part_url = [&](std::int64_t after, std::int64_t number, const char* download) {
        return url_of(
            "/points/export", form,
            {{"after", std::to_string(after)}, {"part", std::to_string(number)}, {"download", download}});
    };
    const Html choices =
        html("{}{}", link_button(part_url(start, part, "yes"), html("Download part {}", part), Tone::primary),
             next ? link_button(part_url(*next, part + 1, ""), "Next part") : link_button("/points", "Done"));
    return Page{.title = "Export in parts",
                .lead = html("A file holds up to {}, so that it can be uploaded again.",
                             counted(context.most_rows, "point")),
                .body = card("", html("<p>Part {} has {}. {}</p>{}", part, counted(count, "point"),
                                      next ? "More follow." : "It is the last.", buttons(choices))),
                .is_narrow = true};
}

}  // namespace haligate::manage::portal
