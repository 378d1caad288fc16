#include "network/lost/lost_validator.hpp"

#include <algorithm>
#include <map>
#include <mutex>

#include <fmt/core.h>

#include "address/point_index.hpp"
#include "address/request.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/lost.hpp"
#include "support/clock.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

using address::Validation;
using enum CivicField;

constexpr std::size_t most_remembered = 10'000;
constexpr std::chrono::minutes longest_memory(10);

Validation unavailable(std::string_view cause) {
    return {.outcome = Validation::Outcome::unavailable,
            .reason = fmt::format("The address cannot be validated at present: {}.", cause)};
}

/// Floors and units are not the server's to judge, nor to know.
CivicAddress without_subaddress(const CivicAddress& whole) {
    const bool has_number = whole.has(HNO) || whole.has(MP);
    CivicAddress site;
    for (const auto& [field, value] : whole.elements()) {
        if (address::is_area_element(field) || address::is_street_element(field) ||
            address::is_number_element(field) || field == MP ||
            (!has_number && (field == LMK || field == LMKP || field == SITE))) {
            site.add(field, value);
        }
    }
    return site;
}

Validation judge(const lost::Response& response, const CivicAddress& site, const LostSettings& settings) {
    const CivicField main_field = site.has(RD) ? RD : LMK;
    if (response.has_error("notFound") || response.has_error("locationInvalid")) {
        return {.invalid_fields = {main_field},
                .reason = "The validation server does not know this address."};
    }
    if (!response.errors.empty()) {
        const lost::Problem& error = response.errors.front();
        return unavailable(fmt::format("the server answered {} {}", quote(error.code), quote(error.message)));
    }
    if (!response.validation || response.has_warning("locationValidationUnavailable")) {
        return unavailable("the server did not validate it");
    }
    const auto& [valid, invalid, unchecked] = *response.validation;
    if (!invalid.empty()) {
        std::vector<std::string> names;
        std::ranges::transform(invalid, std::back_inserter(names),
                               [](CivicField field) { return std::string(name_of(field)); });
        return {
            .invalid_fields = invalid,
            .reason = fmt::format("The validation server refused these elements: {}.", join(names, ", "))};
    }
    for (const CivicField field :
         site.has(RD) ? settings.must_check : std::vector{site.has(LMK) ? LMK : LMKP}) {
        if (site.has(field) && std::ranges::count(valid, field) == 0) {
            return unavailable(fmt::format("the server did not check {}", name_of(field)));
        }
    }
    return {.outcome = Validation::Outcome::valid};
}

class LostValidator : public address::Validator {
public:
    LostValidator(LostSettings settings, std::unique_ptr<address::Validator> points,
                  const mapping::Files& files)
        : settings_(std::move(settings)), points_(std::move(points)), vocabulary_(files) {}

    Validation validate(const address::TypedAddress& typed) override {
        CivicAddress civic;
        try {
            if (address::has_guessed_number(address::make_request(typed, vocabulary_))) {
                return {.invalid_fields = {HNO}, .reason = "The address number is only a guess."};
            }
            civic = address::to_cldxf(typed, vocabulary_);
        } catch (const BadInput& error) {
            return {.invalid_fields = {RD}, .reason = error.what()};
        }
        if (std::optional<Validation> refusal = address::check_place_type(civic, vocabulary_)) {
            return std::move(*refusal);
        }
        if (const std::optional<address::Defect> defect = address::find_defect(civic)) {
            return {.invalid_fields = {defect->field},
                    .reason = fmt::format("The address is incomplete: {}.", defect->cause)};
        }
        Validation validation = verdict(without_subaddress(civic));
        if (validation.is_valid()) {
            validation.geocode = points_->validate({civic}).geocode;
            validation.building = address::building_key(civic, vocabulary_);
            validation.civic = std::move(civic);
        } else if (validation.outcome == Validation::Outcome::invalid) {
            Validation local = points_->validate(typed);
            validation.alternatives = local.is_valid() && local.civic != civic
                                          ? std::vector{local.civic}
                                          : std::move(local.alternatives);
        }
        return validation;
    }

private:
    /// A building's many reference points cost one query, and a silent server costs one timeout.
    Validation verdict(const CivicAddress& site) {
        Losses losses;
        const std::string request = lost::write_request(
            {.location = site, .service = settings_.service, .recursive = true, .validate_location = true},
            losses);
        {
            const std::scoped_lock lock(mutex_);
            if (const auto known = valid_until_.find(request);
                known != valid_until_.end() && present_time() < known->second) {
                return {.outcome = Validation::Outcome::valid};
            }
            if (std::chrono::steady_clock::now() < next_try_) {
                return unavailable("the server does not answer");
            }
        }
        try {
            const lost::Response response = ask(request);
            Validation validation = judge(response, site, settings_);
            if (validation.is_valid() && !response.mappings.empty() && response.mappings.front().expires) {
                remember(request, *response.mappings.front().expires);
            }
            return validation;
        } catch (const net::Unreachable& error) {
            log::warning("the LoST server does not answer", {{"cause", error.what()}});
            const std::scoped_lock lock(mutex_);
            next_try_ = std::chrono::steady_clock::now() + settings_.retry_after;
            return unavailable("the server does not answer");
        } catch (const BadInput& error) {
            log::warning("the LoST server's answer cannot be used", {{"cause", error.what()}});
            return unavailable(error.what());
        }
    }

    lost::Response ask(const std::string& request) const {
        const net::HttpRequest post = lost_post(request);
        std::string url = settings_.url;
        for (int redirects = 0; redirects <= most_lost_redirects; ++redirects) {
            const net::HttpResponse reply = net::fetch(url, post, settings_.fetch);
            if (reply.status / 100 != 2) {
                throw BadInput(fmt::format("the server answered with HTTP status {}", reply.status));
            }
            Losses losses;
            lost::Response response = lost::read_response(reply.body, losses);
            if (response.redirect.empty()) {
                return response;
            }
            const auto next = settings_.redirects.find(to_lower(response.redirect));
            if (next == settings_.redirects.end()) {
                throw BadInput(
                    fmt::format("the server redirects to {}, which is not in validation.lost.redirects",
                                quote(response.redirect)));
            }
            url = next->second;
        }
        throw BadInput("the servers redirect in a loop");
    }

    void remember(const std::string& request, Time expires) {
        const std::scoped_lock lock(mutex_);
        if (valid_until_.size() >= most_remembered) {
            valid_until_.clear();
        }
        valid_until_[request] = std::min<Time>(expires, present_time() + longest_memory);
    }

    LostSettings settings_;
    std::unique_ptr<address::Validator> points_;
    address::Vocabulary vocabulary_;
    std::mutex mutex_;
    std::map<std::string, Time> valid_until_;
    std::chrono::steady_clock::time_point next_try_;
};

}  // namespace

std::unique_ptr<address::Validator> make_lost_validator(LostSettings settings,
                                                        std::unique_ptr<address::Validator> points,
                                                        const mapping::Files& files) {
    return std::make_unique<LostValidator>(std::move(settings), std::move(points), files);
}

}  // namespace haligate::network
