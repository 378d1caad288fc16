#include "records/psap_view.hpp"

#include <algorithm>
#include <ranges>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/held.hpp"
#include "haligate/location/geometry.hpp"
#include "records/wording.hpp"

namespace haligate::records {
namespace {

struct PsapKind {
    std::string_view title;
    std::string_view face;
    /// As `convert --to` has it.
    std::string_view format;
};

constexpr std::string_view etsi_title = "ETSI profile";
constexpr std::array<PsapKind, 5> kinds{{{"E2", "e2", "e2"},
                                         {"MLP", "mlp", "mlp"},
                                         {etsi_title, "mlp", "etsi"},
                                         {"HELD", "held", "held"},
                                         {"SIP presence", "sip", "pidf"}}};
constexpr std::size_t most_clients_of_a_kind = 3;

std::string inside_of(const CivicAddress& address) {
    using enum CivicField;
    std::vector<std::string> parts;
    for (const CivicField field : {BLD, FLR, UNIT, ROOM, SEAT, LOC, LMK, PLC}) {
        parts.push_back(address.has(field) ? fmt::format("{} {}", name_of(field), address.get(field)) : "");
    }
    return join(parts, "\n");
}

/// One answer can be about several callers, and no other's may pass for this one's.
const mlp::Position& position_of(const mlp::Response& response, const Identities& caller) {
    const auto is_about_caller = [&](const mlp::Position& position) {
        const auto is_theirs = [&](const mlp::Msid& msid) {
            const std::string number = national_number(msid.value);
            return !number.empty() &&
                   (number == national_number(caller.msisdn) || msid.value == caller.imsi ||
                    msid.value == caller.imei || msid.value == caller.esrk);
        };
        return response.positions.size() == 1 || std::ranges::any_of(position.target.msids, is_theirs) ||
               (!caller.esrk.empty() && position.target.esrk == caller.esrk);
    };
    const auto found = std::ranges::find_if(response.positions, is_about_caller);
    if (found == response.positions.end()) {
        throw BadInput("the answer does not say which of its positions is this caller's");
    }
    return *found;
}

PsapView read_mlp(std::string_view message, const Identities& caller, const Translator& translator) {
    Losses losses;
    const mlp::Envelope envelope = mlp::read_envelope(message);
    const mlp::Response response = mlp::read_response(envelope, {}, translator.methods(), losses);
    const mlp::Position& position = position_of(response, caller);
    if (position.error && !position.caller_location) {
        throw BadInput(position.error->describe());
    }
    const std::string_view version = name_of(envelope.version.value_or(mlp::Version::v3_5)).substr(0, 3);
    return view_of(position.caller_location ? std::string(etsi_title) : fmt::format("MLP {}", version),
                   position);
}

PsapView read_view(const PsapKind& kind, std::string_view message, const Identities& caller,
                   const Translator& translator) {
    if (kind.face == "mlp") {
        return read_mlp(message, caller, translator);
    }
    Losses losses;
    if (kind.face != "e2") {
        return view_of(std::string(kind.title), held::read_response(message, losses).document.location);
    }
    const e2::Message package = e2::decode(message, translator.dialect().wire, losses);
    const auto* response = std::get_if<e2::Response>(&package.body);
    if (response == nullptr) {
        throw BadInput("it is no esposreq");
    }
    return view_of(std::string(kind.title), *response, translator.dialect());
}

/// A message that cannot be made or read costs its own column alone.
template <typename Read>
Showing attempt(const PsapKind& kind, Read read) {
    try {
        return {read()};
    } catch (const BadInput& error) {
        return {.view = {std::string(kind.title)}, .fault = error.what()};
    } catch (const mlp::Result& result) {
        return {.view = {std::string(kind.title)}, .fault = result.describe()};
    }
}

Showing would_show(const PsapKind& kind, const Identities& caller, const Location& location,
                   const Translator& translator) {
    Losses losses;
    Showing showing = attempt(kind, [&] {
        const std::string message = translator.write(caller, location, kind.format, losses);
        return read_view(kind, kind.face == "e2" ? from_hex(message).value_or("") : message, caller,
                         translator);
    });
    showing.view.title = kind.title == etsi_title ? std::string(etsi_title) : showing.view.title;
    showing.losses = losses.describe();
    return showing;
}

/// Each client's last location on this face, or if it never had one, its last answer. The newest comes first.
std::vector<const Entry*> last_sent(const History& history, std::string_view face) {
    using enum calls::Record::Kind;
    std::vector<const Entry*> found;
    for (const Entry& entry : std::views::reverse(history.entries)) {
        if (entry.party.face != face || (entry.kind != query && entry.kind != push)) {
            continue;
        }
        const auto known =
            std::ranges::find_if(found, [&](const Entry* one) { return one->party.id == entry.party.id; });
        if (known == found.end()) {
            found.push_back(&entry);
        } else if (!is_delivery(**known) && is_delivery(entry)) {
            *known = &entry;
        }
    }
    return found;
}

Showing showing_of(const PsapKind& kind, const Entry& entry, const Identities& caller,
                   const Translator& translator) {
    Showing showing = is_delivery(entry)
                          ? attempt(kind, [&] { return read_view(kind, entry.sent, caller, translator); })
                          : Showing{.view = {std::string(kind.title)}, .fault = entry.outcome};
    showing.sent = &entry;
    showing.losses = entry.losses;
    return showing;
}

}  // namespace

PsapView view_of(std::string title, const Location& location) {
    const CivicAddress& address = location.civic;
    PsapView view{.title = std::move(title),
                  .rating = address.empty() ? "" : location.method,
                  .street = join({house_number(address), street_name(address)}, " "),
                  .town = join({std::string(community(address)), std::string(address.get(CivicField::A1)),
                                std::string(address.get(CivicField::PC))},
                               " "),
                  .inside = inside_of(address),
                  .pressure = location.pressure ? fmt::format("{} Pa", location.pressure->pascals) : ""};
    if (const auto& position = location.geodetic) {
        const LatLon centre = enclosing_circle(position->shape).centre;
        view.position = fmt::format("{:.5f} {:.5f}", centre.lat, centre.lon);
        view.uncertainty = uncertainty_of(*position);
        if (const auto& altitude = position->altitude) {
            view.height = join({format_number(altitude->metres, 1),
                                altitude->uncertainty ? format_number_up(*altitude->uncertainty, 1) : ""},
                               " +/- ") +
                          " m";
        }
    }
    return view;
}

PsapView view_of(std::string title, const e2::Response& response, const e2::Dialect& dialect) {
    Losses losses;
    PsapView view = view_of(std::move(title), e2::location_of(response, dialect, losses));
    const auto source = response.information ? response.information->source : std::nullopt;
    view.rating = source ? fmt::format("Position Source {}", *source) : "";
    for (const auto& [name, value] : e2::read_description(response.location_description)) {
        view.inside = name == "LOC" ? value : view.inside;
    }
    return view;
}

PsapView view_of(std::string title, const mlp::Position& position) {
    PsapView view = view_of(std::move(title), position.location);
    view.rating.clear();  // MLP has no field for it
    if (const auto& caller = position.caller_location) {
        view.street = join(caller->lines, "\n");
        view.town = caller->postcode;
        view.inside.clear();
    }
    return view;
}

std::vector<Showing> would_show(const Identities& caller, const Location& location,
                                const Translator& translator) {
    std::vector<Showing> all;
    all.reserve(kinds.size());
    for (const PsapKind& kind : kinds) {
        all.push_back(would_show(kind, caller, location, translator));
    }
    return all;
}

std::vector<Showing> shown_in(const History& history, const calls::FixPtr& latest,
                              const Translator& translator) {
    const Identities& caller = history.call.identities;
    std::vector<Showing> all;
    for (const PsapKind& kind : kinds) {
        const std::size_t before = all.size();
        for (const Entry* entry : last_sent(history, kind.face)) {
            // The ETSI profile shares MLP's face, and is known by its element.
            const bool is_etsi = entry->sent.find("<caller_location") != std::string::npos;
            if (is_etsi == (kind.title == etsi_title) && all.size() < before + most_clients_of_a_kind) {
                all.push_back(showing_of(kind, *entry, caller, translator));
                all.back().is_outdated = latest && entry->fix &&
                                         (entry->fix->location.civic != latest->location.civic ||
                                          entry->fix->location.geodetic != latest->location.geodetic);
            }
        }
        if (all.size() == before && latest) {
            all.push_back(would_show(kind, caller, latest->location, translator));
        }
    }
    return all;
}

}  // namespace haligate::records
