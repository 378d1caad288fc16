#include "address/point_validator.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <mutex>

#include "address/near_misses.hpp"
#include "address/parser.hpp"
#include "haligate/base/error.hpp"
#include "haligate/location/geometry.hpp"
#include "support/log.hpp"

namespace haligate::address {
namespace {

using enum CivicField;

/// Rows for one number and street in one town that lie this close are one building, whatever their ZIP codes.
constexpr double building_metres = 200;
constexpr std::size_t most_landmark_words = 12;

struct Match {
    Site site;
    const CivicAddress* given = nullptr;
};

/// The first of these elements that two addresses differ in.
std::optional<CivicField> difference(const CivicAddress& a, const CivicAddress& b,
                                     std::initializer_list<CivicField> fields, bool absence_counts) {
    const auto* const found = std::ranges::find_if(fields, [&](CivicField field) {
        return (absence_counts || (a.has(field) && b.has(field))) && fold(a.get(field)) != fold(b.get(field));
    });
    return found == fields.end() ? std::nullopt : std::optional(*found);
}

std::optional<CivicField> street_difference(const Street& a, const Street& b) {
    if (a.keys == b.keys || (!a.keys.empty() && !b.keys.empty() && a.keys.front() == b.keys.front())) {
        return std::nullopt;
    }
    return difference(a.civic, b.civic, {RD, STS, PRD, POD}, true).value_or(RD);
}

/// What tells two of the authority's rows apart; nothing if they are the same address.
std::optional<CivicField> difference(const Site& a, const Site& b) {
    if (const auto field = street_difference(*a.street, *b.street)) {
        return field;
    }
    if (a.point.number != b.point.number) {
        return HNO;
    }
    if (const auto field = difference(a.street->civic, b.street->civic, {A1, A3}, false)) {
        return field;
    }
    if (distance(a.point.position, b.point.position) <= building_metres) {
        return std::nullopt;
    }
    if (fold(community(a.street->civic)) != fold(community(b.street->civic))) {
        return A3;
    }
    return difference(a.street->civic, b.street->civic, {PC, A2, A4, PCN, A5}, false);
}

/// One validation, on one snapshot.
class Lookup {
public:
    Lookup(const Request& request, Gazetteer& gazetteer)
        : request_(request), gazetteer_(gazetteer), vocabulary_(gazetteer.vocabulary()) {}

    Validation run() {
        const std::vector<Reading> readings = find_readings(request_, gazetteer_);
        for (const Reading& reading : readings) {
            match_number(reading);
        }
        if (!matches_.empty()) {
            return decide(rival_street(readings));
        }
        // A landmark never stands in for a street address that is wrong.
        const bool has_number = !readings.empty() && !readings.front().number.empty();
        if (!has_number) {
            match_landmark(readings.empty() ? nullptr : &readings.front());
        }
        if (!matches_.empty()) {
            return decide(std::nullopt);
        }
        const bool is_likely =
            !readings.empty() && !ends_in_directional(request_, readings.front().number_length);
        return explain_miss(request_, is_likely ? &readings.front() : nullptr, gazetteer_);
    }

private:
    void match_number(const Reading& reading) {
        const std::string part = part_key(reading.given, vocabulary_);
        for (const Street* street : reading.streets) {
            if (gazetteer_.misfits(*street, reading.claims).empty()) {
                if (auto point = gazetteer_.reader().point(street->id, reading.number, part)) {
                    matches_.push_back({{street, std::move(*point)}, &reading.given});
                }
            }
        }
    }

    /// "12 Main" could be on Main Avenue even if only Main Street has a number 12: the number may be the
    /// slip.
    std::optional<CivicField> rival_street(const std::vector<Reading>& readings) const {
        for (const Reading& reading : readings) {
            for (const Street* street : reading.streets) {
                if (const auto field = street_difference(*street, *matches_.front().site.street)) {
                    return field;
                }
            }
        }
        return std::nullopt;
    }

