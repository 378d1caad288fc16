#include "app/commands/reading_records.hpp"

#include <array>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include <pwd.h>
#include <unistd.h>

#include "app/commands/mappings_option.hpp"
#include "app/data_options.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "records/history.hpp"
#include "records/search.hpp"
#include "store/records.hpp"
#include "support/clock.hpp"
#include "tabular/csv_writer.hpp"

namespace haligate::app {
namespace {

Time read_moment(const Arguments& arguments, const std::string& option, Time fallback) {
    const std::optional<Time> time = records::parse_moment(arguments.text(option));
    if (arguments.has(option) && !time) {
        throw BadInput(option +
                       ": expected a date such as 2026-01-15, or a time such as 2026-01-15T10:00:00Z");
    }
    return time.value_or(fallback);
}

/// The account, and whoever became it by sudo.
calls::Party viewer(std::string command) {
    const passwd* account = getpwuid(geteuid());
    std::string name = account != nullptr ? account->pw_name : "uid " + std::to_string(geteuid());
    if (const char* original = std::getenv("SUDO_USER")) {
        name = clean_text(original) + " as " + name;
    }
    std::array<char, 256> host{};
    gethostname(host.data(), host.size() - 1);
    return {std::move(command), std::move(name), host.data()};
}

}  // namespace

std::vector<Option> period_options() {
    return {{"--from", "TIME", "Calls that started from this date or time, in UTC unless it says otherwise"},
            {"--to", "TIME", "Calls that started before this date or time"}};
}

records::CallFilter read_period(const Arguments& arguments) {
    records::CallFilter period{.from = read_moment(arguments, "--from", Time()),
                               .to = read_moment(arguments, "--to", *to_time({.year = 9999}))};
    if (period.to <= period.from) {
        throw BadInput("--to must be later than --from; for one whole day, give the next day's date");
    }
    return period;
}

RecordsInUse::RecordsInUse(const Arguments& arguments, std::string command)
    : RecordsInUse(arguments, read_config_option(arguments), std::move(command)) {}

RecordsInUse::RecordsInUse(const Arguments& arguments, const settings::Table& config, std::string command)
    : home_(home_option(arguments, config)),
      mappings_(configured_mappings(config)),
      viewer_(viewer(std::move(command))) {
    if (!home_.may_hold(store::schemas::records)) {
        throw BadInput(home_.name() +
                       " holds no records; name the gateway's with --config, --data or --store");
    }
    archive_ = store::open_records(home_);
}

void RecordsInUse::note_views(const std::vector<std::string>& call_ids) {
    std::vector<records::View> views;
    views.reserve(call_ids.size());
    for (const std::string& id : call_ids) {
        views.push_back({id, present_time(), viewer_});
    }
    try {
        views_ = views_ ? std::move(views_) : store::open_records(home_);
        views_->add_views(views);
    } catch (const store::StoreError& error) {
        throw BadInput(std::string("no location is shown, because the viewing cannot be recorded: ") +
                       error.what());
    }
}

RowWriter::RowWriter(bool is_json, const json::Object& model) : is_json_(is_json) {
    std::vector<std::string> headings;
    for (const auto& [name, value] : model) {
        headings.push_back(name);
    }
    pending_ = is_json ? "[" : std::string(tabular::byte_order_mark) + tabular::csv_line(headings);
}

void RowWriter::add(const json::Object& row) {
    if (is_json_) {
        pending_ += (std::exchange(is_first_, false) ? "\n" : ",\n") + json::write(row);
        return;
    }
    std::vector<std::string> cells;
    for (const auto& [name, value] : row) {
        cells.push_back(clean_text(value.text()));
    }
    pending_ += tabular::csv_line(cells);
}

void RowWriter::flush() {
    if (std::fwrite(pending_.data(), 1, pending_.size(), stdout) != pending_.size() ||
        std::fflush(stdout) != 0) {
        throw BadInput("the output could not be written: " + std::generic_category().message(errno));
    }
    pending_.clear();
}

void RowWriter::finish() {
    pending_ += is_json_ ? "\n]\n" : "";
    flush();
}

}  // namespace haligate::app
