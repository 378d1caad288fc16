#include "records/wording.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/location/geometry.hpp"
#include "records/history.hpp"

namespace haligate::records {
namespace {

using Kind = calls::Record::Kind;

std::string with_party(const std::string& what, std::string_view link, const calls::Party& party) {
    return party.face.empty() ? what : fmt::format("{} {} {}", what, link, name_of(party));
}

std::string note_headline(const Entry& entry) {
    if (entry.outcome == viewed_note) {
        return "Viewed by " + entry.party.id;
    }
    if (!entry.detail("basis").empty()) {
        return fmt::format("Routed by {}", entry.detail("basis"));
    }
    if (entry.outcome.starts_with("asked")) {
        return with_party("Request", "to", entry.party);
    }
    if (!entry.sent.empty()) {
        return with_party("Answer", "to", entry.party);
    }
    return with_party(entry.received.empty() ? "Note" : "Message", "from", entry.party);
}

}  // namespace

std::string name_of_face(std::string_view face) {
    constexpr std::array<std::string_view, 14> names{"LRF",  "E2", "MLP", "HELD", "SIP", "SLg",  "Lg",
                                                     "Namf", "L0", "AML", "Nq",   "Np",  "LoST", "SMPP"};
    const auto* found =
        std::ranges::find_if(names, [&](auto name) { return equals_ignoring_case(name, face); });
    return std::string(found == names.end() ? face : *found);
}

std::string name_of(const calls::Party& party) {
    return join({name_of_face(party.face), party.id}, " ");
}

std::string caller_of(const CallSummary& call) {
    const Identities& names = call.identities;
    if (!names.msisdn.empty() || !names.uri.empty()) {
        return names.msisdn.empty() ? names.uri : names.msisdn;
    }
    for (const auto& [label, name] :
         {std::pair{"IMEI ", &names.imei}, {"IMSI ", &names.imsi}, {"ESRK ", &names.esrk}}) {
        if (!name->empty()) {
            return label + *name;
        }
    }
    return "Call " + call.id;
}

std::string headline(const Entry& entry) {
    switch (entry.kind) {
        case Kind::opened:
            return with_party("Call opened", "by", entry.party);
        case Kind::reported:
            // As when a route is stored.
            if (!entry.fix && entry.received.empty()) {
                return with_party("Call updated", "for", entry.party);
            }
            return with_party(entry.fix ? "Fix" : "Report", "from", entry.party);
        case Kind::released:
            return with_party("Call ended", "by", entry.party);
        case Kind::query:
            return with_party("Query", "from", entry.party);
        case Kind::push:
            return with_party("Sent", "to", entry.party);
        case Kind::note:
            break;
    }
    return note_headline(entry);
}

std::string result_of(const Entry& entry, const mapping::Methods& methods) {
    if (entry.outcome == viewed_note) {
        return entry.party.face == "console" ? "in the console" : "with haligate " + entry.party.face;
    }
    if (!entry.detail("basis").empty()) {
        return "to " + std::string(entry.detail("uri"));
    }
    return join({entry.outcome == "location" ? "" : entry.outcome,
                 entry.fix ? quality_of(entry.fix->location, methods) : "",
                 entry.detail("latest") == "false" ? "not the latest" : ""},
                " · ");
}

std::string_view without_detail(std::string_view outcome) {
    const auto* const end = std::ranges::find_if(outcome, [](char c) { return c == ':' || c == ';'; });
    return {outcome.begin(), end};
}

bool has_failed(Kind kind, std::string_view outcome, bool has_fix) {
    const auto says = [&](std::string_view words) { return outcome.find(words) != std::string_view::npos; };
    // A fixed line's address and a location URI are answers without a fix.
    if (kind == Kind::query && !has_fix && without_detail(outcome) != "location" &&
        outcome != "location URI") {
        return true;
    }
    return (kind == Kind::query || kind == Kind::push) && (says("given up") || says("dropped"));
}

bool has_failed(const Entry& entry) {
    return has_failed(entry.kind, entry.outcome, entry.fix != nullptr);
}

bool is_delivery(const Entry& entry) {
    return (entry.kind == Kind::query || entry.kind == Kind::push) && entry.fix && !has_failed(entry);
}

std::vector<std::string> methods_of(const Location& location, const mapping::Methods& methods) {
    std::vector<std::string> names = methods.position_methods(location);
    for (std::string& name : names) {
        if (const mapping::Method* known = methods.find(name)) {
            name = known->name;
        }
    }
    return names;
}

std::string level_of(const Location& location, const mapping::Methods& methods) {
    const auto level = methods.level_of(location);
    return level ? std::string(name_of(*level)) : "";
}

std::string uncertainty_of(const Geodetic& position) {
    const double radius = enclosing_circle(position.shape).radius;
    return join({radius > 0 ? format_number_up(radius, 1) + " m" : "",
                 position.confidence ? format_number(*position.confidence, 0) + "%" : ""},
                " at ");
}

std::string quality_of(const Location& location, const mapping::Methods& methods) {
    const std::string quality = join({level_of(location, methods), join(methods_of(location, methods), " + "),
                                      location.geodetic ? uncertainty_of(*location.geodetic) : ""},
                                     ", ");
    if (!quality.empty() || location.has_place()) {
        return quality.empty() ? "position" : quality;
    }
    return location.pressure ? "pressure alone" : "no place";
}

std::string format_span(Duration span) {
    const std::int64_t count = std::max<std::int64_t>(span.count(), 0);
    const std::int64_t seconds = count / 1000;
    if (seconds < 1) {
        return fmt::format("{} ms", count);
    }
    if (seconds < 60) {
        return format_number(static_cast<double>(count) / 1000, seconds < 10 ? 1 : 0) + " s";
    }
    if (seconds < 3600) {
        return fmt::format("{} min {} s", seconds / 60, seconds % 60);
    }
    return seconds < 48 * 3600 ? fmt::format("{} h {} min", seconds / 3600, seconds / 60 % 60)
                               : fmt::format("{} days", seconds / 86'400);
}

}  // namespace haligate::records
