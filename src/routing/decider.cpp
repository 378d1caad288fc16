#include "routing/decider.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/location/confidence.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::routing {
namespace {

using calls::FixPtr;
using Basis = calls::Route::Basis;

/// After this long, one decision asks the mapper nothing more, however many places are left to try.
constexpr Duration longest_mapping = std::chrono::seconds(2);

/// A lower confidence than the one wanted is scaled up even if its distribution is unstated: to take it as
/// it is would flatter the fix.
double radius_at(const Geodetic& position, double confidence) {
    const bool is_less_sure = position.confidence.value_or(confidence) < confidence;
    const Geodetic circle{.shape = enclosing_circle(position.shape),
                          .confidence = position.confidence,
                          .distribution = is_less_sure ? Distribution::normal : position.distribution};
    return std::get<Circle>(at_confidence(circle, confidence).shape).radius;
}

bool is_dispatchable(const Location& location) {
    const std::string method = to_upper(trim(location.method));
    return method.ends_with("DL1") || method.ends_with("DL2");
}

}  // namespace

/// One decision: the cell's PSAP is found first, because every route is compared with it.
class Decider::Work : public std::enable_shared_from_this<Work> {
public:
    Work(const Decider& decider, Evidence evidence, Done done)
        : decider_(decider),
          settings_(decider.settings_),
          evidence_(std::move(evidence)),
          done_(std::move(done)) {}

    void start() {
        if (const Cell* cell = atlas_->cells.find(evidence_.cell)) {
            decision_.cell = *cell;
        } else if (!evidence_.cell.empty()) {
            note(fmt::format("Cell {} has not been imported.", quote(evidence_.cell)));
        }
        list_cell_places();
        list_caller_places();
        try_from(0);
    }

private:
    struct Attempt {
        Basis basis;
        Place place;
        /// Begins a sentence.
        std::string subject;
        FixPtr fix;
    };

    struct Match {
        const Attempt* attempt = nullptr;
        std::vector<Psap> psaps;
    };

    void note(std::string reason) { decision_.route.reasons.push_back(std::move(reason)); }

    void list_cell_places() {
        if (const std::optional<Cell>& cell = decision_.cell) {
            const calls::AssociatedLocation place = cell->routing_location();
            if (!cell->uri.empty()) {
                by_cell_.psaps = {{cell->uri}};
                note(fmt::format("The cell is assigned to {}.", cell->uri));
            }
            if (place.point) {
                attempts_.push_back({Basis::cell, Point{*place.point}, "The cell's Associated Location"});
            }
            if (!place.civic.empty()) {
                attempts_.push_back({Basis::cell, place.civic, "The cell's associated address"});
            }
        }
        if (const FixPtr& fix = evidence_.cell_fix; fix && fix->location.geodetic) {
            attempts_.push_back(
                {Basis::cell, fix->location.geodetic->shape, "The network's estimate of the cell", fix});
        }
    }

    bool is_plausible(const Circle& area, std::string_view subject) {
        const std::optional<Cell>& cell = decision_.cell;
        const std::optional<LatLon> site = !cell        ? std::nullopt
                                           : cell->site ? cell->site
                                                        : cell->associated.point;
        const double apart = site ? distance(*site, area.centre) : 0;
        if (site &&
            apart > area.radius + cell->radius.value_or(settings_.cell_radius) + settings_.cell_margin) {
            note(fmt::format("{} is implausible: it lies {:.1f} km from the serving cell.", subject,
                             apart / 1000));
            return false;
        }
        return true;
    }

