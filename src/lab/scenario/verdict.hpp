#pragma once

#include <string>
#include <vector>

#include "lab/scenario/expectation.hpp"

namespace haligate::lab {

struct Message {
    /// By the lab, rather than by the target.
    bool is_sent = false;
    std::string title;
    std::string text;
};
using Transcript = std::vector<Message>;

enum class Outcome { passed, failed, skipped };

struct Verdict {
    std::string requirement;
    std::string clause;
    unsigned line = 0;
    Outcome outcome = Outcome::failed;
    /// Why it was skipped, or why there was no answer to judge.
    std::string cause;
    std::vector<Finding> findings;
    /// Its own, after those of the steps that led up to it.
    Transcript messages;
    double seconds = 0;
};

struct ScenarioResult {
    std::string name;
    std::string title;
    std::string file;
    std::vector<Verdict> verdicts;
};

}  // namespace haligate::lab
