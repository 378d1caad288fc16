#include "records/report.hpp"

#include <algorithm>
#include <cmath>

#include "haligate/base/text.hpp"
#include "haligate/location/geometry.hpp"
#include "records/wording.hpp"

namespace haligate::records {
namespace {

using json::Value;
using Kind = calls::Record::Kind;

/// 47 CFR 9.10(h)(3) counts a fix that comes within this.
constexpr Duration latency_limit = std::chrono::seconds(30);
/// Peers name their own methods, so there must be a limit.
constexpr std::size_t most_groups = 2000;

Value known(std::string_view text) {
    return text.empty() ? Value() : Value(text);
}

Value known(std::optional<double> number) {
    return number ? Value(*number) : Value();
}

Value known(std::optional<Time> time) {
    return time ? Value(format_time(*time)) : Value();
}

bool is_client(const PsapNames& psap, const calls::Party& party) {
    return !party.id.empty() && std::ranges::any_of(psap.names, [&](const std::string& name) {
        return name == party.id || name == party.face + '/' + party.id;
    });
}

/// A NOTIFY follows a subscription to this very call. An emerep goes to every client that takes them.
bool was_asked_for(const Entry& entry) {
    return entry.kind == Kind::query || (entry.kind == Kind::push && entry.party.face == "sip");
}

std::optional<Duration> time_to_first_fix(const History& history) {
    const auto first = std::ranges::find_if(history.entries, [](const Entry& entry) {
        return entry.kind <= Kind::released && entry.fix && entry.fix->location.has_place() &&
               !entry.fix->location.is_cell_estimate();
    });
    return first == history.entries.end()
               ? std::nullopt
               : std::optional(std::max(first->time + first->took - history.call.started, Duration()));
}

void add_fix_columns(json::Object& row, const calls::FixPtr& fix, const mapping::Methods& methods) {
    const Location location = fix ? fix->location : Location();
    const std::optional<Geodetic>& position = location.geodetic;
    const Circle circle = position ? enclosing_circle(position->shape) : Circle();
    const std::optional<Altitude> altitude = position ? position->altitude : std::nullopt;
    const auto rounded = [&](double degrees) {
        return position ? known(parse_number(format_number(degrees, 7))) : Value();
    };
    row.insert(row.end(),
               {{"fix_time", known(location.time)},
                {"method", known(join(methods_of(location, methods), " + "))},
                {"latitude", rounded(circle.centre.lat)},
                {"longitude", rounded(circle.centre.lon)},
                {"uncertainty",
                 circle.radius > 0 ? known(parse_number(format_number_up(circle.radius, 1))) : Value()},
                {"confidence", position ? known(position->confidence) : Value()},
                {"altitude", altitude ? Value(altitude->metres) : Value()},
                {"altitude_uncertainty", altitude ? known(altitude->uncertainty) : Value()},
                {"pressure", location.pressure ? Value(location.pressure->pascals) : Value()},
                {"level", known(level_of(location, methods))},
                {"address_method", location.civic.empty() ? Value() : known(location.method)},
                {"address", known(describe(location.civic))}});
}

json::Object call_columns(const CallSummary& call) {
    return {{"call", call.id},
            {"started", format_time(call.started)},
            {"ended", known(call.ended)},
            {"callback", known(callback_number(call.identities))},
            {"esrk", known(call.identities.esrk)}};
}

Value median_of(const std::map<std::int64_t, std::size_t>& counts) {
    std::size_t left = 0;
    for (const auto& [value, count] : counts) {
        left += count;
    }
    // Of two in the middle the larger, as an uncertainty is never made to look better.
    left /= 2;
    for (const auto& [value, count] : counts) {
        if (count > left) {
            return value;
        }
        left -= count;
    }
    return {};
}

}  // namespace

bool PsapNames::owns(const History& history) const {
    const auto esrk = parse_integer(national_number(history.call.identities.esrk));
    return std::ranges::any_of(
               names, [&](const std::string& name) { return !name.empty() && name == history.call.psap; }) ||
           std::ranges::any_of(
               esrks,
               [&](const auto& range) { return esrk && *esrk >= range.first && *esrk <= range.second; }) ||
           std::ranges::any_of(history.entries, [&](const Entry& entry) {
               return was_asked_for(entry) && is_client(*this, entry.party);
           });
}

std::vector<const Entry*> PsapNames::deliveries(const History& history) const {
    const bool names_a_client = std::ranges::any_of(names, [](const std::string& name) {
        return !name.starts_with("sip:") && !name.starts_with("sips:") && !name.starts_with("tel:");
    });
    std::vector<const Entry*> found;
    for (const Entry& entry : history.entries) {
        if (is_delivery(entry) && (names_a_client ? is_client(*this, entry.party) : was_asked_for(entry))) {
            found.push_back(&entry);
        }
    }
    return found;
}

json::Object call_row(const History& history, const PsapNames& psap, std::string_view morphology,
                      const mapping::Methods& methods) {
    const std::vector<const Entry*> given = psap.deliveries(history);
    const std::optional<Duration> wait = time_to_first_fix(history);
    json::Object row = call_columns(history.call);
    row.insert(row.end(),
               {{"cell", known(history.call.identities.cell)},
                {"morphology", morphology},
                {"routed_to", known(history.call.psap)},
                {"seconds_to_fix", wait ? Value(static_cast<double>(wait->count()) / 1000) : Value()},
                {"answers", given.size()}});
    add_fix_columns(row, given.empty() ? history.latest() : given.back()->fix, methods);
    return row;
}

json::Object answer_row(const CallSummary& call, const Entry& answer, const mapping::Methods& methods) {
    json::Object row = call_columns(call);
    row.insert(row.end(), {{"answered", format_time(answer.time + answer.took)},
                           {"face", answer.party.face},
                           {"client", answer.party.id},
                           {"outcome", answer.outcome}});
    add_fix_columns(row, answer.fix, methods);
    row.emplace_back("losses", known(join(answer.losses, "; ")));
    return row;
}

void Aggregate::add(const History& history, std::string_view morphology) {
    const calls::FixPtr fix = history.latest();
    const Location location = fix ? fix->location : Location();
    const std::vector<std::string> sources = methods_of(location, methods_);
    const std::string level = level_of(location, methods_);
    const std::string unnamed = location.geodetic ? "unstated" : "none";
    Key key{morphology, sources.empty() ? unnamed : sources.front(), level.empty() ? "none" : level};
    if (groups_.size() >= most_groups && !groups_.contains(key)) {
        std::get<1>(key) = "other";
    }
    Group& group = groups_[key];
    ++total_;
    ++group.calls;
    group.in_time += time_to_first_fix(history).value_or(Duration::max()) <= latency_limit ? 1 : 0;
    if (const auto& position = location.geodetic) {
        group.with_altitude += position->altitude ? 1 : 0;
        if (const double radius = enclosing_circle(position->shape).radius; radius > 0) {
            ++group.radii[std::llround(std::ceil(radius))];
        }
    }
}

json::Object Aggregate::row_of(const Key& key, const Group& group, std::size_t total) {
    const auto& [morphology, method, level] = key;
    return {
        {"morphology", morphology},
        {"method", method},
        {"level", level},
        {"calls", group.calls},
        {"percent", std::round(1e4 * static_cast<double>(group.calls) / static_cast<double>(total)) / 100},
        {"located_within_30s", group.in_time},
        {"with_altitude", group.with_altitude},
        {"median_uncertainty", median_of(group.radii)}};
}

std::vector<json::Object> Aggregate::rows() const {
    std::vector<json::Object> rows;
    rows.reserve(groups_.size());
    for (const auto& [key, group] : groups_) {
        rows.push_back(row_of(key, group, total_));
    }
    return rows;
}

json::Object Aggregate::empty_row() {
    return row_of({}, {}, 1);
}

}  // namespace haligate::records
