#pragma once

#include <functional>
#include <string>
#include <unordered_map>
#include <vector>

#include "lab/testbed/campaign.hpp"
#include "records/history.hpp"

namespace haligate::lab::testbed {

/// Joins the tester's log of calls placed to what a gateway recorded of them.
class RecordedCampaign {
public:
    /// A call's result is the fix that was its latest when `cutoff` had passed since it opened.
    RecordedCampaign(const mapping::Methods& methods, Duration cutoff) : methods_(methods), cutoff_(cutoff) {}

    void add_placed(const TestCall& call, const std::string& key);

    /// Hands over every call placed. Returns how many have no record, and so no result.
    std::size_t read_results(records::Archive& archive, const std::function<void(const TestCall&)>& take);

private:
    struct Placed {
        std::size_t point;
        std::string handset;
        std::string model;
        std::optional<Time> started;
        bool is_matched = false;

        TestCall call() const { return {point, handset, model, started}; }
    };

    Placed* match(const records::CallSummary& recorded);
    TestCall result_of(const Placed& placed, const records::History& history) const;

    const mapping::Methods& methods_;
    Duration cutoff_;
    std::unordered_map<std::string, std::vector<Placed>> placed_;
};

}  // namespace haligate::lab::testbed
