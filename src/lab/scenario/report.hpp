#pragma once

#include <span>
#include <string>

#include "lab/scenario/verdict.hpp"

namespace haligate::lab {

struct Tally {
    explicit Tally(std::span<const ScenarioResult> results);

    /// "12 passed, 1 failed, 0 skipped"
    std::string text() const;

    std::size_t passed = 0;
    std::size_t failed = 0;
    std::size_t skipped = 0;
    double seconds = 0;
};

/// A line for each verdict. A failure has its findings and messages too, as all have if `is_verbose`.
std::string text_report(const ScenarioResult& result, bool is_verbose);
std::string junit_report(std::span<const ScenarioResult> results);
/// `about` is a sentence on what was tested, and when.
std::string html_report(std::span<const ScenarioResult> results, std::string_view about);

}  // namespace haligate::lab
