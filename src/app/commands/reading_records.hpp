#pragma once

#include <memory>
#include <vector>

#include "app/command.hpp"
#include "haligate/codec/json.hpp"
#include "haligate/mapping/files.hpp"
#include "records/archive.hpp"
#include "settings/table.hpp"
#include "store/home.hpp"

/// What the commands that read a gateway's records share.
namespace haligate::app {

/// --from and --to.
std::vector<Option> period_options();
/// Throws BadInput.
records::CallFilter read_period(const Arguments& arguments);

/// The records that --config, --data and --store lead to.
class RecordsInUse {
public:
    /// Throws BadInput if there are none. `command` goes in each record of a viewing.
    RecordsInUse(const Arguments& arguments, std::string command);

    const store::Home& home() const { return home_; }
    const mapping::Files& mappings() const { return mappings_; }
    records::Archive& archive() { return *archive_; }

    /// Records that this user is about to see these calls. If it throws, show nothing.
    void note_views(const std::vector<std::string>& call_ids);

private:
    RecordsInUse(const Arguments& arguments, const settings::Table& config, std::string command);

    store::Home home_;
    mapping::Files mappings_;
    calls::Party viewer_;
    std::unique_ptr<records::Archive> archive_;
    /// A connection of its own, since the other is in the middle of a read.
    std::unique_ptr<records::Archive> views_;
};

/// Writes rows to standard output as CSV or as a JSON array, holding none for longer than until flush().
class RowWriter {
public:
    /// A CSV file's headings are the members of `model`.
    RowWriter(bool is_json, const json::Object& model);

    void add(const json::Object& row);
    /// These two throw if the output cannot be written.
    void flush();
    void finish();

private:
    bool is_json_;
    bool is_first_ = true;
    std::string pending_;
};

}  // namespace haligate::app
