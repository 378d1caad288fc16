#pragma once

#include <functional>
#include <string>
#include <vector>

#include "address/columns.hpp"
#include "address/vocabulary.hpp"
#include "lab/testbed/campaign.hpp"

namespace haligate::lab::testbed {

/// Reads a campaign's files (docs/testbed.md). A score from part of a campaign would mislead, so bad rows
/// throw one BadInput that gives each row, column and cause.
class CampaignFiles {
public:
    explicit CampaignFiles(const mapping::Files& mappings)
        : names_(mappings), words_(mappings), methods_(mappings) {}

    std::vector<TestPoint> read_points(const std::string& path) const;
    std::vector<LiveYield> read_live_yields(const std::string& path) const;

    /// `key` is the call's id or its caller's number, IMSI or IMEI, for finding it in a gateway's records.
    using TakeCall = std::function<void(const TestCall& call, const std::string& key)>;
    /// With `needs_keys`, a row without a key is bad; without it, so is a file with no results.
    void read_calls(const std::string& path, const std::vector<TestPoint>& points, bool needs_keys,
                    const TakeCall& take) const;

private:
    address::ColumnNames names_;
    address::Vocabulary words_;
    mapping::Methods methods_;
};

}  // namespace haligate::lab::testbed
