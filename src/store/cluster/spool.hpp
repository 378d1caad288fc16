#pragma once

#include <optional>
#include <string>
#include <unordered_map>

#include "calls/call.hpp"
#include "store/home.hpp"

namespace haligate::store {

/// Each call's newest state; null for one that has ended.
using CallChanges = std::unordered_map<std::string, calls::CallPtr>;

/// Changes that the shared database has not taken, in a file that exists only while there are some.
/// For one thread at a time. It throws StoreError.
class Spool {
public:
    explicit Spool(const std::string& data_folder) : home_(data_folder) {}

    /// True too if that cannot be told.
    static bool exists_in(const std::string& data_folder);

    CallChanges read();
    void add(const CallChanges& changes);
    void remove();

private:
    Database& database();

    Home home_;
    std::optional<Database> database_;
};

}  // namespace haligate::store
