#include "address/readings.hpp"

#include <algorithm>

#include "address/parser.hpp"

namespace haligate::address {
namespace {

using enum CivicField;

constexpr std::size_t most_street_words = 12;

/// E Street and East Street share a key, but are different streets.
bool is_spelt_alike(const Street& street, Phrase typed, const Vocabulary& vocabulary) {
    const std::string name = fold(street.civic.get(RD));
    return vocabulary.term(name).directional.empty() || std::ranges::count(typed, name, &Word::folded) > 0;
}

/// Whether a bare number after these words would be part of the street's name: "County Road 5".
bool expects_number(Phrase name) {
    const Term& last = *name.back().term;
    return last.is_pre_type && (last.key == "HWY" || last.key == "RTE" || name.size() == 1 ||
                                name[name.size() - 2].term->qualifies_pre_type);
}

class Search {
public:
    Search(const Request& request, Gazetteer& gazetteer)
        : request_(request),
          gazetteer_(gazetteer),
          vocabulary_(gazetteer.vocabulary()),
          claims_(claims_of(request.given, vocabulary_)) {}

    std::vector<Reading> run() {
        const std::size_t longest = request_.number_length.value_or(longest_number(request_.words));
        const std::size_t shortest = request_.number_length.value_or(std::min<std::size_t>(longest, 1));
        std::vector<Reading> fallback;
        for (std::size_t length = shortest; length <= longest; ++length) {
            read_after_number(length);
            if (!whole_.empty()) {
                return std::move(whole_);
            }
            if (fallback.empty() && !ends_in_directional(request_, length)) {
                fallback = std::move(shortened_);
            }
            shortened_.clear();
        }
        return fallback;
    }

private:
    void read_after_number(std::size_t number_length) {
        const Phrase rest = Phrase(request_.words).subspan(number_length);
        std::size_t length = std::min<std::size_t>(rest.size(), 1);
        while (length < std::min(rest.size(), most_street_words) &&
               (!rest[length].follows_comma || is_directional_apart(rest, length))) {
            ++length;
        }
        for (; length > 0; --length) {
            read_street(number_length, rest.first(length), rest.subspan(length));
        }
    }

    void read_street(std::size_t number_length, Phrase name, Phrase rest) {
        const std::string key = name_key(name, vocabulary_);
        std::vector<const Street*> whole;
        std::vector<const Street*> shortened;
        for (const Street& street : gazetteer_.streets(key)) {
            if (street.keys.front() == key) {
                whole.push_back(&street);
            } else if (whole_.empty() && std::ranges::count(street.keys, key) > 0) {
                shortened.push_back(&street);
            }
        }
        if (whole.empty() && shortened.empty()) {
            return;
        }
        Words tail(rest.begin(), rest.end());
        label_tail(tail, vocabulary_);
        if (!tail.empty() && tail[0].field == UNIT && !tail[0].follows_comma &&
            !tail[0].term->begins_designator) {
            if (expects_number(name)) {
                return;
            }
            shortened.clear();
        }
        const auto read = [&] {
            const bool found = add(whole_, whole, number_length, name, tail);
            return found || add(shortened_, shortened, number_length, name, tail);
        };
        // The state may be the end of the town: "Port Washington", "New York".
        if (!read() && std::ranges::count(tail, std::optional(A1), &Word::field) > 0) {
            std::ranges::for_each(tail, [](Word& word) { word.field = word.field == A1 ? A3 : word.field; });
            read();
        }
    }

    /// Adds a reading if any of the streets lies where the request and the tail say.
    bool add(std::vector<Reading>& readings, const std::vector<const Street*>& streets,
             std::size_t number_length, Phrase name, Phrase tail) {
        if (streets.empty()) {
            return false;
        }
        CivicAddress more = assemble(tail);
        standardise_codes(more, vocabulary_);
        Reading reading{.number_length = number_length, .claims = claims_};
        const bool may_be_street =
            !tail.empty() && !tail[0].follows_comma && tail[0].field == A3 &&
            (&readings == &shortened_ || tail[0].is_type() || tail[0].is_directional());
        for (Claim& claim : claims_of(more, vocabulary_)) {
            claim.is_certain = !may_be_street;
            reading.claims.push_back(std::move(claim));
        }
        // Within a town, a ZIP code does not decide which street is meant.
        const bool has_town = std::ranges::count(reading.claims, A3, &Claim::field) > 0;
        for (const Street* street : streets) {
            const std::vector<CivicField> misfits = gazetteer_.misfits(*street, reading.claims);
            if ((misfits.empty() || (has_town && misfits == std::vector{PC})) &&
                is_spelt_alike(*street, name, vocabulary_)) {
                reading.streets.push_back(street);
            }
        }
        if (reading.streets.empty()) {
            return false;
        }
        reading.given = request_.given;
        merge(reading.given, more, vocabulary_);
        reading.number = typed_number(request_, number_length, reading.given, vocabulary_);
        readings.push_back(std::move(reading));
        return true;
    }

    const Request& request_;
    Gazetteer& gazetteer_;
    const Vocabulary& vocabulary_;
    std::vector<Claim> claims_;
    std::vector<Reading> whole_;
    std::vector<Reading> shortened_;
};

}  // namespace

bool ends_in_directional(const Request& request, std::size_t number_length) {
    return !request.number_length && number_length > 0 && request.words[number_length - 1].is_directional();
}

std::string typed_number(const Request& request, std::size_t length, const CivicAddress& given,
                         const Vocabulary& vocabulary) {
    if (length == 0) {
        return number_key(given, vocabulary);
    }
    const Phrase words = Phrase(request.words).first(length);
    const std::string key =
        number_key(length == 1 && words[0].term->number > 0 ? words[0].term->key : folded(words));
    // No point's key ends in "?", so a guess is refused, and the number itself is offered.
    return std::ranges::any_of(words, &Word::is_doubted) ? key + " ?" : key;
}

std::vector<Reading> find_readings(const Request& request, Gazetteer& gazetteer) {
    return Search(request, gazetteer).run();
}

}  // namespace haligate::address
