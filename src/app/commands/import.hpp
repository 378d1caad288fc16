#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "app/command.hpp"
#include "app/data_options.hpp"
#include "haligate/mapping/files.hpp"
#include "settings/table.hpp"
#include "tabular/reader.hpp"

namespace haligate::app {

/// A row that was taken, but that could not be stored after all.
struct LateRefusal {
    std::size_t row_number = 0;
    std::optional<std::size_t> column;
    std::string cause;
};

/// Loads one kind of row. It is given a batch of rows and then commit(), until the file ends.
class Importer {
public:
    virtual ~Importer() = default;

    /// Adds the row to the batch. Throwing tabular::BadCell or BadInput refuses this row alone; anything
    /// else ends the import, and only committed batches stay.
    virtual void take(const tabular::Row& row) = 0;
    /// Stores the batch in one transaction. In a dry run, it must store nothing.
    virtual std::vector<LateRefusal> commit() = 0;
    /// Runs after the last commit. Returns detail for the summary, such as "2 new, 5 changed", or nothing.
    /// If it `replaces`, it removes what is stored and was not in the file, unless this is a dry run.
    virtual std::string finish(bool replaces) = 0;
};

struct ImportContext {
    const Arguments& arguments;
    /// What --config names; otherwise an empty table.
    const settings::Table& config;
    store::Home home;
    bool is_dry_run = false;
    const tabular::Columns& columns;
    /// With any that the configuration's `mappings` replaces.
    mapping::Files mapping_files;
};

struct ImportKind {
    /// The subcommand, which is also what the summary calls the rows: "points".
    std::string name;
    std::string help;
    /// Beside those that every import has.
    std::vector<Option> options;
    tabular::KnowsColumn knows_column;
    /// Throws BadInput if the file lacks a column that is needed.
    std::function<std::unique_ptr<Importer>(const ImportContext&)> open;
    /// What --replace removes, such as "every cell".
    std::string replaced;
    std::size_t batch_rows = 20'000;
    /// A refused row may be the one that would have kept something, so by default it cancels --replace.
    bool replaces_despite_refusals = false;
};

/// `import NAME FILE [--data DIR] [--store URL] [--config FILE] [--replace] [--dry-run] [--refused FILE]`,
/// with progress and each refusal on standard error, a summary on standard output, and status 1 if any row
/// was refused.
Command import_command(ImportKind kind);

}  // namespace haligate::app