    /// A dispatchable address settles a border better than a position does, and any other address worse.
    void list_places_of(const FixPtr& fix) {
        const Location& location = fix->location;
        std::size_t address_at = attempts_.size();
        FixPtr for_address = fix;
        if (location.geodetic && !location.has_cell_position()) {
            if (!is_plausible(enclosing_circle(location.geodetic->shape), "A position")) {
                decision_.implausible.push_back(fix);
                return;
            }
            const double radius = radius_at(*location.geodetic, settings_.confidence);
            const std::string subject = radius == 0
                                            ? "A position of unstated uncertainty"
                                            : fmt::format("A position within {} m at {}%",
                                                          format_number_up(radius, 0), settings_.confidence);
            if (radius <= settings_.radius) {
                attempts_.push_back({Basis::position, location.geodetic->shape, subject, fix});
                address_at += is_dispatchable(location) ? 0 : 1;
                decision_.is_settled = true;
            } else {
                note(fmt::format("{} is not routable: the limit is {} m.", subject, settings_.radius));
                // Or an ESRP that asks for the routing location would route on that position after all.
                calls::Fix address_alone = *fix;
                address_alone.location.geodetic.reset();
                for_address = std::make_shared<const calls::Fix>(std::move(address_alone));
            }
        }
        if (location.has_own_address()) {
            attempts_.insert(attempts_.begin() + static_cast<std::ptrdiff_t>(address_at),
                             {Basis::address, location.civic, "The caller's address", for_address});
        }
    }

    void list_caller_places() {
        std::vector<FixPtr> seen;
        for (const FixPtr& fix : evidence_.fixes) {
            if (!fix || !fix->location.has_place() || fix->location.is_cell_estimate() ||
                std::ranges::count(seen, fix) > 0) {
                continue;
            }
            seen.push_back(fix);
            if (now_ - fix->received > settings_.oldest_fix) {
                note("A location came too long ago to route on.");
            } else {
                list_places_of(fix);
            }
        }
        if (seen.empty()) {
            note("There is no location of the caller's own to route on.");
        }
    }

    void try_from(std::size_t next) {
        while (next < attempts_.size() && attempts_[next].basis == Basis::cell && !by_cell_.psaps.empty()) {
            ++next;
        }
        if (next == attempts_.size() || !by_caller_.psaps.empty()) {
            conclude();
        } else if (decider_.mapper_ != nullptr && decider_.scheduler_.uptime() - began_ < longest_mapping) {
            decider_.mapper_->find(
                attempts_[next].place, evidence_.service,
                [self = shared_from_this(), next](std::vector<Psap> psaps, const std::string& failure) {
                    if (psaps.empty()) {
                        self->note(fmt::format("LoST gave no PSAP: {}.", failure));
                        self->try_boundaries(next);
                    } else {
                        self->take(next, std::move(psaps));
                    }
                });
        } else {
            try_boundaries(next);
        }
    }

    void try_boundaries(std::size_t index) {
        const Place& place = attempts_[index].place;
        if (const auto* shape = std::get_if<Shape>(&place)) {
            take(index, atlas_->boundaries.find(*shape, evidence_.service, now_));
        } else if (decider_.geocoder_ && atlas_->boundaries.size() > 0) {
            decider_.geocoder_(std::get<CivicAddress>(place),
                               [self = shared_from_this(), index](std::optional<Geocode> geocode) {
                                   self->try_geocode(index, geocode);
                               });
        } else {
            take(index, {});
        }
    }

    void try_geocode(std::size_t index, std::optional<Geocode> geocode) {
        const std::string& subject = attempts_[index].subject;
        if (!geocode) {
            note(subject + " was not found among the imported addresses.");
        } else if (is_plausible({geocode->point}, subject)) {
            take(index, atlas_->boundaries.find(Point{geocode->point}, evidence_.service, now_));
            return;
        }
        try_from(index + 1);
    }

    void take(std::size_t index, std::vector<Psap> psaps) {
        const Attempt& attempt = attempts_[index];
        std::vector<std::string> shares;
        shares.reserve(psaps.size());
        for (const Psap& psap : psaps) {
            shares.push_back(psap.share < 1 ? fmt::format("{} ({:.0f}%)", psap.uri, 100 * psap.share)
                                            : psap.uri);
        }
        note(fmt::format("{} is served by {}.", attempt.subject,
                         psaps.empty() ? "no known PSAP" : join(shares, " and ")));
        if (!psaps.empty()) {
            (attempt.basis == Basis::cell ? by_cell_ : by_caller_) = {&attempt, std::move(psaps)};
        }
        try_from(index + 1);
    }

