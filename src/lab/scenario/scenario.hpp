#pragma once

#include <map>
#include <string>
#include <vector>

#include "lab/scenario/step.hpp"

namespace haligate::lab {

struct Step {
    const StepKind* kind = nullptr;
    unsigned line = 0;
    /// Each `call` brings the next. Number 0 has made no call.
    std::size_t caller = 0;
    Action action;
    /// It is done this much later, while the next step runs.
    std::optional<Duration> after;
    /// It is repeated for up to this long, until all is as expected.
    Duration retry_for{};

    /// Empty for a step that only prepares for others.
    std::string requirement;
    std::string clause;
    std::vector<Expectation> expectations;
};

struct Scenario {
    /// Throws BadInput, with the line and key, for anything that is wrong in the file.
    static Scenario read(std::string_view bytes, const std::string& file);

    /// The file's, without folder or extension.
    std::string name;
    std::string file;
    std::string title;
    /// It measures time, so a busy machine can fail it.
    bool is_real_time = false;
    std::map<std::string, Address> addresses;
    std::vector<Step> steps;
};

/// All their addresses, as a CSV file for `import addresses`. Empty if they have none.
std::string addresses_csv(const std::vector<Scenario>& scenarios);

}  // namespace haligate::lab
