#include "nead/selection/selection.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "address/words.hpp"
#include "base/counts.hpp"
#include "haligate/base/text.hpp"
#include "nead/neam/record.hpp"
#include "nead/selection/floors.hpp"

namespace haligate::nead {
namespace {

using enum CivicField;
using mapping::Level;

/// Nearest first.
using Witnesses = std::vector<const Witness*>;

template <typename Test>
Witnesses those(const Witnesses& witnesses, Test test) {
    Witnesses chosen;
    std::ranges::copy_if(witnesses, std::back_inserter(chosen), [&](const Witness* w) { return test(*w); });
    return chosen;
}

double votes_of(const Witnesses& witnesses) {
    double votes = 0;
    for (const Witness* witness : witnesses) {
        votes += witness->vote;
    }
    return votes;
}

/// "Apt 4" and "#4" give "4". Punctuation stays, since unit 1-12 is not unit 11-2.
std::string_view without_designator(std::string_view label, const address::Vocabulary& vocabulary) {
    for (const address::Word& word : address::words_of(label, vocabulary)) {
        const address::Designator* designator = vocabulary.designator(word.folded);
        if (designator == nullptr || !designator->is_numbered) {
            return label.substr(word.offset);
        }
    }
    return label;
}

bool has_street_address(const CivicAddress& address) {
    return (address.has(RD) || address.has(A6)) && (address.has(HNO) || address.has(HNC) || address.has(MP));
}

bool has_unit(const Witness& witness) {
    return witness.point->civic.has(UNIT) || witness.point->civic.has(UNIT_VALUE);
}

void erase(CivicAddress& address, std::initializer_list<CivicField> fields) {
    for (const CivicField field : fields) {
        address.erase(field);
    }
}

/// One decision, from the building down, with the reason for each step.
class Choice {
public:
    Choice(const Evidence& evidence, const SelectionRules& rules) : evidence_(evidence), rules_(rules) {
        for (const Witness& witness : evidence.witnesses) {
            all_.push_back(&witness);
        }
    }

    Selection make() {
        result_.heard = evidence_.heard;
        result_.known = evidence_.known;
        note(fmt::format("{} of {} {} an address", evidence_.known, counted(evidence_.heard, "transmitter"),
                         evidence_.known == 1 ? "has" : "have"));
        if (!evidence_.contradicted.empty()) {
            note(fmt::format("the position contradicts {}", evidence_.contradicted.size()));
        }
        if (!evidence_.outvoted.empty()) {
            note(fmt::format("{} set aside as far from the rest", evidence_.outvoted.size()));
        }
        if (!all_.empty() && !choose_dwelling()) {
            choose_building();
        }
        if (result_.level != Level::cvc && !result_.civic.empty() && !has_street_address(result_.civic)) {
            note("it has no street address");
            result_.level = Level::cvc;
        }
        if (evidence_.known >= evidence_.contradicted.size() + evidence_.outvoted.size() + 2) {
            result_.strays = evidence_.contradicted;
            result_.strays.insert(result_.strays.end(), evidence_.outvoted.begin(), evidence_.outvoted.end());
        }
        result_.explanation.insert(0, result_.civic.empty() ? "No address: " : result_.method() + ": ");
        return std::move(result_);
    }

private:
    void note(std::string_view reason) {
        result_.explanation.append(result_.explanation.empty() ? "" : "; ").append(reason);
    }

    void take_address_of(const Witness& witness) {
        result_.civic = witness.point->civic;
        result_.from_els = witness.point->from_els;
        result_.geocode = witness.point->geocode;
    }

    /// How far the nearest witness stands above the strangers, and above every witness that `is_rival`.
    template <typename Test>
    double lead_over(Test is_rival) const {
        const auto rival = std::ranges::find_if(all_, [&](const Witness* w) { return is_rival(*w); });
        return all_.front()->level -
               std::max(evidence_.stranger, rival == all_.end() ? silence : (*rival)->level);
    }

    /// Two owners may spell one floor or unit in two ways.
    bool agree_on(const Witness& a, const Witness& b, CivicField field) const {
        if (equals_ignoring_case(a.get(field), b.get(field))) {
            return true;
        }
        if (field == FLR) {
            const auto storeys = storeys_of({a.get(FLR), b.get(FLR)}, rules_.floor_words);
            return storeys[0] && storeys[0] == storeys[1];
        }
        return equals_ignoring_case(without_designator(a.get(field), rules_.vocabulary),
                                    without_designator(b.get(field), rules_.vocabulary));
    }

