#pragma once

#include <functional>
#include <string>
#include <vector>

#include "haligate/location/location.hpp"
#include "lab/scenario/section.hpp"

namespace haligate::lab {

enum class Type { text, number, list, shape, group };

/// The values that an answer can hold, by dotted name. Nothing else can be expected of it, so a misspelt
/// name is never taken for an absent value.
using Vocabulary = std::vector<std::pair<std::string, Type>>;

/// Adds `location` and everything in it.
Vocabulary with_location(Vocabulary values);

/// An answer, decoded.
struct Answer {
    /// It holds `error` if the peer refused or failed.
    json::Value values;
    /// What the decoder made no sense of.
    Losses losses;
};

struct Expectation {
    std::string name;
    /// Such as "one_of", with what it was given.
    std::string comparison;
    json::Value operand;
};

struct Finding {
    bool holds = false;
    std::string expected;
    std::string found;
};

/// Reads a step's `expect`. Throws BadInput for what is misspelt, or could not both pass and fail.
std::vector<Expectation> read_expectations(const Section& step, const Vocabulary& values);

/// One finding for each expectation, and one more for an error that none of them is about. `variables` holds
/// what "$msisdn" and its like stand for.
std::vector<Finding> judge(const std::vector<Expectation>& expectations, const Answer& answer,
                           const json::Value& variables);

/// Reads a location object, and blames `key` for anything in it that cannot be used.
Location strict_location(const Section& section, std::string_view key, const json::Value& object);

}  // namespace haligate::lab
