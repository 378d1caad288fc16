#pragma once

#include <functional>
#include <string>
#include <string_view>

#include <gtest/gtest.h>

#include "haligate/base/losses.hpp"

namespace haligate::kit {

testing::AssertionResult contains(std::string_view text, std::string_view part);
testing::AssertionResult mentions(const Losses& losses, std::string_view part);

/// The message of the exception that `action` throws; empty if it throws none.
std::string error_of(const std::function<void()>& action);

// These ask xmllint, and need the corpus.

/// Against the strict i3 schemas: HELD, PIDF-LO, filters and the rest.
testing::AssertionResult is_valid_i3(std::string_view document);
/// Against a DTD in the corpus.
testing::AssertionResult is_valid_by_dtd(std::string_view document, std::string_view dtd);

/// What xmllint makes of an XPath expression as a string. Needs no corpus.
std::string xpath(std::string_view document, const std::string& expression);
/// The text of the first element with this local name, by xmllint.
std::string text_of(std::string_view document, const std::string& local_name);

}  // namespace haligate::kit
