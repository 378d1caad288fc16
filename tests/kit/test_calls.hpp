#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "calls/calls.hpp"
#include "kit/manual_scheduler.hpp"

namespace haligate::kit {

/// A location object, as the intake takes it. Throws if any of it is unusable.
Location location_from(std::string_view json_text);

/// Acknowledges when the clock is next advanced.
class MemoryStore final : public calls::CallStore {
public:
    explicit MemoryStore(Scheduler& scheduler) : scheduler_(scheduler) {}

    std::vector<calls::CallPtr> load() override;
    void save(calls::CallPtr call, Done done) override;
    void erase(const std::string& id, Done done) override;
    void flush() override {}

    std::map<std::string, calls::CallPtr> stored;
    bool works = true;

private:
    void acknowledge(Done done);

    Scheduler& scheduler_;
};

/// A location server whose answers the test gives, by calling the entries of `attempts`.
class ScriptedLocator final : public calls::Locator {
public:
    bool can_locate(const calls::Call& /*call*/) const override { return true; }
    void locate(const calls::CallPtr& /*call*/, std::function<void(Result)> done) override {
        attempts.push_back(std::move(done));
    }

    std::vector<std::function<void(Result)>> attempts;
};

/// Live calls on a manual clock, for testing a face without sockets.
struct TestCalls {
    explicit TestCalls(calls::Settings settings = {}) : calls(std::move(settings), clock, store) {}

    /// These return the call as it then stands.
    calls::CallPtr open(Identities identities, std::string_view location_json = "{}");
    calls::CallPtr add_location(const calls::CallPtr& call, std::string_view location_json);

    ManualScheduler clock;
    MemoryStore store{clock};
    calls::Calls calls;
};

}  // namespace haligate::kit
