#include "address/near_misses.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "address/parser.hpp"
#include "address/point_index.hpp"
#include "haligate/base/text.hpp"

namespace haligate::address {
namespace {

using enum CivicField;

constexpr std::size_t most_streets_tried = 40;
constexpr int neighbours_each_side = 6;

/// How unlikely each kind of mistake is. Only their order and sums matter.
namespace cost {
constexpr double omission = 1;
constexpr double wrong_number = 2;
constexpr double wrong_part = 2.5;
constexpr double misspelt_name = 2;
constexpr double wrong_letter = 0.75;
constexpr double misspelt_town = 1.5;
constexpr double wrong_zip_or_county = 1;
constexpr double wrong_town_or_state = 4;
/// What is this much worse than the best is not worth showing.
constexpr double spread = 4;
}  // namespace cost

struct Miss {
    Site site;
    std::vector<CivicField> fields;
    double cost = 0;
};

std::string_view in_words(CivicField field) {
    switch (field) {
        case country:
            return "country";
        case A1:
            return "state";
        case A2:
            return "county";
        case A3:
            return "town";
        case A4:
            return "community";
        case A5:
            return "neighborhood";
        case PCN:
            return "postal community";
        case PC:
            return "postal code";
        case PRD:
            return "direction before the street name";
        case POD:
            return "direction after the street name";
        case STS:
        case STP:
            return "street type";
        case HNO:
        case HNP:
            return "address number";
        case HNS:
            return "address number suffix";
        case MP:
            return "milepost";
        case LMK:
            return "landmark";
        default:
            return "street name";
    }
}

std::string in_words(const std::vector<CivicField>& fields) {
    std::vector<std::string> names;
    std::ranges::transform(fields, std::back_inserter(names),
                           [](CivicField field) { return std::string(in_words(field)); });
    return join(names, " and the ");
}

void add_alternative(std::vector<CivicAddress>& alternatives, const CivicAddress& address) {
    if (alternatives.size() < most_alternatives && std::ranges::count(alternatives, address) == 0) {
        alternatives.push_back(address);
    }
}

class Explanation {
public:
    Explanation(const Request& request, const Reading* reading, Gazetteer& gazetteer)
        : gazetteer_(gazetteer),
          vocabulary_(gazetteer.vocabulary()),
          reading_(reading),
          typed_(request.given) {
        CivicAddress parsed = parse(request, vocabulary_);
        standardise_codes(parsed, vocabulary_);
        merge(typed_, parsed, vocabulary_);
        street_key_ = name_key(street_name(typed_), vocabulary_);
        if (reading != nullptr) {
            given_ = reading->given;
            number_ = reading->number;
            claims_ = reading->claims;
        } else {
            given_ = typed_;
            number_ = number_key(typed_, vocabulary_);
            claims_ = claims_of(request.given, vocabulary_);
            std::ranges::move(claims_of(parsed, vocabulary_), std::back_inserter(claims_));
        }
    }

    Validation make() {
        std::vector<Miss> misses;
        for (const Miss& street : rank_streets()) {
            add_sites(street, misses);
        }
        if (misses.empty()) {
            return without_alternatives();
        }
        std::ranges::stable_sort(misses, {}, &Miss::cost);
        Validation validation{.invalid_fields = misses.front().fields};
        for (const Miss& miss : misses) {
            if (miss.cost <= misses.front().cost + cost::spread) {
                CivicAddress given = given_;
                std::ranges::for_each(miss.fields, [&](CivicField field) { given.erase(field); });
                add_alternative(validation.alternatives, miss.site.address(given));
            }
        }
        if (validation.invalid_fields.empty()) {
            validation.invalid_fields = {RD};
        }
        validation.reason = number_.empty()
                                ? "The address has no number."
                                : fmt::format("The addressing authority has no {}. Check the {}.",
                                              quote(describe(typed_)), in_words(validation.invalid_fields));
        return validation;
    }

private:
    /// Keys under which the street that was meant may be stored.
    std::set<std::string> likely_keys() {
        std::set<std::string> keys{street_key_};
        const Words words = words_of(street_name(typed_), vocabulary_);
        // The name is some run of the words: the parser may have taken a misspelt type for part of it.
        for (std::size_t start = 0; start < std::min<std::size_t>(words.size(), 3); ++start) {
            for (std::size_t end = std::max(start + 3, words.size()) - 2; end <= words.size(); ++end) {
                const Phrase run = Phrase(words).subspan(start, end - start);
                if (run.size() == 1 && run[0].folded != fold(typed_.get(RD)) &&
                    (run[0].is_directional() || run[0].term->is_common_type)) {
                    continue;
                }
                for (const std::string& variant : spelling_variants(run, vocabulary_)) {
                    std::ranges::move(gazetteer_.reader().names(variant), std::inserter(keys, keys.end()));
                }
            }
        }
        return keys;
    }

