#include "store/lines.hpp"

#include "haligate/codec/location_json.hpp"
#include "haligate/location/identity.hpp"

namespace haligate::store {
namespace {

constexpr std::string_view alarm_id = "store.lines";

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

Lines::Lines(Home home, std::string country_code, Alarms& alarms)
    : home_(std::move(home)), country_code_(std::move(country_code)), alarms_(alarms) {}

std::optional<calls::FixedLine> Lines::find(const std::string& number) {
    const std::scoped_lock lock(mutex_);
    try {
        std::optional<calls::FixedLine> line = read(number);
        alarms_.clear(alarm_id);
        return line;
    } catch (const std::runtime_error& error) {
        database_.reset();
        alarms_.raise({std::string(alarm_id), error.what(), "Fixed lines cannot be located. Live calls can.",
                       home_.is_shared()
                           ? "Bring the database back."
                           : "Repair the disk, or remove lines.db and import the lines again."});
        throw;
    }
}

std::optional<calls::FixedLine> Lines::read(const std::string& number) {
    if (!home_.may_hold(schemas::lines)) {
        database_.reset();
        return std::nullopt;
    }
    if (!database_) {
        database_ = home_.open(schemas::lines, {.patience = std::chrono::seconds(1)});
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

void save_lines(const Home& home, std::span<const calls::FixedLine> lines, std::string_view owner) {
    Database database = home.open(schemas::lines, {.patience = long_patience});
    Transaction transaction(database, Transaction::alone);
    for (const calls::FixedLine& line : lines) {
        database.defer(
            "INSERT INTO lines VALUES (?1, ?2, ?3) ON CONFLICT (number) DO UPDATE SET owner = ?2, document = "
            "?3",
            line.number, owner,
            json::write(
                json::Object{{"location", json::to_json(line.location)}, {"lines", line.address_lines}}));
    }
    transaction.commit();
}

void remove_lines(const Home& home, std::span<const std::string> numbers) {
    Database database = home.open(schemas::lines, {.patience = long_patience});
    Transaction transaction(database, Transaction::alone);
    for (const std::string& number : numbers) {
        database.defer("DELETE FROM lines WHERE number = ?", number);
    }
    transaction.commit();
}

void for_each_line(const Home& home,
                   const std::function<void(std::string_view number, std::string_view owner)>& visit) {
    if (!home.may_hold(schemas::lines)) {
        return;
    }
    Database database = home.open(schemas::lines, {.patience = long_patience});
    const Snapshot snapshot(database);
    for (Rows rows = database.stream("SELECT number, owner FROM lines"); rows.next();) {
        visit(rows.text(0), rows.text(1));
    }
}

}  // namespace haligate::store
