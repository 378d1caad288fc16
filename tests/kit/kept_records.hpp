#pragma once

#include <vector>

#include "calls/record.hpp"

namespace haligate::kit {

/// Keeps what is recorded, for a test that has one thread.
struct KeptRecords final : calls::Recorder {
    void record(calls::Record entry) override { all.push_back(std::move(entry)); }

    std::vector<calls::Record> all;
};

}  // namespace haligate::kit