    /// A point with no such element, in a corridor say, is no rival to a room on its own floor.
    bool is_elsewhere(const Witness& other, CivicField part) const {
        const Witness& nearest = *all_.front();
        if (other.building != nearest.building) {
            return true;
        }
        if (other.get(part).empty()) {
            return !other.get(FLR).empty() && !agree_on(other, nearest, FLR);
        }
        const bool same_unit = agree_on(other, nearest, UNIT) && agree_on(other, nearest, UNIT_VALUE);
        return !same_unit || !agree_on(other, nearest, part) || !agree_on(other, nearest, FLR);
    }

    double lead_of(CivicField part) const {
        return lead_over([&](const Witness& other) { return is_elsewhere(other, part); });
    }

    /// DL2: the nearest witness is in a house, unit or room, and no other comes near it.
    bool choose_dwelling() {
        const Witness& nearest = *all_.front();
        const CivicAddress& address = nearest.point->civic;
        const bool is_home = rules_.is_single_family(address) && !has_unit(nearest);
        if (!is_home && !has_unit(nearest) && !address.has(ROOM)) {
            return false;
        }
        const CivicField part = address.has(UNIT) ? UNIT : address.has(UNIT_VALUE) ? UNIT_VALUE : ROOM;
        const double lead = is_home
                                ? lead_over([&](const Witness& w) { return w.building != nearest.building; })
                                : lead_of(part);
        const bool stands_out = !nearest.point->suspicious && lead >= rules_.unit.lead_db &&
                                nearest.level >= (is_home ? rules_.unit.home_dbm : rules_.unit.unit_dbm);
        note(fmt::format("the nearest {} is {}: level {:.0f} dBm, {}", is_home ? "house" : "unit or room",
                         stands_out ? "clear" : "in doubt", nearest.level,
                         std::isinf(lead) ? "no rival" : fmt::format("lead {:.0f} dB", lead)));
        if (!stands_out) {
            return false;
        }
        take_address_of(nearest);
        result_.level = Level::dl2;
        const auto is_clear = [&](CivicField field, double least) {
            return nearest.level >= least && lead_of(field) >= rules_.unit.lead_db;
        };
        if (address.has(ROOM) && !is_clear(ROOM, rules_.unit.unit_dbm)) {
            erase(result_.civic, {ROOM, ROW, SEAT});
        }
        if (!is_clear(SEAT, rules_.unit.seat_dbm)) {
            erase(result_.civic, {ROW, SEAT});
        }
        if (is_home && lead_of(FLR) < rules_.unit.lead_db) {
            result_.civic.erase(FLR);
        }
        return true;
    }

    /// By received power, so that one near point outweighs many in the building next door.
    void choose_building() {
        std::map<std::string_view, double> power;
        double total = 0;
        for (const Witness* witness : all_) {
            power[witness->building] += witness->vote * witness->vote;
            total += witness->vote * witness->vote;
        }
        const auto winner =
            std::ranges::max_element(power, {}, [](const auto& entry) { return entry.second; });
        const Witnesses inside = those(all_, [&](const Witness& w) { return w.building == winner->first; });
        const double share = winner->second / total;
        const double beneath = evidence_.stranger - 20 * std::log10(votes_of(inside));
        if (beneath >= rules_.building.elsewhere_db) {
            note(fmt::format("an unknown transmitter is {:.0f} dB louder, so the caller is elsewhere",
                             beneath));
            return;
        }
        note(fmt::format("the building has {:.0f}% of their power", 100 * share));
        take_address_of(*inside.front());
        Witnesses nearby;
        if (std::ranges::all_of(inside, [](const Witness* w) { return w->point->suspicious; })) {
            note("all its points are flagged as suspicious");
        } else if (share >= rules_.building.share && !rules_.is_single_family(result_.civic)) {
            nearby = choose_floor(inside);
        }
        if (nearby.empty()) {
            erase(result_.civic, {FLR, LOC, WING, SECTION});
            keep_if_agreed(LMK, inside);
        } else {
            choose_zone(nearby, inside);
        }
        erase(result_.civic, {NAM, UNIT, UNIT_PRETYPE, UNIT_VALUE, ROOM, ROW, SEAT});
        if (share < rules_.building.share) {
            result_.civic.erase(BLD);
        }
    }

