#include "store/sqlite_lines.hpp"

#include <array>
#include <filesystem>

#include "haligate/codec/location_json.hpp"
#include "haligate/location/identity.hpp"

namespace haligate::store {
namespace {

constexpr std::array<std::string_view, 1> migrations{
    "CREATE TABLE lines (number TEXT PRIMARY KEY, owner TEXT NOT NULL, document TEXT NOT NULL) "
    "STRICT, WITHOUT ROWID"};

constexpr std::string_view alarm_id = "store.lines";

std::string path_in(const std::string& data_folder) {
    return data_folder + "/lines.db";
}

/// Best first. The others are for a file that was imported without the gateway's country code.
std::vector<std::string> spellings_of(const std::string& number, const std::string& country_code) {
    std::vector<std::string> spellings{international_number(number, country_code)};
    if (country_code != "1" && spellings.front().starts_with(country_code)) {
        spellings.push_back('0' + spellings.front().substr(country_code.size()));
    }
    // Ten digits may be a whole foreign number, which MLP writes without a plus sign.
    if (!number.starts_with('+')) {
        spellings.push_back(number);
    }
    return spellings;
}

}  // namespace

SqliteLines::SqliteLines(const std::string& data_folder, std::string country_code, Alarms& alarms)
    : path_(path_in(data_folder)), country_code_(std::move(country_code)), alarms_(alarms) {}

std::optional<calls::FixedLine> SqliteLines::find(const std::string& number) {
    const std::scoped_lock lock(mutex_);
    try {
        std::optional<calls::FixedLine> line = read(number);
        alarms_.clear(alarm_id);
        return line;
    } catch (const std::runtime_error& error) {
        database_.reset();
        alarms_.raise({std::string(alarm_id), error.what(), "Fixed lines cannot be located. Live calls can.",
                       "Repair the disk, or remove lines.db and import the lines again."});
        throw;
    }
}

std::optional<calls::FixedLine> SqliteLines::read(const std::string& number) {
    if (!std::filesystem::exists(path_)) {
        database_.reset();
        return std::nullopt;
    }
    if (!database_) {
        database_.emplace(path_, migrations);
    }
    for (const std::string& spelling : spellings_of(number, country_code_)) {
        if (Rows rows = database_->query("SELECT document FROM lines WHERE number = ?", spelling);
            rows.next()) {
            const json::Value document = json::parse(rows.text(0));
            Losses losses;
            calls::FixedLine line{spelling, json::read_location(document["location"], losses)};
            for (const json::Value& text : document["lines"].items()) {
                line.address_lines.push_back(text.text());
            }
            return line;
        }
    }
    return std::nullopt;
}

void save_lines(const std::string& data_folder, std::span<const calls::FixedLine> lines,
                std::string_view owner) {
    Database database(path_in(data_folder), migrations);
    Transaction transaction(database);
    for (const calls::FixedLine& line : lines) {
        database.run("INSERT OR REPLACE INTO lines VALUES (?, ?, ?)", line.number, owner,
                     json::write(json::Object{{"location", json::to_json(line.location)},
                                              {"lines", line.address_lines}}));
    }
    transaction.commit();
}

}  // namespace haligate::store
