
#include <gtest/gtest.h>

#include "calls/route.hpp"
#include "kit/test_calls.hpp"

namespace haligate::calls {
namespace {

/// It never acknowledges, so a receipt shows that the disk was not waited for.
struct SilentStore final : CallStore {
    std::vector<CallPtr> load() override { return {}; }
    void save(CallPtr call, Done /*done*/) override { saved = std::move(call); }
    void erase(const std::string& /*id*/, Done /*done*/) override {}
    void flush() override {}
    bool save_at_leisure(const CallPtr& call) override {
        saved = has_caught_up ? call : saved;
        return has_caught_up;
    }

    CallPtr saved;
    bool has_caught_up = true;
};

struct SoleStoreTest : testing::Test {
    /// Routes a new call on its own fix.
    bool waits_for_disk(Route route, Report report = {}) {
        calls.open({{.msisdn = "2025550123"}, kit::location_from(R"({"geodetic": {"lat": 1, "lon": 9}})")},
                   {});
        return rerouting_waits_for_disk(std::move(route), std::move(report));
    }

    bool rerouting_waits_for_disk(Route route, Report report = {}) {
        route.fix = route.fix ? route.fix : store.saved->latest;
        report.amend = [&](Call& call) { call.route = std::make_shared<const Route>(route); };
        bool waits = true;
        calls.update(store.saved->id, std::move(report), [&](const Receipt&) { waits = false; });
        EXPECT_TRUE(store.saved->route);
        return waits;
    }

    kit::ManualScheduler clock;
    SilentStore store;
    Calls calls{{}, clock, store};
};

TEST_F(SoleStoreTest, ARouteWaitsForTheDiskUnlessACrashCanSpareIt) {
    EXPECT_FALSE(waits_for_disk({.session = "s"}));
    EXPECT_TRUE(waits_for_disk({}));
    EXPECT_TRUE(waits_for_disk({.lent_esrk = "2025110100", .session = "s"}));
    EXPECT_TRUE(waits_for_disk({.session = "s", .notifier = "sip:e.example.test"}));
    EXPECT_TRUE(waits_for_disk({.fix = std::make_shared<const Fix>(), .session = "s"}));
    EXPECT_TRUE(waits_for_disk({.session = "s"}, {.identities = {.esrd = "2025110999"}}));
    EXPECT_TRUE(
        waits_for_disk({.session = "s"}, {.location = kit::location_from(R"({"civic": {"HNO": "1"}})")}));
    store.has_caught_up = false;
    EXPECT_TRUE(waits_for_disk({.session = "s"}));
}

TEST_F(SoleStoreTest, AnInviteWaitsOnlyIfACrashWouldBringBackAnotherDecision) {
    waits_for_disk({});  // as the intake routes a call that it opens
    EXPECT_FALSE(rerouting_waits_for_disk({.session = "s"}));
    for (const Route& earlier :
         {Route{.fix = std::make_shared<const Fix>()}, Route{.lent_esrk = "2025110100"}}) {
        waits_for_disk(earlier);
        EXPECT_TRUE(rerouting_waits_for_disk({.session = "s"}));
    }
}

}  // namespace
}  // namespace haligate::calls
