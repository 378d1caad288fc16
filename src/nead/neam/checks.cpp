// What the NEAM asks of a submission by itself, before it looks at the store.

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "nead/neam/neam.hpp"
#include "support/crypto.hpp"

namespace haligate::nead {
namespace {

using Status = Result::Status;

constexpr std::size_t longest_element = 250;
constexpr std::size_t most_elements = 60;
constexpr std::size_t longest_line = 1000;

/// Part of a digest, so that ten million points do not each keep the building's name.
std::int64_t building_number(std::string_view building) {
    std::uint64_t number = 0;
    for (const char octet : sha256(building).substr(0, 8)) {
        number = number << 8U | static_cast<unsigned char>(octet);
    }
    return static_cast<std::int64_t>(number >> 1U | 1U);
}

std::optional<Result> check_sizes(const address::TypedAddress& address) {
    for (const auto& [field, value] : address.fields.elements()) {
        if (value.size() > longest_element) {
            return Result::invalid(std::string(name_of(field)), fmt::format("{} is longer than {} characters",
                                                                            name_of(field), longest_element));
        }
    }
    if (address.line.size() > longest_line || address.fields.elements().size() > most_elements) {
        return Result::invalid("RD", "this is too long to be an address");
    }
    return std::nullopt;
}

/// Table 7.7 writes a zone as "Zone=NW", where a spreadsheet has just "NW" and a line may have "zone nw".
void label_zone(CivicAddress& civic) {
    const std::string text = to_upper(civic.get(CivicField::LOC));
    std::vector<std::string_view> words = split(text, " =:");
    std::erase(words, "ZONE");
    const std::string_view zone = words.size() == 1 ? words.front() : "";
    if (zone == "NW" || zone == "NE" || zone == "SW" || zone == "SE") {
        civic.set(CivicField::LOC, fmt::format("Zone={}", zone));
    }
}

}  // namespace

Draft Neam::check(std::string_view owner, Submission submission) const {
    constexpr Mac broadcast{0xFFFF'FFFF'FFFF};
    Draft draft{{.owner = owner_name(owner), .submitted = std::move(submission)}};
    Submission& submitted = draft.record.submitted;
    if (submitted.mac == Mac() || submitted.mac == broadcast) {
        draft.refusal = Result::invalid(std::string(identity_name(submitted.radio)),
                                        format_mac(submitted.mac) + " names no one device");
    } else if (!submitted.els_uri.empty() || (submitted.address.empty() && !submitted.cma.empty())) {
        draft.refusal = check_els(submitted);
    } else {
        submitted.cma.clear();
        draft.refusal = check_address(draft.record);
    }
    return draft;
}

std::optional<Result> Neam::check_els(Submission& submission) const {
    if (!submission.address.empty()) {
        return Result::invalid("URI", "a reference point has an address or a URI, never both");
    }
    if (submission.els_uri.empty() || submission.els_uri.size() > longest_line) {
        return Result::invalid("URI", fmt::format("a URI of 1 to {} characters is needed", longest_line));
    }
    if (std::optional<std::string> cause = els_hosts_->refusal(submission.els_uri)) {
        return Result::invalid("URI", std::move(*cause));
    }
    if (!is_digits(submission.cma) || submission.cma.size() > 5) {
        return Result::invalid(
            "CMA", quote(submission.cma) + " is not a CMA of three digits or a FIPS county code of five");
    }
    submission.cma = padded_cma(submission.cma);
    return std::nullopt;
}

std::optional<Result> Neam::check_address(Record& record) const {
    const address::TypedAddress& typed = record.submitted.address;
    if (typed.empty()) {
        return Result::invalid("RD", "a reference point needs an address, or a URI and a CMA");
    }
    if (std::optional<Result> refusal = check_sizes(typed)) {
        return refusal;
    }
    address::Validation validation = validator_->validate(typed);
    if (validation.outcome == address::Validation::Outcome::unavailable) {
        return Result{Status::unavailable, std::move(validation.reason)};
    }
    if (!validation.is_valid()) {
        Result result{Status::invalid, std::move(validation.reason), {}, std::move(validation.alternatives)};
        for (const CivicField field : validation.invalid_fields) {
            result.fields.emplace_back(name_of(field));
        }
        return result;
    }
    label_zone(validation.civic);
    // Copied, because a copy has no spare capacity and an import holds many.
    record.civic = validation.civic;
    record.geocode = validation.geocode;
    record.building = building_number(validation.building);
    return std::nullopt;
}

}  // namespace haligate::nead
