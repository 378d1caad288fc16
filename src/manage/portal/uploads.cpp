#include "manage/portal/uploads.hpp"

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "manage/portal/point_parts.hpp"
#include "nead/neam/upload.hpp"
#include "support/crypto.hpp"
#include "support/log.hpp"
#include "tabular/reader.hpp"
#include "tabular/refused_rows.hpp"

namespace haligate::manage::portal {
namespace {

constexpr std::size_t batch_rows = 1000;
/// A small workbook can unpack to any size.
constexpr std::size_t most_text = 2 * Uploads::largest_file;

std::string excerpt_of(const tabular::Row& row) {
    constexpr std::size_t longest = 160;
    const std::string text = join(row.cells, " | ");
    return text.size() > longest ? clean_text(text.substr(0, longest)) + "..." : text;
}

/// One pass through a report's file, which fills in its rows.
class Pass {
public:
    Pass(const Context& context, const nead::User& user, UploadReport& report)
        : report_(report),
          most_rows_(context.most_rows),
          reader_(tabular::Reader::of_bytes(
              report.file.bytes,
              [&names = context.names](std::string_view key) { return nead::is_point_column(names, key); })),
          upload_(context.neam, context.names, reader_.columns(), {user, report.owner, !report.is_stored}),
          refused_(reader_.columns()) {}

    void run() {
        if (report_.owner.empty() && !reader_.columns().find({"owner"})) {
            throw BadInput("the file has no Owner column. Choose an owner, and the file again");
        }
        report_.refused_csv = refused_.header();
        for (tabular::Row row; reader_.next(row);) {
            take(row);
            if (batch_.size() == batch_rows) {
                commit();
            }
        }
        commit();
        if (report_.rows.empty()) {
            throw BadInput("the file has a header, but no rows beneath it");
        }
    }

private:
    void take(const tabular::Row& row) {
        for (const std::string& cell : row.cells) {
            text_ += cell.size() + 1;
        }
        if (report_.rows.size() == most_rows_ || text_ > most_text) {
            throw BadInput("the file has more than " + counted(most_rows_, "row") + " or " +
                           grouped(most_text >> 20U) +
                           " MB of text. Split it, or ask the operator to load it with haligate import");
        }
        const nead::Record* point = upload_.take(row);
        report_.rows.push_back({.number = row.number,
                                .identity = point == nullptr ? "" : identity_of(*point),
                                .location = point == nullptr ? "" : location_of(*point)});
        batch_.push_back(row);
    }

    void commit() {
        const std::vector<nead::RowResult> results = upload_.commit();
        for (std::size_t i = 0; i < results.size(); ++i) {
            const auto& [number, column, result] = results[i];
            UploadReport::Row& row = report_.rows[report_.rows.size() - results.size() + i];
            row.status = result.status;
            if (!result.is_ok()) {
                const std::string cause = nead::cause_of(result);
                row = {number, result.status, "", excerpt_of(batch_[i]),
                       column ? "Column " + quote(reader_.columns().names[*column]) + ": " + cause : cause};
                report_.refused_csv +=
                    refused_.line(batch_[i].cells, refused_.message(number, column, cause));
            }
        }
        batch_.clear();
        if (report_.refused_csv.size() > 2 * most_text) {
            throw BadInput("too many rows are refused to list them. Try a small part of the file first");
        }
    }

    UploadReport& report_;
    std::size_t most_rows_;
    tabular::Reader reader_;
    nead::Upload upload_;
    tabular::RefusedRows refused_;
    std::vector<tabular::Row> batch_;
    std::size_t text_ = 0;
};

std::size_t size_of(const UploadReport& report) {
    std::size_t bytes = 1024 + report.file.bytes.size() + report.refused_csv.size();
    for (const UploadReport::Row& row : report.rows) {
        bytes += sizeof(row) + row.identity.size() + row.location.size() + row.cause.size();
    }
    return bytes;
}

}  // namespace

Uploads::Report Uploads::preview(const Context& context, const Visit& visit, std::string owner,
                                 Form::File file) {
    UploadReport report{random_token(), visit.form_token, std::move(owner), std::move(file)};
    const std::scoped_lock turn(reading_);
    Pass(context, visit.user, report).run();
    return keep(std::move(report));
}

void Uploads::store(const Context& context, const Visit& visit) {
    const std::scoped_lock turn(reading_);
    const Report previewed = find(visit);
    if (previewed->is_stored) {
        return;
    }
    UploadReport report{previewed->id, previewed->session, previewed->owner, previewed->file, true};
    Pass(context, visit.user, report).run();
    std::string().swap(report.file.bytes);
    log::info("points uploaded", {{"rows", std::to_string(report.rows.size())}, {"by", visit.user.name}});
    keep(std::move(report));
}

Uploads::Report Uploads::find(const Visit& visit) {
    const std::scoped_lock lock(mutex_);
    kept_.remove_if([&](const Kept& kept) { return clock_.uptime() - kept.since >= lifetime; });
    for (const Kept& kept : kept_) {
        if (kept.report->id == visit.subject && kept.report->session == visit.form_token) {
            return kept.report;
        }
    }
    throw NotFound(
        "this upload is no longer held. Upload the file again: points that are stored stay as they are");
}

Uploads::Report Uploads::keep(UploadReport report) {
    const std::size_t bytes = size_of(report);
    Report newest = std::make_shared<const UploadReport>(std::move(report));
    std::size_t total = bytes;
    std::size_t own = 1;
    const std::scoped_lock lock(mutex_);
    kept_.remove_if([&](const Kept& kept) {
        const bool must_go = kept.report->id == newest->id || total + kept.bytes > most_bytes ||
                             (kept.report->session == newest->session && ++own > most_for_one_session);
        total += must_go ? 0 : kept.bytes;
        return must_go;
    });
    kept_.push_front({newest, bytes, clock_.uptime()});
    return newest;
}

}  // namespace haligate::manage::portal
