#include "app/commands/import.hpp"

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>

#include <fmt/core.h>

#include "app/commands/mappings_option.hpp"
#include "base/counts.hpp"
#include "haligate/base/text.hpp"
#include "tabular/refused_rows.hpp"

namespace haligate::app {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t most_refusals_shown = 100;
constexpr std::size_t largest_batch_bytes = 32 << 20;
constexpr std::chrono::seconds progress_interval(2);

/// Reports refused rows, and keeps them in a file that can be corrected and imported in its turn.
class Refusals {
public:
    Refusals(const tabular::Columns& columns, std::string path) : format_(columns), path_(std::move(path)) {
        if (!path_.empty()) {
            file_.open(path_, std::ios::binary);
            file_ << format_.header();
            flush();
        }
    }

    /// Keeps a row of the batch, in case it is refused.
    void remember(const tabular::Row& row) {
        if (!path_.empty()) {
            batch_.emplace_back(row.number, pack(row.cells));
        }
    }

    void add(LateRefusal refusal) { refused_.push_back(std::move(refusal)); }

    /// Reports the batch's refusals in the order of their rows.
    void end_batch() {
        std::ranges::stable_sort(refused_, {}, &LateRefusal::row_number);
        for (const LateRefusal& refusal : refused_) {
            report(refusal);
        }
        refused_.clear();
        batch_.clear();
        flush();
    }

    std::size_t count() const { return count_; }

private:
    /// A row's number, and its cells as one text, which takes a fraction of their memory.
    using PackedRow = std::pair<std::size_t, std::string>;

    static std::string pack(const std::vector<std::string>& cells) {
        std::string text;
        for (const std::string& cell : cells) {
            text.append(cell).append(" \n");
        }
        return text;
    }

    static std::vector<std::string> unpack(std::string_view text) {
        std::vector<std::string> cells;
        for (const std::string_view cell : split(text, "\n")) {
            cells.emplace_back(trim(cell));
        }
        return cells;
    }

    void report(const LateRefusal& refusal) {
        const std::string message = format_.message(refusal.row_number, refusal.column, refusal.cause);
        if (++count_ <= most_refusals_shown) {
            fmt::print(stderr, "{}\n", message);
        } else if (count_ == most_refusals_shown + 1) {
            fmt::print(stderr, "more rows are refused; {} lists them all\n",
                       path_.empty() ? "--refused FILE" : path_);
        }
        const auto row = std::ranges::lower_bound(batch_, refusal.row_number, {}, &PackedRow::first);
        if (row != batch_.end()) {
            file_ << format_.line(unpack(row->second), message);
        }
    }

    void flush() {
        if (!path_.empty() && !file_.flush()) {
            throw BadInput(fmt::format("cannot write {}: {}", path_, std::generic_category().message(errno)));
        }
    }

    tabular::RefusedRows format_;
    std::string path_;
    std::ofstream file_;
    std::vector<PackedRow> batch_;
    std::vector<LateRefusal> refused_;
    std::size_t count_ = 0;
};

class Import {
public:
    Import(tabular::Reader& reader, Importer& importer, Refusals& refusals, std::size_t batch_rows)
        : reader_(reader), importer_(importer), refusals_(refusals), batch_rows_(batch_rows) {}

    /// Returns the number of rows read.
    std::size_t run() {
        for (bool has_more = true; has_more;) {
            has_more = take_batch();
            for (LateRefusal& refusal : importer_.commit()) {
                refusals_.add(std::move(refusal));
            }
            refusals_.end_batch();
        }
        return rows_read_;
    }

private:
    bool take_batch() {
        tabular::Row row;
        for (std::size_t rows = 0, bytes = 0; rows < batch_rows_ && bytes < largest_batch_bytes; ++rows) {
            if (!reader_.next(row)) {
                return false;
            }
            refusals_.remember(row);
            take(row);
            for (const std::string& cell : row.cells) {
                bytes += cell.size() + 1;
            }
            if (++rows_read_ % 256 == 0) {
                show_progress();
            }
        }
        return true;
    }

