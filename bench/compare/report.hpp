#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "kit/process.hpp"

namespace haligate::bench {

/// One run of load against one server.
struct Tally {
    /// Only those that were checked and right.
    std::uint64_t answers = 0;
    double seconds = 0;
    double server_seconds = 0;
    double load_seconds = 0;

    double rate() const { return static_cast<double>(answers) / seconds; }
    /// Microseconds of the server's processor time for each answer.
    double cost() const { return server_seconds * 1e6 / static_cast<double>(answers); }
};

/// Times `load`, which returns its count of right answers. Any process that it starts must have been waited
/// for by then.
Tally measure(const kit::Process& server, const std::function<std::uint64_t()>& load);

/// The least that a ratio must be, and what it is hoped to be. Zero for a row that has none.
struct Target {
    double floor = 0;
    double aim = 0;
};

/// Gathers results as Markdown tables, and shows each on standard error as it comes.
class Report {
public:
    void compare(const std::string& work, const Tally& gateway, const std::string& baseline_name,
                 const Tally& baseline, Target target);
    /// Any other figure. `target` is empty if there is none.
    void state(const std::string& what, const std::string& result, const std::string& target = "",
               bool is_met = true);

    std::string markdown() const;
    bool all_are_met() const { return all_are_met_; }

private:
    std::string comparisons_;
    std::string statements_;
    bool all_are_met_ = true;
};

/// "100,000"
std::string grouped(double number);

}  // namespace haligate::bench