    /// The witnesses on the caller's floor and those next to it. None if the floor is in doubt.
    Witnesses choose_floor(const Witnesses& inside) {
        const Witnesses labelled = those(inside, [](const Witness& w) { return !w.get(FLR).empty(); });
        if (labelled.empty() || rules_.is_single_storey(result_.civic)) {
            return are_near(inside) ? inside : Witnesses();
        }
        std::vector<std::string_view> labels;
        std::vector<double> votes;
        const auto index_of = [&](const Witness& w) {
            return static_cast<std::size_t>(std::ranges::find(labels, w.get(FLR)) - labels.begin());
        };
        for (const Witness* witness : labelled) {
            if (index_of(*witness) == labels.size()) {
                labels.push_back(witness->get(FLR));
                votes.push_back(0);
            }
            votes[index_of(*witness)] += witness->vote;
        }
        const auto storeys = storeys_of(labels, rules_.floor_words);
        const auto floors_apart = [&](std::size_t a, std::size_t b) {
            if (storeys[a] && storeys[b]) {
                return std::abs(*storeys[a] - *storeys[b]);
            }
            return equals_ignoring_case(labels[a], labels[b]) ? 0 : HUGE_VAL;
        };
        std::vector<double> scores(labels.size());
        for (std::size_t a = 0; a < labels.size(); ++a) {
            for (std::size_t b = 0; b < labels.size(); ++b) {
                const double apart = floors_apart(a, b);
                scores[a] += votes[b] * (apart == 0 ? 1 : apart <= 1 ? rules_.floor.neighbour_vote : 0);
            }
        }
        const auto best = static_cast<std::size_t>(std::ranges::max_element(scores) - scores.begin());
        Witnesses nearby =
            those(labelled, [&](const Witness& w) { return floors_apart(best, index_of(w)) <= 1; });
        const double share = votes_of(nearby) / votes_of(labelled);
        note(
            fmt::format("floor {} and those next to it have {:.0f}% of the vote", labels[best], 100 * share));
        if (share < rules_.floor.share || !are_near(nearby)) {
            return {};
        }
        take_address_of(*those(nearby, [&](const Witness& w) { return index_of(w) == best; }).front());
        return nearby;
    }

    /// Points that are faint, or far beneath the loudest transmitter, may be several floors away.
    bool are_near(const Witnesses& witnesses) {
        const double support = 20 * std::log10(votes_of(witnesses));
        const double shortfall = std::max(evidence_.stranger, all_.front()->level) - support +
                                 rules_.floor.faint_penalty * std::max(0.0, rules_.floor.faint_dbm - support);
        const bool near = shortfall <= rules_.floor.shortfall_db;
        note(fmt::format(
            "together they reach {:.0f} dBm, {}", support,
            near ? "which is near"
                 : fmt::format("{:.0f} dB short of being near", shortfall - rules_.floor.shortfall_db)));
        return near;
    }

    /// Gives the field the value that most of the vote agrees on, or leaves it out.
    void keep_if_agreed(CivicField field, const Witnesses& witnesses) {
        std::map<std::string, std::pair<double, const Witness*>> tally;
        double total = 0;
        for (const Witness* witness : witnesses) {
            if (!witness->get(field).empty()) {
                tally.try_emplace(to_upper(witness->get(field)), 0, witness).first->second.first +=
                    witness->vote;
                total += witness->vote;
            }
        }
        const auto best =
            std::ranges::max_element(tally, {}, [](const auto& entry) { return entry.second.first; });
        const bool agreed = best != tally.end() && best->second.first >= rules_.floor.zone_share * total;
        const std::string_view value = agreed ? best->second.second->get(field) : "";
        if (field == LMK && value != result_.civic.get(LMK)) {
            result_.civic.erase(LMKP);
        }
        result_.civic.set(field, value);
    }

    /// DL1 needs a floor or a single storey, and the zone where the building has zones.
    void choose_zone(const Witnesses& nearby, const Witnesses& inside) {
        for (const CivicField field : {LOC, WING, SECTION, LMK}) {
            keep_if_agreed(field, nearby);
        }
        const bool needs_zone = std::ranges::any_of(inside, [](const Witness* witness) {
            return witness->point->building_has_zones || carries_zone(witness->point->civic);
        });
        if (!result_.civic.has(FLR) && !rules_.is_single_storey(result_.civic)) {
            note("no point gives a floor");
        } else if (needs_zone && !result_.civic.has(LOC)) {
            note("the zone is in doubt");
        } else {
            result_.level = Level::dl1;
        }
    }

    const Evidence& evidence_;
    const SelectionRules& rules_;
    Witnesses all_;
    Selection result_;
};

}  // namespace

std::string Selection::method() const {
    return civic.empty() ? "" : fmt::format("{}-{}", from_els ? "ELS" : "NEAD", name_of(level));
}

Selection select_address(const Location& measured, std::span<const Candidate> candidates,
                         const SelectionRules& rules) {
    const Evidence evidence = weigh(measured, candidates, rules);
    return Choice(evidence, rules).make();
}

}  // namespace haligate::nead
