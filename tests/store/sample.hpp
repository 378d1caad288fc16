#pragma once

#include "kit/engines.hpp"
#include "kit/running_gateway.hpp"

/// A little invented data for every store.
namespace haligate::kit {

/// Address points, reference points, a user, boundaries, a cell and a fixed line.
void import_sample(const EmptyStores& stores);
/// Fails the test unless the stores hold all of that.
void expect_sample(const store::Home& home);

/// Names the data folder on either engine, because a backup's AML messages go there.
Outcome restore(const EmptyStores& stores, const std::string& backup, std::vector<std::string> options = {});

/// It has a scan of the sample's first reference point, which is in unit 31.
std::string call_with_scan(const std::string& msisdn);
/// What the gateway's own HELD face gives for the call, whichever gateway took it.
std::string held_answer(const RunningGateway& gateway, const json::Value& call);

}  // namespace haligate::kit
