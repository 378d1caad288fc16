#pragma once

#include <span>

#include "manage/console/context.hpp"
#include "records/psap_view.hpp"

/// What several of the console's pages are made of.
namespace haligate::manage::console {

// parts.cpp

/// To the second.
Html timestamp(Time time);
/// "3 min 20 s ago"
Html ago(Time time, Time now);
Html section_heading(std::string_view heading, const Html& remark = {});
/// Laid out, and cut short if it is very long.
Html message_block(std::string_view label, std::string_view text);
Html loss_list(const std::vector<std::string>& losses);
/// The address in large type, and all else that is known beneath it.
Html location_facts(const Location& location, const mapping::Methods& methods);
/// A column for each.
Html side_by_side(const std::vector<records::Showing>& showings);

// call_list.cpp

/// A page of the calls that match, with a way to the next unless `query` is null.
Html calls_table(const Context& context, records::CallFilter filter, const Pairs* query);

// timeline.cpp

/// Each entry folds open. Times count from `start`, if there is one.
Html timeline(std::span<const records::Entry> entries, std::optional<Time> start,
              const records::Translator& translator);

// plot.cpp

struct Plotted {
    Geodetic position;
    /// A line for the legend, and a smaller one.
    std::string label;
    std::string remark;
    /// The picture is scaled to this one.
    bool is_latest = false;
};

/// The shapes to scale, north up, numbered in the order given, with their legend. There must be at least one.
Html plot(const std::vector<Plotted>& fixes);

}  // namespace haligate::manage::console