    std::vector<Miss> rank_streets() {
        std::vector<Miss> streets;
        std::set<StreetId> seen;
        const auto add = [&](const Street& street, bool is_as_typed) {
            if (seen.insert(street.id).second) {
                Miss& miss = streets.emplace_back(Miss{.site = {&street}});
                if (!is_as_typed) {
                    compare_name(miss);
                }
                compare_area(miss);
            }
        };
        if (reading_ != nullptr) {
            std::ranges::for_each(reading_->streets, [&](const Street* street) { add(*street, true); });
        }
        for (const std::string& key : likely_keys()) {
            std::ranges::for_each(gazetteer_.streets(key), [&](const Street& street) { add(street, false); });
        }
        std::ranges::stable_sort(streets, {}, &Miss::cost);
        streets.resize(std::min(streets.size(), most_streets_tried));
        return streets;
    }

    void compare_name(Miss& miss) const {
        const Street& street = *miss.site.street;
        // The authority may count a directional or a type as part of the name.
        Words words = words_of(street_name(street.civic), vocabulary_);
        label_street(words);
        const CivicAddress reparsed = assemble(words);
        const auto key = [&](const CivicAddress& address, CivicField field) {
            return name_key(address.get(field), vocabulary_);
        };
        const CivicAddress& own = key(street.civic, RD) == key(typed_, RD) ? street.civic : reparsed;
        if (key(own, RD) != key(typed_, RD)) {
            miss.fields.push_back(RD);
            const std::size_t slips =
                std::min(edit_distance(street_key_, street.keys.front()),
                         edit_distance(fold(street_name(typed_)), fold(street_name(reparsed))));
            miss.cost += cost::misspelt_name + cost::wrong_letter * static_cast<double>(slips);
            return;
        }
        for (const CivicField field : {PRM, PRD, STP, STS, POD, POM}) {
            if (key(own, field) != key(typed_, field)) {
                miss.fields.push_back(field);
                miss.cost += typed_.has(field) ? cost::wrong_part : cost::omission;
            }
        }
    }

    void compare_area(Miss& miss) const {
        const CivicAddress& own = miss.site.street->civic;
        for (const CivicField field : gazetteer_.misfits(*miss.site.street, claims_)) {
            miss.fields.push_back(field);
            if (field == PC || field == A2) {
                miss.cost += cost::wrong_zip_or_county;
            } else if (field == A3 && edit_distance(TownName(given_.get(A3), vocabulary_).bare,
                                                    TownName(community(own), vocabulary_).bare) <= 2) {
                miss.cost += cost::misspelt_town;
            } else {
                miss.cost += cost::wrong_town_or_state;
            }
        }
    }

    /// The typed number on this street, or else its neighbours: first those on the same side.
    void add_sites(const Miss& street, std::vector<Miss>& misses) {
        PointReader& reader = gazetteer_.reader();
        if (std::optional<AddressPoint> point = reader.point(street.site.street->id, number_, "")) {
            misses.emplace_back(street).site.point = std::move(*point);
            return;
        }
        for (AddressPoint& point : reader.neighbours(street.site.street->id, number_, neighbours_each_side)) {
            const long gap = std::abs(number_in(point.number) - number_in(number_));
            const auto remoteness = static_cast<double>(gap % 2 == 0 ? gap : gap + 4);
            Miss& miss = misses.emplace_back(street);
            const bool has_suffix =
                gap == 0 && !number_.ends_with('?') && (typed_.has(HNS) || point.civic.has(HNS));
            const CivicField whole = number_.starts_with('@') ? MP : HNO;
            miss.fields.insert(miss.fields.begin(), has_suffix ? HNS : whole);
            miss.cost += cost::wrong_number + remoteness / (remoteness + 10);
            miss.site.point = std::move(point);
        }
    }

    Validation without_alternatives() {
        if (gazetteer_.reader().is_empty()) {
            return {.outcome = Validation::Outcome::unavailable,
                    .reason = "No address points have been imported, so no address can be validated."};
        }
        if (typed_.has(RD)) {
            return {.invalid_fields = {RD},
                    .reason = fmt::format("The addressing authority has no street or landmark like {}.",
                                          quote(street_name(typed_)))};
        }
        if (const std::string landmark = landmark_of(typed_); !landmark.empty()) {
            return {.invalid_fields = {LMK},
                    .reason = fmt::format(
                        "The addressing authority has no landmark {} there. Give a street address.",
                        quote(landmark))};
        }
        return {.invalid_fields = {RD},
                .reason = typed_.has(POBOX)
                              ? "Responders cannot be sent to a post office box. Give a street address."
                              : "The address has no street."};
    }

    Gazetteer& gazetteer_;
    const Vocabulary& vocabulary_;
    const Reading* reading_;
    /// As the parser sees it.
    CivicAddress typed_;
    std::string street_key_;
    // As the reading sees them, if there is one.
    CivicAddress given_;
    std::string number_;
    std::vector<Claim> claims_;
};

}  // namespace

Validation explain_miss(const Request& request, const Reading* reading, Gazetteer& gazetteer) {
    return Explanation(request, reading, gazetteer).make();
}

Validation explain_ambiguity(std::vector<CivicField> fields, const std::vector<CivicAddress>& alternatives) {
    Validation validation{
        .reason = fmt::format("More than one address could be meant. Give the {}.", in_words(fields))};
    validation.invalid_fields = std::move(fields);
    for (const CivicAddress& address : alternatives) {
        add_alternative(validation.alternatives, address);
    }
    return validation;
}

}  // namespace haligate::address