    void take(const tabular::Row& row) {
        try {
            if (!row.fault.empty()) {
                throw BadInput(row.fault);
            }
            importer_.take(row);
        } catch (const tabular::BadCell& error) {
            refusals_.add({row.number, error.column(), error.what()});
        } catch (const BadInput& error) {
            refusals_.add({row.number, std::nullopt, error.what()});
        }
    }

    void show_progress() {
        if (const Clock::time_point now = Clock::now(); now >= progress_due_) {
            progress_due_ = now + progress_interval;
            fmt::print(stderr, "{:.0f}%: {} read\n", 100 * reader_.progress(), counted(rows_read_, "row"));
        }
    }

    tabular::Reader& reader_;
    Importer& importer_;
    Refusals& refusals_;
    std::size_t batch_rows_;
    std::size_t rows_read_ = 0;
    Clock::time_point progress_due_ = Clock::now() + progress_interval;
};

/// A misspelt heading would otherwise lose a whole column without a word.
void name_unread_columns(const ImportKind& kind, const tabular::Columns& columns) {
    std::vector<std::string> unread;
    unread.reserve(columns.names.size());
    for (const std::string& name : columns.names) {
        unread.push_back(name.empty() || kind.knows_column(tabular::column_key(name)) ? "" : quote(name));
    }
    if (const std::string names = join(unread, ", "); !names.empty()) {
        fmt::print(stderr, "These columns are not known by name: {}\n", names);
    }
}

bool may_replace(const ImportKind& kind, const Arguments& arguments, std::size_t rows, std::size_t refused) {
    if (!arguments.has("--replace")) {
        return false;
    }
    if (refused > 0 && (refused == rows || !kind.replaces_despite_refusals)) {
        fmt::print(stderr, "--replace removes nothing, because {} refused\n",
                   counted(refused, "row was", "rows were"));
        return false;
    }
    if (rows == 0) {
        fmt::print(stderr, "--replace removes nothing, because the file has no rows\n");
    }
    return rows > 0;
}

int run_import(const ImportKind& kind, const Arguments& arguments) {
    const std::string path = arguments.text("FILE");
    if (std::error_code absent; std::filesystem::equivalent(path, arguments.text("--refused"), absent)) {
        throw BadInput("--refused names the file that is being imported, which would be overwritten");
    }
    const settings::Table config = read_config_option(arguments);
    tabular::Reader reader = tabular::Reader::open(path, kind.knows_column);
    const bool is_dry_run = arguments.has("--dry-run");
    const ImportContext context{arguments,  config,           home_option(arguments, config),
                                is_dry_run, reader.columns(), configured_mappings(config)};
    const std::unique_ptr<Importer> importer = kind.open(context);
    name_unread_columns(kind, reader.columns());
    Refusals refusals(reader.columns(), arguments.text("--refused"));
    const std::size_t rows = Import(reader, *importer, refusals, kind.batch_rows).run();
    const std::string detail = importer->finish(may_replace(kind, arguments, rows, refusals.count()));
    const std::string verb = arguments.has("--remove") ? "read" : "imported";
    print_line(fmt::format("{}: {} {}{}, {} refused", kind.name, rows - refusals.count(),
                           is_dry_run ? "would be " + verb : verb, detail.empty() ? "" : " (" + detail + ')',
                           refusals.count()));
    return refusals.count() == 0 ? 0 : 1;
}

}  // namespace

Command import_command(ImportKind kind) {
    std::vector<Option> options = data_options();
    options.insert(options.begin(), {"FILE", "", "CSV, xlsx or GeoJSON; - is standard input", true});
    options.insert(options.end(), kind.options.begin(), kind.options.end());
    options.push_back({"--replace", "", fmt::format("Then remove {} that the file lacks", kind.replaced)});
    options.push_back({"--dry-run", "", "Check every row, and store nothing"});
    options.push_back({"--refused", "FILE", "Write the refused rows here as CSV, each with its cause"});
    Command command{kind.name, kind.help, std::move(options)};
    command.run = [kind = std::move(kind)](const Arguments& arguments) {
        return run_import(kind, arguments);
    };
    return command;
}

}  // namespace haligate::app