    bool cell_has_one_psap() const {
        const std::optional<Cell>& cell = decision_.cell;
        if (!cell || by_cell_.psaps.empty()) {
            return false;
        }
        const std::optional<Shape> coverage = cell->coverage();
        return cell->never_waits ||
               (coverage && atlas_->boundaries.lies_within(*coverage, by_cell_.psaps.front().uri,
                                                           evidence_.service, now_));
    }

    void conclude() {
        calls::Route& route = decision_.route;
        const Match& match = by_caller_.psaps.empty() ? by_cell_ : by_caller_;
        route.cell_uri = by_cell_.psaps.empty() ? "" : by_cell_.psaps.front().uri;
        if (match.psaps.empty()) {
            route.uri = settings_.default_route;
            note("The default route is taken.");
        } else {
            route.basis = match.attempt != nullptr ? match.attempt->basis : Basis::cell;
            route.fix = match.attempt != nullptr ? match.attempt->fix : nullptr;
            route.associated = route.fix ? calls::AssociatedLocation() : decision_.cell->routing_location();
            route.uri = match.psaps.front().uri;
            route.name = match.psaps.front().name;
            for (std::size_t i = 1; i < match.psaps.size(); ++i) {
                route.alternates.push_back(match.psaps[i].uri);
            }
        }
        const bool can_map = decider_.mapper_ != nullptr || atlas_->boundaries.size() > 0;
        decision_.is_settled |= !by_caller_.psaps.empty() || !can_map;
        if (!decision_.is_settled && cell_has_one_psap()) {
            decision_.is_settled = true;
            note("The cell lies wholly within one PSAP, so no fix is awaited.");
        }
        const auto configured = settings_.pools.find(route.uri);
        decision_.esrks =
            configured != settings_.pools.end() ? configured->second : atlas_->boundaries.esrks_of(route.uri);
        done_(std::move(decision_));
    }

    const Decider& decider_;
    const Settings& settings_;
    Evidence evidence_;
    Done done_;
    std::shared_ptr<const Atlas> atlas_ = decider_.atlas();
    Time now_ = decider_.scheduler_.now();
    Duration began_ = decider_.scheduler_.uptime();
    std::vector<Attempt> attempts_;
    Match by_cell_;
    Match by_caller_;
    Decision decision_;
};

Decider::Decider(Settings settings, Scheduler& scheduler, Mapper* mapper, Geocoder geocoder)
    : settings_(std::move(settings)),
      scheduler_(scheduler),
      mapper_(mapper),
      geocoder_(std::move(geocoder)) {}

void Decider::decide(Evidence evidence, Done done) const {
    std::make_shared<Work>(*this, std::move(evidence), std::move(done))->start();
}

std::shared_ptr<const Atlas> Decider::use(std::shared_ptr<const Atlas> atlas) {
    const std::scoped_lock lock(mutex_);
    return std::exchange(atlas_, std::move(atlas));
}

std::shared_ptr<const Atlas> Decider::atlas() const {
    const std::scoped_lock lock(mutex_);
    return atlas_;
}

bool Decider::has_data() const {
    const std::shared_ptr<const Atlas> held = atlas();
    return mapper_ != nullptr || held->boundaries.size() > 0 || held->cells.size() > 0 ||
           !settings_.pools.empty();
}

json::Value to_json(const calls::Route& route) {
    json::Value out = json::Object{{"basis", route.basis_name()}};
    for (const auto& [name, value] :
         {std::pair{"uri", route.uri}, {"name", route.name}, {"cell_uri", route.cell_uri}}) {
        if (!value.empty()) {
            out.set(name, value);
        }
    }
    if (!route.alternates.empty()) {
        out.set("alternates", route.alternates);
    }
    return out.set("reasons", route.reasons);
}

}  // namespace haligate::routing
