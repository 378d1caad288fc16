#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <string>

#include "haligate/location/identity.hpp"
#include "haligate/location/location.hpp"

/// Random values from RapidCheck, which shrinks them when a property fails. Only for_all() may draw them.
namespace haligate::properties {

/// Fails the test if `property` throws. The seed is fixed; RC_PARAMS="seed=7 max_success=5000" overrides it
/// and the number of cases.
void for_all(int cases, const std::function<void()>& property);

/// From `low` to `high`, both included.
std::int64_t any_integer(std::int64_t low, std::int64_t high);
double any_number(double low, double high);
bool one_in(int count);

template <typename Value>
Value one_of(std::initializer_list<Value> values) {
    return values.begin()[any_integer(0, std::ssize(values) - 1)];
}

template <typename Enum>
Enum any_up_to(Enum last) {
    return static_cast<Enum>(any_integer(0, static_cast<std::int64_t>(last)));
}

std::string any_bytes(int longest);
std::string any_digits(int count);
/// One clean line, rich in markup, other scripts and words that mean something in LOC.
std::string any_text();

Time any_time();
Identities any_caller();
CivicAddress any_address();
/// Any shape, from centimetres to hundreds of kilometres, anywhere, with or without confidence and altitude.
Geodetic any_position();
Location any_location();

}  // namespace haligate::properties