    void match_landmark(const Reading* reading) {
        const std::string named = landmark_of(request_.given);
        if (!named.empty() && (reading != nullptr || request_.words.empty())) {
            match_landmark(name_key(named, vocabulary_), reading != nullptr ? reading->given : request_.given,
                           {});
            std::erase_if(matches_, [&](const Match& match) {
                return reading != nullptr && street_difference(*match.site.street, *reading->streets.front());
            });
            return;
        }
        const Phrase words = request_.words;
        for (std::size_t length = std::min(words.size(), most_landmark_words); length > 0 && matches_.empty();
             --length) {
            match_landmark(name_key(words.first(length), vocabulary_), request_.given, words.subspan(length));
        }
    }

    void match_landmark(const std::string& key, const CivicAddress& given, Phrase rest) {
        std::vector<Landmark> landmarks = gazetteer_.reader().landmarks(key);
        if (landmarks.empty()) {
            return;
        }
        Words tail(rest.begin(), rest.end());
        label_tail(tail, vocabulary_);
        CivicAddress more = assemble(tail);
        standardise_codes(more, vocabulary_);
        const std::array claims{claims_of(given, vocabulary_), claims_of(more, vocabulary_)};
        for (Landmark& landmark : landmarks) {
            const Street& street = landmark_streets_.emplace_back(std::move(landmark.street), vocabulary_);
            const auto fits = [&](const auto& some) { return gazetteer_.misfits(street, some).empty(); };
            auto point = gazetteer_.reader().point(street.id, landmark.number, "");
            if (point && std::ranges::all_of(claims, fits)) {
                CivicAddress& all = landmark_givens_.emplace_back(given);
                merge(all, more, vocabulary_);
                all.set(LMK, landmark.name);
                matches_.push_back({{&street, std::move(*point)}, &all});
            }
        }
    }

    Validation decide(std::optional<CivicField> doubt) {
        // Of rows for one address, the fullest and then the newest is delivered.
        std::ranges::sort(matches_, std::greater(), [](const Match& match) {
            return std::pair(match.site.street->civic.elements().size(), match.site.street->id);
        });
        for (std::size_t i = 1; i < matches_.size() && !doubt; ++i) {
            doubt = difference(matches_.front().site, matches_[i].site);
        }
        if (doubt) {
            std::vector<CivicAddress> alternatives;
            std::ranges::transform(matches_, std::back_inserter(alternatives),
                                   [](const Match& match) { return match.site.address(*match.given); });
            return explain_ambiguity({*doubt}, alternatives);
        }
        const auto& [site, given] = matches_.front();
        Validation validation{.outcome = Validation::Outcome::valid,
                              .civic = site.address(*given),
                              .geocode = Geocode{site.point.position}};
        validation.building = building_key(validation.civic, vocabulary_);
        return validation;
    }

    const Request& request_;
    Gazetteer& gazetteer_;
    const Vocabulary& vocabulary_;
    std::vector<Match> matches_;
    // What the matches of landmarks point to.
    std::deque<Street> landmark_streets_;
    std::deque<CivicAddress> landmark_givens_;
};

class PointValidator : public Validator {
public:
    PointValidator(std::unique_ptr<PointReader> reader, const mapping::Files& files)
        : vocabulary_(files), gazetteer_(std::move(reader), vocabulary_) {}

    Validation validate(const TypedAddress& typed) override {
        try {
            Request request = make_request(typed, vocabulary_);
            standardise_codes(request.given, vocabulary_);
            if (std::optional<Validation> refusal = check_place_type(request.given, vocabulary_)) {
                return std::move(*refusal);
            }
            Validation validation;
            const std::scoped_lock lock(mutex_);
            gazetteer_.with_snapshot([&] { validation = Lookup(request, gazetteer_).run(); });
            return validation;
        } catch (const BadInput& error) {
            return {.invalid_fields = {RD}, .reason = error.what()};
        } catch (const std::runtime_error& error) {
            log::error("cannot read the address points", {{"cause", error.what()}});
            return {.outcome = Validation::Outcome::unavailable,
                    .reason = "The address points cannot be read at present."};
        }
    }

private:
    Vocabulary vocabulary_;
    std::mutex mutex_;
    Gazetteer gazetteer_;
};

}  // namespace

std::unique_ptr<Validator> make_point_validator(std::unique_ptr<PointReader> reader,
                                                const mapping::Files& files) {
    return std::make_unique<PointValidator>(std::move(reader), files);
}

}  // namespace haligate::address
